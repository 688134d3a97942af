"""Compiled sums over the pairs in a ring; see `core.direction.search.rings`."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop


@compiled_loop()
def _runs(keys: np.ndarray, columns: int, reach: int) -> np.ndarray:
    """For each site and each row from its own northward, the later sites within `reach` cells."""
    runs = np.empty((len(keys), reach + 1, 2), np.int32)
    for row in range(reach + 1):
        start = stop = 0
        for site in range(len(keys)):
            middle = keys[site] + row * columns
            while start < len(keys) and (start <= site or keys[start] < middle - reach):
                start += 1
            while stop < len(keys) and keys[stop] <= middle + reach:
                stop += 1
            runs[site, row, 0], runs[site, row, 1] = start, stop
    return runs


@compiled_loop()
def ring_sums(
    x: np.ndarray, y: np.ndarray, mass: np.ndarray, keys: np.ndarray, columns: int, reach: int
) -> np.ndarray:
    """Each site's sums of w, w cos 2 theta and w sin 2 theta. Lengths are in ring radii."""
    runs, crowd = _runs(keys, columns, reach), mass.copy()
    for i in range(len(x)):
        own = 0.0
        for row in range(reach + 1):
            for j in range(np.uint32(runs[i, row, 0]), np.uint32(runs[i, row, 1])):
                near = np.float64((x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2 <= 2)
                own += near * mass[j]
                crowd[j] += near * mass[i]
        crowd[i] += own
    share, sums = mass / np.sqrt(crowd), np.zeros((len(x), 3))
    for i in range(len(x)):
        total = cos = sin = 0.0
        for row in range(reach + 1):
            for j in range(np.uint32(runs[i, row, 0]), np.uint32(runs[i, row, 1])):
                dx, dy = x[j] - x[i], y[j] - y[i]
                squared = dx * dx + dy * dy
                w = max(min(2 * squared - 1, 2 - squared), 0.0) * share[i] * share[j]
                scaled = w / max(squared, 0.5)
                c, s = scaled * (dx * dx - dy * dy), scaled * 2 * dx * dy
                total, cos, sin = total + w, cos + c, sin + s
                sums[j, 0] += w
                sums[j, 1] += c
                sums[j, 2] += s
        sums[i, 0] += total
        sums[i, 1] += cos
        sums[i, 2] += sin
    return sums
