"""The mean intensity in each sector round any focus, worked out once for all the replicates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...area import Grid, StudyArea
from ...area.surface import smallest_cell
from ...arrays import ratio, unit_vectors
from ...progress import Progress
from .sectors import Sectors

_CELLS_ALONG = 128
_CELLS_IN_REACH = 8
_MAX_ENTRIES = 2**24


@dataclass(frozen=True, eq=False)
class SectorMeans:
    """For a focus in the middle of each cell of `grid`."""

    grid: Grid
    means: np.ndarray  # by class, sector and flat cell

    @classmethod
    def of(cls, area: StudyArea, sectors: Sectors, progress: Progress) -> SectorMeans:
        limits = np.minimum(sectors.limits, np.hypot(*np.ptp(area.edges[:, :2], axis=0)))
        cell = min(area.size / _CELLS_ALONG, limits[1] / _CELLS_IN_REACH)
        most = _MAX_ENTRIES // (sectors.count * sectors.classes)
        grid = Grid.covering(area.bounds, max(cell, smallest_cell(area.bounds, most)))
        reach = [min(int(limits[-1] / grid.cell_width) + 2, n) for n in grid.shape]
        shape = [fft.next_fast_len(n + more, True) for n, more in zip(grid.shape, reach)]
        both = fft.rfft2(np.array([area.expected(grid), grid.coverage(area.edges)], "f4"), shape)
        means = np.empty((sectors.classes, sectors.count, grid.rows * grid.columns), np.float32)
        for ring, sector in np.ndindex(means.shape[:2]):
            progress((ring + sector / sectors.count) / sectors.classes)
            ends = limits[ring : ring + 2] / grid.cell_width
            rays = _both_rays(sectors.directions[sector], ends, reach, shape)
            sums, weights = fft.irfft2(both * rays, shape)[:, : grid.rows, : grid.columns]
            means[ring, sector] = ratio(sums.clip(0), weights * (weights > 1e-5)).ravel()
        return cls(grid, means)

    def round(self, foci: np.ndarray) -> np.ndarray:
        """By class, sector and focus."""
        return self.means[:, :, self.grid.cell_of(foci)]


def _both_rays(
    direction: float, ends: np.ndarray, reach: list[int], shape: list[int]
) -> np.ndarray:
    """The spectrum of a sector's two rays between these `ends`, in cells, weighted by area."""
    steps = np.linspace(ends[0], ends[1], int(4 * (ends[1] - ends[0])) + 3)[1:-1]
    east, north = np.outer(unit_vectors(direction), steps).round().astype(int)
    within = (np.abs(north) < reach[0]) & (np.abs(east) < reach[1])
    ray = np.zeros(shape, np.float32)
    np.add.at(ray, (north[within], east[within]), steps[within] / max(steps.sum(), 1e-9))
    return fft.rfft2(ray).real  # which is that of the ray and its opposite together
