"""The angular wavelet's repeated work: null replicates, and half-samples for the interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..area.study_area import StudyArea
from ..arrays import ratio
from ..nulls.choice import NullModel, NullSummary, point_null
from ..nulls.clusters import ClusterModel
from ..nulls.shift import RandomShift
from ..progress import Progress, stage
from .foci import Foci
from .local import Readings, read_foci
from .scan import Scan, variance_and_baseline
from .transform import AngularTransform
from .verdict import shape_of, smooth_round

_REDRAWS = 30
_BLOCKS = 4  # along each side, for half-sampling the foci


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
    if foci.second_species is not None and null_model == NullModel.ISOTROPIC:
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
class HalfSample:
    """The curve from a random half of the points, seen from the foci in half of the plot's blocks.

    An estimate from half the data strays from the full one about as far as that strays from the
    truth. Thinning the points brings in the scatter within a row, and dropping blocks of foci the
    differences from place to place.
    """

    scan: Scan
    transform: AngularTransform
    points: np.ndarray
    foci: np.ndarray
    blocks: np.ndarray

    @classmethod
    def of(
        cls, scan: Scan, transform: AngularTransform, points: np.ndarray, foci: np.ndarray
    ) -> HalfSample:
        strip = np.argsort(np.argsort(foci[:, 0], kind="stable")) * _BLOCKS // len(foci)
        rank = np.argsort(np.lexsort((foci[:, 1], strip)))
        return cls(scan, transform, points, foci, rank * min(_BLOCKS**2, len(foci)) // len(foci))

    def __call__(self, rng: np.random.Generator, progress: Progress) -> np.ndarray:
        count = self.blocks.max() + 1
        foci = self.foci[(rng.permutation(count) < count / 2)[self.blocks]]
        points = self.points[rng.permutation(len(self.points)) % 2 == 0]
        totals = self.scan.totals(points, foci, progress)
        return ratio(*variance_and_baseline(totals, self.transform))


def comparable_after_shift(
    curve: np.ndarray, pairs: np.ndarray, replicates: list[Replicate]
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
