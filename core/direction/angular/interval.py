"""Limits on the angular wavelet's direction, from half-samples."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import axial_difference
from ...inference.monte_carlo import MonteCarlo, Stream
from ...progress import Progress
from ..verdict import Profile
from .foci import Foci
from .scan import Scan, relative_variance
from .transform import AngularTransform

_BLOCKS = 4  # along each side, for half-sampling the foci
_RESAMPLED = 200_000  # points in all half-samples: a large pattern's narrow interval needs fewer


def direction_interval(
    profile: Profile,
    scan: Scan,
    transform: AngularTransform,
    foci: Foci,
    test: MonteCarlo,
    progress: Progress,
) -> tuple[float, float]:
    halves = replace(test, replicates=min(max(_RESAMPLED // len(foci.counted), 19), 99))
    half = HalfSample.of(scan, transform, foci.counted, foci.tested)
    footprint = scan.footprint(foci.counted, foci.tested) // 2
    return _limits(profile, np.array(halves.run(half, progress, Stream.RESAMPLING, footprint)))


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
        return relative_variance(totals, self.transform)


def _limits(profile: Profile, halves: np.ndarray) -> tuple[float, float]:
    """Limits from where the half-samples peak, leaving aside other significant directions."""
    best = profile.dominant
    offsets = np.abs(axial_difference(profile.directions, best.direction))
    nearest = np.ones(len(offsets), bool)
    for other in profile.peaks[1:]:
        if other.distance_class == best.distance_class:
            nearest &= offsets <= np.abs(axial_difference(profile.directions, other.direction))
    strays = offsets[nearest][halves[:, best.distance_class, nearest].argmax(axis=1)]
    half_width = min(
        np.quantile(strays, 1 - profile.alpha).round(1) + profile.directions[1] / 2, 90
    )
    return float(best.direction - half_width), float(best.direction + half_width)
