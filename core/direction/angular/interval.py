"""Limits on the angular wavelet's direction, from half-samples."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import ratio
from ...axes import angle_between, axial_difference
from ...inference import MonteCarlo, Stream
from ...inference.profiles import Profile
from ...progress import Progress
from .foci import Foci
from .scan import Scan, Totals, relative_variance
from .transform import AngularTransform

_BLOCKS = 4  # along each side, for half-sampling the foci
_RESAMPLED = 200_000  # points in all half-samples: a large pattern's narrow interval needs fewer


def direction_interval(
    profile: Profile,
    totals: Totals,
    scan: Scan,
    transform: AngularTransform,
    foci: Foci,
    test: MonteCarlo,
    progress: Progress,
) -> tuple[float, float]:
    halves = replace(test, replicates=min(max(_RESAMPLED // len(foci.counted), 19), 99))
    half = HalfSample(scan, transform, foci)
    footprint = scan.footprint(foci.counted, foci.tested) // 2
    others = halves.run(half, progress, Stream.RESAMPLING, footprint)
    curves = [relative_variance(totals, transform), *others]
    return _limits(profile, np.array(curves)[:, profile.dominant.distance_class])


class HalfSample:
    """The curve from a random half of the points, seen from the foci in half of the plot's blocks.

    An estimate from half the data strays from the full one about as far as that strays from the
    truth. Thinning the points brings in the scatter within a row, and dropping blocks of foci the
    differences from place to place. Doing both halves the data twice, so it strays root 2 too far.
    """

    def __init__(self, scan: Scan, transform: AngularTransform, foci: Foci) -> None:
        self.scan, self.transform = scan, transform
        self.points, self.foci = foci.counted, foci.tested
        x, y = self.foci.T
        strip = np.argsort(np.argsort(x, kind="stable")) * _BLOCKS // len(x)
        self.blocks = np.argsort(np.lexsort((y, strip))) * min(_BLOCKS**2, len(x)) // len(x)

    def __call__(self, rng: np.random.Generator, progress: Progress) -> np.ndarray:
        count = self.blocks.max() + 1
        foci = self.foci[(rng.permutation(count) < count / 2)[self.blocks]]
        points = self.points[rng.permutation(len(self.points)) % 2 == 0]
        return relative_variance(self.scan.totals(points, foci, progress), self.transform)


def _limits(profile: Profile, curves: np.ndarray) -> tuple[float, float]:
    """From where the data's curve and then the half-samples' peak, leaving other peaks aside."""
    best, width = profile.dominant, profile.directions[1]
    offsets = axial_difference(profile.directions, best.direction)
    own = np.ones(len(offsets), bool)
    for other in profile.peaks[1:]:
        if other.distance_class == best.distance_class:
            own &= np.abs(offsets) <= angle_between(profile.directions, other.direction)
    sectors = np.where(own, curves, -np.inf).argmax(axis=1)
    sectors[0] = np.abs(offsets).argmin()
    middle, *halves = offsets[sectors] + width * _within_sector(curves, sectors)
    level = 2 * ndtr(ndtri(1 - profile.alpha / 2) / np.sqrt(2)) - 1
    strays = angle_between(np.array(halves), middle)
    half_width = np.clip(np.quantile(strays, level), 0.3 * width, 90)
    # The direction itself is the middle of a sector, and is kept inside its interval.
    low, high = min(middle - half_width, -0.05), max(middle + half_width, 0.05)
    return round(float(best.direction + low), 2), round(float(best.direction + high), 2)


def _within_sector(curves: np.ndarray, sectors: np.ndarray) -> np.ndarray:
    """The top of the parabola through each curve's sector and its neighbours, from the middle."""
    rows = np.arange(len(curves))
    before, at, after = (curves[rows, (sectors + step) % curves.shape[1]] for step in (-1, 0, 1))
    return np.clip(ratio(after - before, 4 * at - 2 * before - 2 * after), -0.5, 0.5)
