"""The scalewise covariance of two species, tested by sliding one over the other."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import fft

from .. import limits
from ..errors import require
from ..inference.envelope import global_envelope
from ..inference.monte_carlo import MonteCarlo, Stream
from ..progress import Progress, silent, stages
from .variance import Curve, VarianceResult

_LEAST_OVERLAP = 0.3  # of the study area with its shifted self


@dataclass(frozen=True, eq=False)
class Covariance:
    """By scale, in the units of the variance. The limits are global, and NaN without a test."""

    groups: tuple[str, str]
    covariance: np.ndarray
    correlation: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    p_value: float

    def ranges(self, scales: np.ndarray) -> list[tuple[str, float, float]]:
        """("together" or "apart", from, to) for each run of scales outside the limits."""
        side = (self.covariance > self.upper) * 1 - (self.covariance < self.lower)
        runs = np.split(np.arange(len(side)), np.flatnonzero(np.diff(side)) + 1)
        return [
            ("together" if side[run[0]] > 0 else "apart", scales[run[0]], scales[run[-1]])
            for run in runs
            if side[run[0]]
        ]


def scalewise_covariance(
    variance: VarianceResult, *, test: MonteCarlo = MonteCarlo(999), progress: Progress = silent
) -> tuple[Covariance, ...]:
    """For every pair of the groups in `variance`, on its scales.

    A shift keeps each species' own pattern. Unless the edges are periodic it is not wrapped: the
    covariance is taken where the two still overlap, and scaled to the variance that it would have
    over the whole area (Mrkvicka et al. 2021).
    """
    curves = variance.curves
    require(len(curves) >= 2, "A covariance needs two species. Give the field that names them.")
    limits.check_count(len(curves), limits.MAX_PAIRED_SPECIES, "species to pair", "Select some.")
    require(
        all(curve.censuses == 1 for curve in curves),
        "A covariance is of one census. Select one, and clear the census field.",
    )
    filters = variance.filters
    overlap = fft.irfft2(
        np.abs(fft.rfft2(filters.surface.coverage, filters.shape)) ** 2, filters.shape
    )
    overlap = overlap.ravel() / overlap[0, 0]
    allowed = np.flatnonzero(overlap > _LEAST_OVERLAP)
    shifts = np.r_[0, test.generator(Stream.REPLICATES).choice(allowed, test.replicates)]
    pairs = list(combinations(curves, 2))
    return tuple(
        _covariance(variance, pair, shifts, np.sqrt(overlap[shifts]), test.alpha, part)
        for pair, part in zip(pairs, stages(progress, [1] * len(pairs)))
    )


def _covariance(
    variance: VarianceResult,
    pair: tuple[Curve, Curve],
    shifts: np.ndarray,
    spreads: np.ndarray,
    alpha: float,
    progress: Progress,
) -> Covariance:
    first, second = (variance.counts(curve)[0] for curve in pair)
    by_scale: list[np.ndarray] = []
    for shifted in variance.filters.covariances(first, second):
        progress(len(by_scale) / len(variance.scales))
        by_scale.append(shifted.ravel()[shifts] / spreads)
    own, *others = np.transpose(by_scale)
    band, p_value = np.full((2, len(own)), np.nan), np.nan
    if others:
        envelope = global_envelope(own, np.array(others), alpha, two_sided=True)
        band, p_value = np.array([envelope.lower, envelope.upper]), envelope.p_value
    correlation = own / np.sqrt(pair[0].variance * pair[1].variance)
    return Covariance(
        (pair[0].group, pair[1].group), own, correlation.clip(-1, 1), band[0], band[1], p_value
    )
