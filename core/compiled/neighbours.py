"""Compiled nearest neighbours, in strips that hold equal numbers. It is quicker than a tree."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop


@compiled_loop()
def nearest(
    along: np.ndarray, across: np.ndarray, rows: np.ndarray, width: int, count: int, foci: int
) -> tuple[np.ndarray, np.ndarray]:
    """The `count` nearest distances of the first `foci` points, and whose they are.

    Each `width` of the `rows` are a strip. Strips rise in `along`, and their points in `across`.
    """
    x, y, strips = along[rows], across[rows], (len(rows) + width - 1) // width
    low, high = np.full(strips, np.inf), np.full(strips, -np.inf)
    for i in range(len(x)):
        low[i // width], high[i // width] = min(low[i // width], x[i]), max(high[i // width], x[i])
    squared, others = np.full((foci, count), np.inf), np.zeros((foci, count), np.int64)
    for i in range(len(x)):
        if rows[i] >= foci:
            continue
        row, worst = np.uint64(rows[i]), np.inf
        for side in (1, -1):
            strip = i // width - (side < 0)
            while 0 <= strip < strips:
                gap = max(low[strip] - x[i], x[i] - high[strip], 0.0) ** 2
                if gap >= worst:
                    break
                start, stop = strip * width, min(strip * width + width, len(x))
                level, length = start, stop - start
                while length > 1:
                    level += (length >> 1) * (y[np.uint64(level + (length >> 1))] <= y[i])
                    length -= length >> 1
                for way in (1, -1):
                    j = level + (way > 0)
                    while start <= j < stop:
                        dx, dy = x[np.uint64(j)] - x[i], y[np.uint64(j)] - y[i]
                        if gap + dy * dy >= worst:
                            break
                        found, place = dx * dx + dy * dy, np.uint64(count - 1)
                        if found < worst and j != i:
                            while place and squared[row, place - np.uint64(1)] > found:
                                squared[row, place] = squared[row, place - np.uint64(1)]
                                others[row, place] = others[row, place - np.uint64(1)]
                                place -= np.uint64(1)
                            squared[row, place], others[row, place] = found, rows[np.uint64(j)]
                            worst = squared[row, count - 1]
                        j += way
                strip += side
    return np.sqrt(squared), others
