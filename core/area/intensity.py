"""Relative expected density: what habitat or sampling effort explains, and a test leaves aside."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import ratio, unit_vectors
from ..errors import counted, require
from .grid import Grid

_MAX_CELLS = 2**20  # a finer raster is averaged
_RAY_STEPS = 6


@dataclass(frozen=True, eq=False)
class Intensity:
    """Constant within each cell of `grid`, and 0 beyond it. Its mean over the study area is 1."""

    values: np.ndarray
    grid: Grid
    coverage: np.ndarray  # of each cell by the study area

    @classmethod
    def of(cls, values: np.ndarray, grid: Grid, edges: np.ndarray) -> Intensity:
        """From any positive multiple of it, for the area with these `edges`. NaN counts as 0."""
        values, grid = _cropped(values, grid, edges)
        coverage = grid.coverage(edges)
        values = np.where((coverage > 0) & np.isfinite(values), values, 0.0)
        require(
            values.min() >= 0,
            f"The intensity is negative in {counted((values < 0).sum(), 'cell')} of the study "
            f"area, as low as {values.min():g}. It must be a density: set any code for missing as "
            "the nodata value, and undo any logarithm.",
        )
        require(
            values.any(),
            "The intensity has no value above 0 in the study area. Check that the raster covers "
            "it, and both layers' coordinate reference systems.",
        )
        found = cls(values * coverage.sum() / np.sum(values * coverage), grid, coverage)
        if (block := int(np.ceil(np.sqrt(values.size / _MAX_CELLS)))) == 1:
            return found
        cells = block * grid.cell_width, block * grid.cell_height
        coarse = Grid(grid.west, grid.south, *cells, *(-(-n // block) for n in grid.shape))
        return cls(found.means(coarse), coarse, coarse.coverage(edges))

    def at(self, points: np.ndarray) -> np.ndarray:
        west, south, east, north = self.grid.bounds
        x, y = points.T
        within = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        return self.values.ravel()[self.grid.cell_of(points)] * within

    def round_about(self, points: np.ndarray) -> np.ndarray:
        """As `at`, but a point on the side of a cell takes one of them that is above 0."""
        values = self.at(points)
        for shift in np.array([(-1, 0), (0, -1), (-1, -1)]) * 1e-6 * self.grid.cell_width:
            values[values == 0] = self.at(points[values == 0] + shift)
        return values

    @cached_property
    def highest(self) -> float:
        return float(self.values.max())

    @cached_property
    def at_a_point(self) -> float:
        """Its mean at the points that it would give."""
        return float(np.average(self.values, weights=self.values * self.coverage))

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Independent points with this density, some of which may be just outside the area."""
        cells = np.searchsorted(self._cumulative, rng.random(count) * self._cumulative[-1], "right")
        places = np.column_stack(np.divmod(cells, self.grid.columns)[::-1]) + rng.random((count, 2))
        return self.grid.bounds[:2] + places * (self.grid.cell_width, self.grid.cell_height)

    @cached_property
    def _cumulative(self) -> np.ndarray:
        return np.cumsum(self.values)

    def means(self, grid: Grid) -> np.ndarray:
        """Over the part of each cell of another `grid` that lies in the study area."""
        sums = _integrals(self.values * self.coverage, self.grid, grid)
        weights = _integrals(self.coverage, self.grid, grid)
        return ratio(sums.clip(0), weights * (weights > 1e-9 * weights.max()))

    def along_rays(self, foci: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """Its mean in each sector round `foci`, by distance class, whole degree and focus."""
        means, axes = [], unit_vectors(np.arange(1.0, 180, 3))
        shares = (np.arange(_RAY_STEPS) + 0.5) / _RAY_STEPS
        half_sides = self.grid.bounds[2:] - self.grid.centre
        for low, high in zip(limits, limits[1:]):
            steps = np.outer((-1, 1), np.sqrt(low**2 + (high**2 - low**2) * shares)).ravel()
            places = (foci + steps[:, None, None, None] * axes[:, None]).reshape(-1, 2)
            on_grid = (np.abs(places - self.grid.centre) <= half_sides).all(axis=1)
            inside = self.coverage.ravel()[self.grid.cell_of(places)] * on_grid
            sums = (self.at(places) * inside).reshape(len(steps), len(axes), -1).sum(axis=0)
            means.append(ratio(sums, inside.reshape(len(steps), *sums.shape).sum(axis=0)))
        return np.repeat(means, 3, axis=1)


def _cropped(values: np.ndarray, grid: Grid, edges: np.ndarray) -> tuple[np.ndarray, Grid]:
    """The cells over the area's bounds, with NaN where the raster does not reach."""
    corner, cell = np.array([grid.west, grid.south]), np.array([grid.cell_width, grid.cell_height])
    first = np.floor((edges[:, :2].min(axis=0) - corner) / cell + 1e-9).astype(int)
    last = np.ceil((edges[:, :2].max(axis=0) - corner) / cell - 1e-9).astype(int)
    require(
        np.prod((last - first).astype(float)) <= 64 * max(values.size, _MAX_CELLS / 16),
        "The intensity covers only a small part of the study area. Give a raster that covers it, "
        "or a smaller study area.",
    )
    columns, rows = map(np.arange, first, np.maximum(last, first + 1))
    cropped = values[np.ix_(rows.clip(0, grid.rows - 1), columns.clip(0, grid.columns - 1))]
    held = np.outer((rows >= 0) & (rows < grid.rows), (columns >= 0) & (columns < grid.columns))
    west, south = corner + first * cell
    window = Grid(west, south, grid.cell_width, grid.cell_height, *held.shape)
    return np.where(held, cropped, np.nan), window


def _integrals(values: np.ndarray, source: Grid, target: Grid) -> np.ndarray:
    """Of values that are constant in each cell of `source`, over each cell of `target`."""
    northward = target.south - source.south + target.cell_height * np.arange(target.rows + 1)
    eastward = target.west - source.west + target.cell_width * np.arange(target.columns + 1)
    for lines in (northward / source.cell_height, eastward / source.cell_width):
        sums = np.cumsum(np.pad(values, ((1, 0), (0, 0))), axis=0)
        lines = lines.clip(0, len(values))
        below = np.minimum(lines.astype(int), len(values) - 1)
        values = np.diff(sums[below] + (lines - below)[:, None] * values[below], axis=0).T
    return values
