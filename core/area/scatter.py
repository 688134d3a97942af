"""Uniform points in and around a polygon, however little of its bounding box it fills."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..errors import require
from .grid import Grid

_CELLS_ALONG = 256


class Patches:
    """Chosen cells of a grid."""

    def __init__(self, grid: Grid, chosen: np.ndarray) -> None:
        self.grid, self.chosen = grid, chosen
        self._cell = np.array([grid.cell_width, grid.cell_height])
        self._corners = grid.centres()[chosen] - self._cell / 2
        self.area = float(len(self._corners) * self._cell.prod())

    def contains(self, points: np.ndarray) -> np.ndarray:
        west, south, east, north = self.grid.bounds
        x, y = points.T
        within = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        if self.chosen.size == 1:
            return within
        return within & self.chosen.ravel()[self.grid.cell_of(points)]

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` uniform points."""
        corners = self._corners
        if len(corners) > 1:
            corners = corners[rng.integers(len(corners), size=count)]
        return corners + rng.random((count, 2)) * self._cell


def patches_around(edges: np.ndarray, area: float, reach: float) -> Patches:
    """Rectangles that cover everything within `reach` of the polygon with these `edges`."""
    low, high = edges[:, :2].min(axis=0) - reach, edges[:, :2].max(axis=0) + reach
    size = high - low
    if area > 0.2 * size.prod() or reach > 0.1 * size.max():
        return Patches(Grid(low[0], low[1], size[0], size[1], 1, 1), np.ones((1, 1), bool))
    from scipy.ndimage import maximum_filter

    cell = size.max() / _CELLS_ALONG
    grid = Grid.covering((low[0], low[1], high[0], high[1]), cell)
    touched = (grid.coverage(edges) > 0) | (grid.count(edges[:, :2]) > 0)
    near = maximum_filter(touched, 2 * int(np.ceil(reach / cell)) + 1, mode="constant")
    return Patches(grid, near)


def fill(
    count: int,
    propose: Callable[[int], np.ndarray],
    accept: Callable[[np.ndarray], np.ndarray],
    rate: float = 0.9,
) -> np.ndarray:
    """The first `count` proposed points that are accepted. `rate` guesses the share accepted."""
    batches, found, tried = [np.empty((0, 2))], 0, 0
    while found < count:
        batch = propose(min(int(1.05 * (count - found) / rate) + 16, 2_000_000))
        batches.append(batch[accept(batch)])
        found, tried = found + len(batches[-1]), tried + len(batch)
        rate = max(found, 1) / tried
        require(
            tried < 1e7 or rate > 1e-4,
            "Almost no simulated point falls inside the study area. Make the clusters or swaths "
            "narrower, or analyse distant parts of the area one at a time.",
        )
    return np.concatenate(batches)[:count]
