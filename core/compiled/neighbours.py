"""Compiled nearest neighbours, for patterns so small that a tree costs more than it saves."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop


@compiled_loop()
def nearest(
    along: np.ndarray, across: np.ndarray, rows: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each point's `count` nearest distances and whose they are. `rows` sort them by `along`."""
    x, y, last = along[rows], across[rows], count - 1
    squared, others = np.full((len(x), count), np.inf), np.zeros((len(x), count), np.int64)
    for i in range(len(x)):
        row = np.uint64(rows[i])
        worst, left, right = np.inf, i - 1, i + 1
        while left >= 0 or right < len(x):
            for j in (left, right):
                if j < 0 or j >= len(x):
                    continue
                dx, dy = x[np.uint64(j)] - x[i], y[np.uint64(j)] - y[i]
                if dx * dx >= worst:
                    left, right = (-1, right) if j < i else (left, len(x))
                elif dx * dx + dy * dy < worst:
                    found, place = dx * dx + dy * dy, last
                    while place and squared[row, place - 1] > found:
                        squared[row, place] = squared[row, place - 1]
                        others[row, place] = others[row, place - 1]
                        place -= 1
                    squared[row, place], others[row, place] = found, rows[j]
                    worst = squared[row, last]
            left, right = left - 1, right + 1
    return np.sqrt(squared), others
