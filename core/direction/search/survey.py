"""Which statistics the search uses on a pattern, and each one's scores by direction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...area import StudyArea
from ...area.waves import FAINT_HEIGHT, PLAIN_HEIGHT, FinePeriodogram, Wave
from ...arrays import ratio
from ...axes import smooth_round
from ...describe.findings import Statistic
from ...fourier import log_scales
from ...inference.envelope import standardise
from ...inference.profiles import shape_of
from ...pairs import holes
from ...pairs.bands import CrossScan, measure_bands, measure_crosses
from ...pairs.neighbours import CROWDED, Neighbourhood, ring_radii_for
from ...pairs.rings import RingScan
from ...parallel import parallel_map
from ...progress import Progress, silent
from ...wavelets import Wavelet
from ..angular.scan import Scan, relative_variance
from ..angular.sectors import Sectors
from ..angular.transform import AngularTransform
from ..gridded import Resolution, grid_points
from ..scalogram.analysis import usual_scales
from ..scalogram.morlet import Morlet, energy

_MAX_HOLE_POINTS = 3000  # the bands of so many need no help
_ANGULAR_POINTS = 1000  # a sample of this many shows the thin lines that only it can see
_ANGULAR_CORE = 50.0
_GRID = Resolution(2.5, 3.3, 2**17, 2**17)
_GRID_POINTS = 2500  # more get no finer grid: the periodogram and the bands see the finer rows
_SCALES = 12
_SHARE_VALUES = 200_000  # of the energies, that one thread scores at a time
_BACKGROUND = 12.0  # degrees to each side that a peak of energy has to stand out from


Measures = dict[str, Any]


class Scalogram:
    def __init__(self, near: Neighbourhood, cell: float, nearest: float) -> None:
        self.surface, self.gridder = grid_points(near.points, near.area, cell, _GRID.limit)
        grid, (finest, widest) = self.surface.grid, usual_scales(self.surface)
        scales = log_scales(grid, None, None, _SCALES, (max(finest, nearest), widest))
        self.energy = energy(grid, Morlet(), scales)

    def __call__(self, patterns: Sequence[np.ndarray]) -> np.ndarray:
        grids = np.array([self.surface.residuals(self.gridder(points)) for points in patterns])
        return self.energy.of_each(grids).astype(np.float32)


class Angular:
    def __init__(self, area: StudyArea, nearest: float, farthest: float) -> None:
        self.scan = Scan(area, Sectors(1.0, nearest, farthest))
        self.transform = AngularTransform(Wavelet.FRENCH_TOP_HAT, 180, 45)
        self.core = area.core(_ANGULAR_CORE)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        points = points[:_ANGULAR_POINTS]
        foci = points[self.core.contains(points)]
        if not len(foci):
            return np.ones(180)
        return relative_variance(self.scan.totals(points, foci), self.transform)[0]


@dataclass(frozen=True, eq=False)
class Survey:
    """The statistics that suit the data, ready to measure them and their replicates alike."""

    rings: RingScan | None
    hole_lengths: np.ndarray  # the data's; NaN for those that are not tried
    scalogram: Scalogram | None
    angular: Angular | None
    periodogram: FinePeriodogram | None
    waves: Sequence[Wave]
    faint_waves: Sequence[Wave]  # those too that are worth fitting, though not worth a statistic
    crosses: CrossScan | None = None

    @property
    def radii(self) -> np.ndarray:
        return self.rings.radii if self.rings else np.empty(0)

    def measure(
        self, patterns: Sequence[np.ndarray], progress: Progress = silent
    ) -> list[Measures]:
        """Each pattern's points must be in random order.

        One statistic at a time, for all of them, keeps its tables in the processor's cache.
        """
        found: dict[str, Any] = {}
        measures = [self.measure_nearby(points) for points in patterns]
        if self.crosses:
            found["crosses"] = [measure_crosses(self.crosses, points).scores for points in patterns]
        progress(0.7)
        if self.scalogram:
            found["energy"] = self.scalogram(patterns)
        if self.angular:
            found["angular"] = [self.angular(points) for points in patterns]
        if waves := self.periodogram:
            found["waves"] = [waves.by_direction(waves.heights(points)[1]) for points in patterns]
        for name, values in found.items():
            for own, value in zip(measures, values):
                own[name] = value
        return measures

    def measure_nearby(self, points: np.ndarray) -> Measures:
        measures: Measures = {}
        if self.rings:
            measures["bands"] = measure_bands(self.rings, points)
        if (tried := np.isfinite(self.hole_lengths)).any():
            measures["hole"] = holes.hole_scores(points)[tried].reshape(-1, 180)
        return measures


def plan_survey(
    near: Neighbourhood, nearest: float, farthest: float, blur: float, progress: Progress
) -> Survey:
    """For pairs from `nearest` to `farthest` apart, whose coordinates are good to `blur`."""
    points, area = near.points, near.area
    area.crossings(180, progress)
    periodogram = FinePeriodogram.of(area, len(points))
    found = [periodogram.waves(points, height) for height in (PLAIN_HEIGHT, FAINT_HEIGHT)]
    waves, faint = ([w for w in each if nearest <= w.wavelength <= farthest] for each in found)
    # A lattice upsets every other statistic at its own spacing and beyond, and is plain enough.
    lattice = len(waves) > 1
    longest = min(farthest, waves[-1].wavelength / 2) if lattice else farthest
    radii = ring_radii_for(near, max(nearest, blur), longest)
    rings = RingScan.of(area, radii, len(points)) if len(radii) else None
    if lattice:
        return Survey(rings, np.full(3, np.nan), None, None, periodogram, waves, ())
    return Survey(
        rings=rings,
        hole_lengths=_hole_lengths(near, nearest, farthest, blur),
        scalogram=_scalogram(near, nearest, farthest),
        angular=Angular(area, nearest, farthest),
        periodogram=periodogram if waves else None,
        waves=waves,
        faint_waves=faint,
        # Points that were rounded fill square cells, which have two axes.
        crosses=CrossScan.of(len(points), max(nearest, 2 * blur), farthest),
    )


def scores_of(patterns: Sequence[Measures]) -> dict[Statistic, np.ndarray]:
    """By pattern, layer and whole degree. Without a direction, each is roughly standard normal."""

    def stacked(name: str) -> np.ndarray:
        return np.array([measures[name] for measures in patterns])

    scores, smooth = {}, partial(smooth_round, degrees=6)
    if "bands" in patterns[0]:
        scores[Statistic.BANDS] = np.array([measures["bands"].scores for measures in patterns])
    if "crosses" in patterns[0]:
        scores[Statistic.CROSS] = stacked("crosses")
    if "hole" in patterns[0]:
        scores[Statistic.HOLE] = stacked("hole")
    if "energy" in patterns[0]:
        eta = stacked("energy")
        shares = np.array_split(eta, min(eta.size // _SHARE_VALUES + 1, eta.shape[1]), axis=1)
        logs, peaks = (np.hstack(each) for each in zip(*parallel_map(_by_scale, shares)))
        t = logs.mean(axis=1, keepdims=True)
        level = np.log(np.exp(t).mean(axis=-1, keepdims=True))
        scores[Statistic.MEAN_ENERGY] = _steadied(_standardised(t - level, _smooth_signed))
        scores[Statistic.PEAK_ENERGY] = peaks
    if "angular" in patterns[0]:
        curves = np.cbrt(shape_of(stacked("angular")))[:, None]
        scores[Statistic.ANGULAR] = _steadied(_standardised(curves, smooth))
    if "waves" in patterns[0]:
        scores[Statistic.PERIODOGRAM] = np.sqrt(2 * stacked("waves"))[:, None] - 2
    return scores


def _by_scale(eta: np.ndarray, _: Progress) -> tuple[np.ndarray, np.ndarray]:
    """The log of the energy, and its score over the directions beside it at the same scale.

    Only something long and straight makes a narrow peak. The outline's own share is taken out.
    """
    usual = smooth_round(eta[1:].mean(axis=0), 10) if len(eta) >= 10 else 1.0
    logs = np.log(np.maximum(eta, 1e-30))
    own = logs - np.log(np.maximum(usual, 1e-30))
    contrast = np.exp((own - _smooth_signed(own, _BACKGROUND)) / 3)
    return logs, _steadied(_standardised(contrast, _mean_over_directions))


def _standardised(curves: np.ndarray, smooth: Any) -> np.ndarray:
    """With too few replicates to tell each direction's spread, all directions share one."""
    return standardise(curves, smooth if len(curves) >= 10 else _mean_over_directions)[0]


