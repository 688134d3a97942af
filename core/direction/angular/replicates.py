"""The angular wavelet's null replicates."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...area import StudyArea
from ...arrays import ratio
from ...axes import smooth_round
from ...inference.profiles import shape_of
from ...nulls import Null, NullModel, NullSummary
from ...progress import Progress, stage
from ...study import Study
from .foci import Foci
from .local import Readings, read_foci
from .scan import Scan, variance_and_baseline
from .transform import AngularTransform

_REDRAWS = 30
_NULL_FOCI = 12_000  # replicate foci that local p-values are ranked among


class RandomShift:
    """Lotwick and Silverman's (1982) shift, wrapped round the area's smallest enclosing rectangle.

    Only the foci move. The counted species stays whole, so its area correction holds in any
    polygon; in a polygon that is not a rectangle some foci leave the area.
    """

    def __init__(self, points: np.ndarray, area: StudyArea) -> None:
        west, south, east, north = area.bounds
        corners = np.array([(west, south), (east, south), (east, north), (west, north)])
        turned = area.geometry.convex_hull.minimum_rotated_rectangle
        if turned.area < 0.99 * (east - west) * (north - south):
            corners = np.array(turned.exterior.coords)
        self.corner, self.sides = corners[0], corners[[1, 3]] - corners[0]
        self.shares = (points - self.corner) @ np.linalg.inv(self.sides)  # of the way along each

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        shares = (self.shares + rng.random(2)) % 1
        return self.corner + shares[:, :1] * self.sides[0] + shares[:, 1:] * self.sides[1]


@dataclass(frozen=True, eq=False)
class NullPatterns:
    """With one species `points` is a model, and `foci` is None. With two, one is held fixed."""

    region: StudyArea
    points: Null | np.ndarray
    foci: RandomShift | np.ndarray | None
    local_foci: int  # how many foci to analyse one by one

    def simulate(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The points, the foci and the local foci. The data had a focus, so a replicate must."""
        for _ in range(_REDRAWS):
            points = _realise(self.points, rng)
            foci = points if self.foci is None else _realise(self.foci, rng)
            foci = foci if foci is self.foci else foci[self.region.contains(foci)]
            if len(foci):
                break
        else:
            foci = self.region.sample(1, rng)
        local = rng.permutation(len(foci) if self.local_foci else 0)[: self.local_foci]
        return points, foci, foci[local]


@dataclass(frozen=True, eq=False)
class Replicate:
    variance: np.ndarray  # P
    curve: np.ndarray  # P over its baseline
    pairs: np.ndarray
    readings: Readings | None


@dataclass(frozen=True, eq=False)
class NullRun:
    """The replicates, and what to say of them. Without a test there are none."""

    replicates: Sequence[Replicate] = ()
    summary: NullSummary | None = None
    notes: tuple[str, ...] = ()

    @property
    def shifted(self) -> bool:
        """Whether one species was slid over another."""
        return self.summary is not None and self.summary.example_foci is not None

    @property
    def readings(self) -> list[Readings]:
        return [replicate.readings for replicate in self.replicates if replicate.readings]

    @property
    def lines(self) -> np.ndarray | None:
        """The largest and the mean P in each class."""
        if not self.replicates:
            return None
        variance = np.array([replicate.variance for replicate in self.replicates])
        return np.column_stack([variance.max(axis=(0, 2)), variance.mean(axis=(0, 2))])


def run_null(
    study: Study,
    scan: Scan,
    transform: AngularTransform,
    foci: Foci,
    step: Mapping[str, Progress],
    *,
    local: bool,
) -> NullRun:
    """Simulate the replicates, and analyse them as the data were."""
    if not study.test.replicates:
        return NullRun()
    each = math.ceil(_NULL_FOCI / study.test.replicates) if local else 0
    summary: NullSummary | None
    notes: tuple[str, ...] = ()
    second, isotropic = foci.second_species, study.null_model is NullModel.ISOTROPIC
    # A shift would carry the foci off their habitat, so with an intensity they stay.
    if second is not None and isotropic and not study.area.intensity:
        shift = RandomShift(second, study.area)
        null = NullPatterns(foci.region, foci.counted, shift, each)
        moved = shift.simulate(study.generator())
        words = "both species as they are, with the foci shifted at random"
        example = moved[foci.region.contains(moved)]
        summary = NullSummary(NullModel.ISOTROPIC, words, foci.counted, example)
    else:
        model, summary, notes = study.null(step["fit"])
        null = NullPatterns(foci.region, model, None if second is None else foci.tested, each)
    analyse = partial(_analysed, scan, transform)
    footprint = scan.footprint(foci.counted, foci.tested)
    replicates = study.simulate(null, analyse, step["replicates"], footprint=footprint)
    return NullRun(replicates, summary, notes)


def _analysed(
    scan: Scan, transform: AngularTransform, pattern: tuple[np.ndarray, ...], progress: Progress
) -> Replicate:
    points, foci, some = pattern
    totals, readings = scan.totals(points, foci, stage(progress, 0, 0.9)), None
    variance, baseline = variance_and_baseline(totals, transform)
    if len(some):
        view = scan.view(points, some, stage(progress, 0.9, 0.95))
        readings = read_foci(view, transform, transform, stage(progress, 0.95, 1))
    return Replicate(variance, ratio(variance, baseline), totals.pairs, readings)


def comparable_after_shift(
    curve: np.ndarray, pairs: np.ndarray, replicates: Sequence[Replicate]
) -> tuple[np.ndarray, np.ndarray]:
    """Two species' curves: the data's, which has so many `pairs`, and the replicates'.

    Shifting breaks up any association. That leaves few close pairs and a spiky curve, against
    which even a perfect association along one axis would not stand out. So each replicate varies
    as it would with the data's number of pairs, and all the curves are smoothed alike.
    """
    scaled = [
        1 + (shape_of(r.curve) - 1) * np.sqrt(ratio(r.pairs, pairs))[:, None] for r in replicates
    ]
    return smooth_round(curve, 3), smooth_round(np.array(scaled), 3)


def _realise(source: Null | RandomShift | np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return source if isinstance(source, np.ndarray) else source.simulate(rng)
