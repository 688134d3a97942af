"""Compiled sequential inhibition; see `core.patterns.processes`."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop


@compiled_loop()
def keep_apart(points: np.ndarray, distance: float) -> np.ndarray:
    """Which points are farther than `distance` from every earlier point that was kept."""
    west, south = points[:, 0].min(), points[:, 1].min()
    width, height = points[:, 0].max() - west, points[:, 1].max() - south
    cell = max(distance, np.sqrt(width * height / len(points)), max(width, height) / len(points))
    columns = int(width / cell) + 3
    newest = np.full((int(height / cell) + 3) * columns, -1, np.int32)
    earlier = np.empty(len(points), np.int32)
    kept = np.zeros(len(points), np.bool_)
    for p in range(len(points)):
        x, y = points[p, 0], points[p, 1]
        home = (int((y - south) / cell) + 1) * columns + int((x - west) / cell) + 1
        free = True
        for row in (home, home - columns, home + columns):
            for neighbour in range(row - 1, row + 2):
                q = newest[neighbour]
                while free and q >= 0:
                    free = (points[q, 0] - x) ** 2 + (points[q, 1] - y) ** 2 > distance**2
                    q = earlier[q]
            if not free:
                break
        if free:
            kept[p], earlier[p], newest[home] = True, newest[home], p
    return kept