def _steadied(scores: np.ndarray) -> np.ndarray:
    """Scaled down for a pattern that is rough in every direction, as chains at all angles are."""
    scores = scores - np.median(scores, axis=-1, keepdims=True)
    return ratio(scores, np.maximum(1.48 * np.median(np.abs(scores), axis=-1, keepdims=True), 1))


def _smooth_signed(curves: np.ndarray, degrees: float = 6) -> np.ndarray:
    least = curves.min()
    return smooth_round(curves - least, degrees) + least


def _mean_over_directions(curves: np.ndarray) -> np.ndarray:
    return np.broadcast_to(curves.mean(axis=-1, keepdims=True), curves.shape)


def _hole_lengths(near: Neighbourhood, nearest: float, farthest: float, blur: float) -> np.ndarray:
    """Only points that keep apart have a hole. Beside a chain there is a gap too, but no lack."""
    if nearest or len(near.points) > _MAX_HOLE_POINTS:
        return np.full(3, np.nan)
    lengths = holes.half_lengths(near.points)
    crowding = np.array([near.crowding(1.3 * length) for length in lengths])
    apart = (near.crowding(0.6 * lengths[0]) < 0.8) & (crowding < CROWDED)
    tried = apart & (2 * blur < lengths) & (lengths <= farthest)
    return np.where(tried, lengths, np.nan)


def _scalogram(near: Neighbourhood, nearest: float, farthest: float) -> Scalogram | None:
    """Its wavelets are as long as the plot, so it has no place in a search of short distances."""
    area = near.area
    if farthest < area.size / 2 or nearest > area.size / 4:
        return None
    cell = _GRID.usual_cell(area, min(len(near.points), _GRID_POINTS))
    if 4 * cell > np.ptp(area.edges[:, :2], axis=0).min():
        return None
    return Scalogram(near, cell, nearest)
