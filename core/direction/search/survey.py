"""Which statistics the search uses on a pattern, and each one's scores by direction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...area.waves import FAINT_HEIGHT, PLAIN_HEIGHT, FinePeriodogram, Wave
from ...arrays import ratio
from ...axes import angle_between
from ...describe.findings import Statistic
from ...describe.phases import most_for
from ...describe.ridges import LEAST_APART
from ...fourier import log_scales
from ...pairs.bands import BandScan
from ...pairs.neighbours import Neighbourhood
from ...progress import Progress, silent
from ..gridded import Resolution, grid_points
from ..scalogram.analysis import usual_scales
from ..scalogram.morlet import DIRECTIONS, SLIVER, Morlet, energy

_GRID = Resolution(2.5, 3.3, 2**17, 2**17)
_GRID_POINTS = 2500  # more get no finer grid: the periodogram and the bands see the finer rows
_SCALES = 12
_PROMISING = 3.5  # over the usual top. A lower peak is not significant even if tested alone.
_RIVAL = 0.7  # the score of a direction whose energy only equals that of the best other

Scores = dict[Statistic, np.ndarray]
"""Of one pattern, by layer and whole degree. With no direction, the highest is about 2 to 3.5."""


class Scalogram:
    """Mateu and Nicolis's T, which sees a line or a band too lonely to count among the pairs."""

    def __init__(self, near: Neighbourhood, cell: float, nearest: float) -> None:
        self.surface, self.gridder = grid_points(near.points, near.area, cell, _GRID.limit)
        grid, (finest, widest) = self.surface.grid, usual_scales(self.surface)
        scales = log_scales(grid, None, None, _SCALES, (max(finest, nearest), widest))
        self.energy = energy(grid, Morlet(), scales)

    def scores(self, patterns: Sequence[np.ndarray]) -> np.ndarray:
        """By pattern and degree. Lines at all angles make many peaks, so the best has a rival."""
        grids = np.array([self.surface.residuals(self.gridder(points)) for points in patterns])
        curves = np.exp(np.log(self.energy.of_each(grids)).mean(axis=1))
        excess = curves - np.median(curves, axis=1, keepdims=True)
        others = angle_between(DIRECTIONS, excess.argmax(axis=1)[:, None]) > LEAST_APART
        return _RIVAL * ratio(excess, (np.abs(excess) * others).max(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Survey:
    """The statistics that suit the data, ready to measure them and their replicates alike."""

    bands: BandScan | None
    scalogram: Scalogram | None
    periodogram: FinePeriodogram
    waves: Sequence[Wave]
    faint_waves: Sequence[Wave]  # those too that may be chance
    whole: float  # the most that the periodogram may score, or 0 if no peak is worth a test

    def measure(self, patterns: Sequence[np.ndarray], progress: Progress = silent) -> list[Scores]:
        """Each pattern's points must be in random order.

        One statistic at a time, for all of them, keeps its tables in the processor's cache.
        """
        found: dict[Statistic, np.ndarray] = {}
        if bands := self.bands:
            scores = bands.by_direction(bands.measure(patterns))
            found[Statistic.BANDS] = scores[:, bands.folds == 2]
            if bands.sizes:
                found[Statistic.CROSS] = scores[:, bands.folds > 2]
        progress(0.7)
        if self.scalogram:
            found[Statistic.MEAN_ENERGY] = self.scalogram.scores(patterns)[:, None]
        if self.whole or not found:
            found[Statistic.PERIODOGRAM] = np.array([[self._peaks(each)] for each in patterns])
        return [dict(zip(found, own)) for own in zip(*(v.astype("f4") for v in found.values()))]

    def _peaks(self, points: np.ndarray) -> np.ndarray:
        periodogram = self.periodogram
        heights = periodogram.by_direction(periodogram.heights(points, not self.waves)[1])
        return np.minimum(self.score_of(heights), self.whole)

    def score_of(self, heights: np.ndarray | float) -> np.ndarray:
        """Of peaks in the periodogram, wherever on the ground they come from."""
        return np.sqrt(2 * np.maximum(heights - _usual_top(self.periodogram), 0))


def _usual_top(periodogram: FinePeriodogram) -> float:
    """The highest of N entries passes a height h with a chance of about N exp(-h)."""
    return float(np.log(periodogram.ring.size))


def plan_survey(
    near: Neighbourhood, nearest: float, farthest: float, blur: float, progress: Progress
) -> Survey:
    """For pairs from `nearest` to `farthest` apart, whose coordinates are good to `blur`."""
    points, area = near.points, near.area
    area.crossings(180, progress, cast=False)
    periodogram = FinePeriodogram.of(area, len(points))

    def waves_over(height: float) -> list[Wave]:
        return [w for w in periodogram.waves(points, height) if nearest <= w.wavelength <= farthest]

    whole = most_for(points, waves := waves_over(PLAIN_HEIGHT))
    if len(waves) > 1 and whole == np.inf:
        # A lattice upsets the other statistics at its own spacing and beyond.
        within = BandScan.of(near, nearest, min(farthest, waves[-1].wavelength / 2), blur)
        return Survey(within, None, periodogram, waves, (), whole)
    least, faint = _PROMISING + _usual_top(periodogram), [] if waves else waves_over(FAINT_HEIGHT)
    peaks = [wave for wave in faint if wave.height > least]
    bands = BandScan.of(near, nearest, farthest, blur)
    if (scalogram := _scalogram(near, nearest, farthest)) and whole < np.inf:
        peaks += periodogram.spots(points, least)
    whole = max(whole, most_for(points, peaks))
    return Survey(bands, scalogram, periodogram, waves, faint * bool(peaks), whole)


def _scalogram(near: Neighbourhood, nearest: float, farthest: float) -> Scalogram | None:
    """Its wavelets are as long as the plot, so it has no place in a search of short distances."""
    area = near.area
    if farthest < area.size / 2 or nearest > area.size / 4:
        return None
    cell = _GRID.usual_cell(area, min(len(near.points), _GRID_POINTS))
    width, length = np.sort(np.ptp(area.edges[:, :2], axis=0))
    if width < max(4 * cell, length / SLIVER):
        return None
    return Scalogram(near, cell, nearest)
