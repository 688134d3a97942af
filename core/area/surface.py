"""Values on a grid, from points or from a raster: what the Fourier methods analyse."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..errors import InputError, plainly, require
from .grid import Grid
from .study_area import StudyArea


@dataclass(frozen=True, eq=False)
class Raster:
    """Values by row, from the south, and column. NaN is outside the study area."""

    values: np.ndarray
    grid: Grid

    def __post_init__(self) -> None:
        require(self.values.shape == self.grid.shape, "The values do not have the grid's shape.")

    @classmethod
    def of(cls, values: np.ndarray, cell_size: float = 1.0) -> Raster:
        """Square cells, with the south-west corner at the origin."""
        values = np.asarray(values, float)
        return cls(values, Grid(0.0, 0.0, cell_size, cell_size, *values.shape))

    def within(self, area: StudyArea | None) -> Raster:
        """The cells whose centres are in `area`, without any margin of empty rows or columns."""
        known, grid = np.isfinite(self.values), self.grid
        if area is not None:
            known &= area.contains(grid.centres().reshape(-1, 2)).reshape(grid.shape)
        require(
            known.any(),
            "The raster has no values in the study area. Check the band, its nodata value and "
            "both layers' coordinate reference systems.",
        )
        rows, columns = (np.flatnonzero(known.any(axis=axis)) for axis in (1, 0))
        window = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
        values = np.where(known, self.values, np.nan)[window]
        west = grid.west + columns[0] * grid.cell_width
        south = grid.south + rows[0] * grid.cell_height
        return Raster(values, Grid(west, south, grid.cell_width, grid.cell_height, *values.shape))


@dataclass(frozen=True, eq=False)
class Surface:
    """Totals per cell, and the share of each cell that lies in the study area."""

    totals: np.ndarray
    coverage: np.ndarray
    grid: Grid
    intensity: np.ndarray | None = None  # its mean in each cell, if one is allowed for

    @cached_property
    def expected(self) -> np.ndarray:
        """The total due in each cell, in any units."""
        return self.coverage if self.intensity is None else self.coverage * self.intensity

    @cached_property
    def size(self) -> float:
        """The side of a square of the same area."""
        return float(np.sqrt(self.coverage.sum() * self.grid.cell_width * self.grid.cell_height))

    def residuals(self, totals: np.ndarray | None = None) -> np.ndarray:
        """Totals less what the mean density predicts: 0 outside, and with no step at the edge."""
        totals = self.totals if totals is None else totals
        return totals - self.expected * (totals.sum() / self.expected.sum())

    def masked(self, values: np.ndarray) -> np.ndarray:
        """`values` on this grid, with NaN outside the study area."""
        return np.where(self.coverage > 0, values, np.nan)

    @property
    def densities(self) -> np.ndarray:
        """Values per whole cell, for display."""
        return self.masked(ratio(self.totals, self.coverage))


def count_points(points: np.ndarray, area: StudyArea, cell_size: float, limit: int) -> Surface:
    """Quadrat counts over the study area, in at most `limit` cells."""
    grid = quadrat_grid(area, cell_size, limit)
    means = area.intensity.means(grid) if area.intensity else None
    return Surface(grid.count(points), grid.coverage(area.edges), grid, means)


def quadrat_grid(area: StudyArea, cell_size: float, limit: int) -> Grid:
    """Refuses too many cells, and too few to hold a pattern."""
    grid = checked_grid(area.bounds, cell_size, limit)
    require(
        min(grid.shape) >= 4,
        f"A cell size of {cell_size:g} gives only {grid.columns} by {grid.rows} cells. Use one of "
        f"at most {plainly(min(np.ptp(area.edges[:, :2], axis=0)) / 8, 2)}, and check its units.",
    )
    return grid


def raster_surface(raster: Raster, cell_size: float | None, limit: int) -> Surface:
    """The raster, summed in blocks of whole cells if `cell_size` is larger than its own."""
    grid, known = raster.grid, np.isfinite(raster.values)
    require(
        np.nanmax(raster.values) > np.nanmin(raster.values),
        "Every cell of the raster has the same value, so it has no pattern. Check the band.",
    )
    block = max(round((cell_size or 0) / grid.cell_width), 1)
    rows, columns = -(-grid.rows // block), -(-grid.columns // block)
    if rows * columns > limit:
        enough = (int(np.sqrt(grid.rows * grid.columns / limit) * 1.01) + 1) * grid.cell_width
        raise _too_many(rows * columns, limit, enough)
    require(
        min(rows, columns) >= 4,
        f"The raster has only {columns} by {rows} cells with values; at least 4 by 4 are needed.",
    )

    def blocks(values: np.ndarray) -> np.ndarray:
        spare = (0, rows * block - grid.rows), (0, columns * block - grid.columns)
        return np.pad(values, spare).reshape(rows, block, columns, block).sum(axis=(1, 3))

    width, height = grid.cell_width * block, grid.cell_height * block
    coarse = Grid(grid.west, grid.south, width, height, rows, columns)
    return Surface(blocks(np.where(known, raster.values, 0)), blocks(known) / block**2, coarse)


def checked_grid(bounds: tuple[float, float, float, float], cell_size: float, limit: int) -> Grid:
    """The grid over `bounds`, refused before any memory is taken if it has too many cells."""
    require(cell_size > 0, "The cell size must be above 0.")
    width, height = bounds[2] - bounds[0], bounds[3] - bounds[1]
    cells = float(np.ceil(width / cell_size - 1e-6) * np.ceil(height / cell_size - 1e-6))
    if cells > limit:
        raise _too_many(cells, limit, smallest_cell(bounds, limit))
    return Grid.covering(bounds, cell_size)


def smallest_cell(bounds: tuple[float, float, float, float], limit: int) -> float:
    """A cell size, of two figures, that covers `bounds` in at most `limit` cells."""
    width, height = bounds[2] - bounds[0], bounds[3] - bounds[1]
    exact = np.sqrt(width * height / limit) + (width + height) / limit
    return float(f"{1.06 * exact:.2g}")


def default_cell(area: StudyArea, cells_along: float, limit: int, across: int = 8) -> float:
    """A cell size that puts about `cells_along` cells along a square of the area's size.

    It divides the shorter side of the bounds, into at least `across`, so that a rectangle has
    few partial cells.
    """
    west, south, east, north = area.bounds
    short = min(east - west, north - south)
    cell = short / max(round(cells_along * short / area.size), across)
    return max(cell, smallest_cell(area.bounds, limit))


def _too_many(cells: float, limit: int, enough: float) -> InputError:
    return InputError(
        f"The grid would have {cells:,.0f} cells, which would exhaust the memory; the limit is "
        f"{limit:,}. A cell size of {enough:g} or more would work."
    )
