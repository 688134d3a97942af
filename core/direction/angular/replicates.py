"""The angular wavelet's null replicates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...area.study_area import StudyArea
from ...arrays import ratio
from ...axes import smooth_round
from ...inference.monte_carlo import MonteCarlo
from ...inference.profiles import shape_of
from ...nulls.choice import NullModel, NullSummary, point_null
from ...nulls.clusters import ClusterModel
from ...nulls.shift import RandomShift
from ...progress import Progress, stage
from .foci import Foci
from .local import Readings, read_foci
from .scan import Scan, variance_and_baseline
from .transform import AngularTransform

_REDRAWS = 30
_NULL_FOCI = 12_000  # replicate foci that local p-values are ranked among


@dataclass(frozen=True, eq=False)
class NullPatterns:
    """With one species `points` is a model, and `foci` is None. With two, one is held fixed."""

    region: StudyArea
    points: ClusterModel | np.ndarray
    foci: RandomShift | np.ndarray | None

    def simulate(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """(points, foci). The data had a focus, so a replicate must have one too."""
        for _ in range(_REDRAWS):
            points = _realise(self.points, rng)
            foci = points if self.foci is None else _realise(self.foci, rng)
            foci = foci if foci is self.foci else foci[self.region.contains(foci)]
            if len(foci):
                return points, foci
        return points, self.region.sample(1, rng)


def null_patterns(
    foci: Foci, area: StudyArea, null_model: NullModel, rng: np.random.Generator, progress: Progress
) -> tuple[NullPatterns, NullSummary, tuple[str, ...]]:
    """What makes the replicates, what to say of it, and any warning."""
    # A shift would carry the foci off their habitat, so with an intensity they stay.
    if foci.second_species is not None and null_model == NullModel.ISOTROPIC and not area.intensity:
        shift = RandomShift.of(foci.second_species, area)
        example = shift.simulate(rng)
        words = "both species as they are, with the foci shifted at random"
        summary = NullSummary(
            null_model, words, foci.counted, example[foci.region.contains(example)]
        )
        return NullPatterns(foci.region, foci.counted, shift), summary, ()
    model, warnings = point_null(foci.counted, area, null_model, rng, progress)
    patterns = NullPatterns(
        foci.region, model, None if foci.second_species is None else foci.tested
    )
    return patterns, NullSummary(null_model, model.describe(), model.simulate(rng)), warnings


@dataclass(frozen=True, eq=False)
class Replicate:
    variance: np.ndarray  # P
    curve: np.ndarray  # P over its baseline
    pairs: np.ndarray
    readings: Readings | None


@dataclass(frozen=True, eq=False)
class NullReplicate:
    """Simulates one pattern and analyses it as the data were."""

    scan: Scan
    transform: AngularTransform
    patterns: NullPatterns
    local_foci: int  # how many foci to analyse one by one

    def __call__(self, rng: np.random.Generator, progress: Progress) -> Replicate:
        points, foci = self.patterns.simulate(rng)
        totals = self.scan.totals(points, foci, stage(progress, 0, 0.9))
        variance, baseline = variance_and_baseline(totals, self.transform)
        readings = None
        if self.local_foci:
            some = foci[rng.permutation(len(foci))[: self.local_foci]]
            view = self.scan.view(points, some, stage(progress, 0.9, 0.95))
            readings = read_foci(view, self.transform, self.transform, stage(progress, 0.95, 1))
        return Replicate(variance, ratio(variance, baseline), totals.pairs(len(foci)), readings)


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
    null: tuple[NullPatterns, NullSummary, tuple[str, ...]],
    scan: Scan,
    transform: AngularTransform,
    foci: Foci,
    test: MonteCarlo,
    progress: Progress,
    *,
    local: bool,
) -> NullRun:
    """Simulate and analyse the replicates of `null`, which is from `null_patterns`."""
    patterns, summary, notes = null
    foci_each = math.ceil(_NULL_FOCI / test.replicates) if local else 0
    task = NullReplicate(scan, transform, patterns, foci_each)
    footprint = scan.footprint(foci.counted, foci.tested)
    return NullRun(test.run(task, progress, footprint=footprint), summary, notes)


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


def _realise(
    source: ClusterModel | RandomShift | np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    return source if isinstance(source, np.ndarray) else source.simulate(rng)
