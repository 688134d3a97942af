"""Putting points on a grid without aliases.

Counting in cells folds every wave shorter than two cells onto a longer one, at another angle. In
most patterns that is only noise. In a plantation it is a moire of rows that do not exist, and then
each point is spread over the cells in such a way that those short waves are left out instead.
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import fft

from .grid import Grid
from .study_area import StudyArea

Gridder = Callable[[np.ndarray], np.ndarray]
"""From points to totals per cell."""

_FINER = 3  # odd, so that each cell's middle is that of a fine cell
_MAX_CELLS = 2**21
_MAX_CELLS_PER_POINT = 40  # on a finer grid a fold carries too little of a wave to matter
_CHANCE = 1e-5  # of taking folded noise for a wave


class WithoutAliases:
    """Totals that have the points' own Fourier coefficients, at every wave that the grid holds."""

    def __init__(self, grid: Grid, coverage: np.ndarray, area: StudyArea) -> None:
        cells = grid.cell_width / _FINER, grid.cell_height / _FINER
        self.grid = grid
        self.finer = Grid(grid.west, grid.south, *cells, grid.rows * _FINER, grid.columns * _FINER)
        fine = area.expected(self.finer)
        # What this makes of evenly spread points, less their counts, per point.
        self.outline = _low_pass(fine / fine.sum(), grid, 1) - coverage / coverage.sum()

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return _low_pass(_splines(points, self.finer), self.grid, 3) - len(points) * self.outline


def gridder_for(points: np.ndarray, area: StudyArea, grid: Grid, coverage: np.ndarray) -> Gridder:
    """Plain counting, unless that would fold a wave of these `points` into a false one.

    `coverage` is `area.expected(grid)`.
    """
    if coverage.size > _MAX_CELLS or coverage.sum() > _MAX_CELLS_PER_POINT * len(points):
        return grid.count
    exact = WithoutAliases(grid, coverage, area)
    return exact if _has_aliases(grid.count(points), exact(points), grid, coverage) else grid.count


def _has_aliases(counts: np.ndarray, exact: np.ndarray, grid: Grid, coverage: np.ndarray) -> bool:
    """Whether, once the cells' own blur is allowed for, counting added a wave far above noise."""
    expected = coverage * counts.sum() / coverage.sum()
    blur = _blur(grid.shape, 1)
    true = fft.rfft2(exact - expected)
    folded = np.abs(fft.rfft2(counts - expected) - blur * true) ** 2
    # Folded noise is strongest near the shortest waves, as 1 - blur^2 is, and may be clumped.
    folded /= np.maximum(1 - blur**2, 0.1)
    noise = max(np.median(folded) / np.log(2), counts.sum())
    return bool(folded.max() > noise * np.log(folded.size / _CHANCE))


def _splines(points: np.ndarray, grid: Grid) -> np.ndarray:
    """Each point shared among nine cells by a quadratic spline, wrapping round the grid."""

    def shares(place: np.ndarray, length: int) -> list[tuple[np.ndarray, np.ndarray]]:
        cell = np.floor(place).astype(np.intp)
        within = place - cell
        weights = (1 - within) ** 2 / 2, 0.5 + within * (1 - within), within**2 / 2
        return [((cell + step) % length, w) for step, w in zip((-1, 0, 1), weights)]

    eastward = shares((points[:, 0] - grid.west) / grid.cell_width, grid.columns)
    totals = np.zeros(grid.rows * grid.columns)
    for row, north in shares((points[:, 1] - grid.south) / grid.cell_height, grid.rows):
        for column, east in eastward:
            totals += np.bincount(row * grid.columns + column, north * east, len(totals))
    return totals.reshape(grid.shape)


def _low_pass(fine: np.ndarray, grid: Grid, order: int) -> np.ndarray:
    """From the finer grid, whose values were blurred by a spline of this `order`, to `grid`."""
    north = fft.fftfreq(grid.rows, 1 / grid.rows).round().astype(int)
    centred = np.roll(fine, (-(_FINER // 2),) * 2, (0, 1))
    spectrum = fft.rfft2(centred)[north, : grid.columns // 2 + 1]
    return fft.irfft2(spectrum / _blur(grid.shape, _FINER) ** order, grid.shape)


def _blur(shape: tuple[int, int], finer: int) -> np.ndarray:
    """How much of each wave of a grid survives counting in cells so many times `finer`."""
    return np.sinc(fft.fftfreq(shape[0]) / finer)[:, None] * np.sinc(fft.rfftfreq(shape[1]) / finer)
