"""To set beside the variance: the covariance of two species, and the pair correlation function."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import fft, special

from .. import limits
from ..errors import require
from ..fourier import power
from ..inference.envelope import global_envelope
from ..inference.monte_carlo import MonteCarlo, Stream
from ..progress import Progress, silent, stages
from .variance import Curve, VarianceResult

_LEAST_OVERLAP = 0.3  # of the study area with its shifted self
_CLASSES = 20  # of distance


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
    outline = fft.rfft2(filters.surface.coverage, filters.shape)
    overlap = fft.irfft2(np.abs(outline) ** 2, filters.shape)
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
    lower, upper, p_value = own * np.nan, own * np.nan, np.nan
    if others:
        envelope = global_envelope(own, np.array(others), alpha, two_sided=True)
        lower, upper, p_value = envelope.lower, envelope.upper, envelope.p_value
    correlation = (own / np.sqrt(pair[0].variance * pair[1].variance)).clip(-1, 1)
    return Covariance((pair[0].group, pair[1].group), own, correlation, lower, upper, p_value)


@dataclass(frozen=True, eq=False)
class PairCorrelation:
    """g(r): the density of neighbours at each distance, over that in a random pattern.

    `lower` and `upper` hold 1 - alpha of random patterns at each distance alone. See Detto and
    Muller-Landau (2013, figure 1).
    """

    distances: np.ndarray
    value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def pair_correlation(variance: VarianceResult, curve: Curve) -> PairCorrelation:
    """Of one `curve` of `variance`, out to half the largest scale, averaged over the censuses.

    It is Landy and Szalay's (1993) estimator on the counts in cells, which allows for any outline
    and varies no more than the number of pairs does.
    """
    surface, shape = variance.filters.surface, variance.filters.shape
    grid, cells = surface.grid, surface.coverage.sum()
    north, east = (fft.fftfreq(n, 1 / n) for n in shape)
    lags = np.hypot(north[:, None] * grid.cell_height, east * grid.cell_width).ravel()
    cell = max(grid.cell_width, grid.cell_height)
    limits = np.geomspace(cell, max(variance.scales[-1] / 2, 3 * cell), _CLASSES)
    ring = np.searchsorted(limits * (1 + 1e-9), lags)
    ring[0] = _CLASSES  # each point is its own neighbour there

    def by_ring(values: np.ndarray) -> np.ndarray:
        return np.bincount(ring, values, _CLASSES + 1)[:_CLASSES]

    overlap = fft.irfft2(power(surface.coverage, shape), shape).ravel()
    held = by_ring(overlap) > 1e-6 * cells
    shares, values = by_ring(overlap)[held] / cells**2, []
    for counts in [grid.count(points) for points in curve.points] or [surface.totals]:
        products = by_ring(fft.irfft2(power(surface.residuals(counts), shape), shape).ravel())
        total = counts.sum()
        values.append(1 + (products[held] / shares + total) / max(total * (total - 1), 1))
    pairs = shares * max(curve.count * (curve.count - 1), 1) / 2
    tails = np.array([[variance.alpha / 2], [1 - variance.alpha / 2]])
    lower, upper = special.gammaincinv(pairs + np.array([[0], [1]]), tails) / pairs
    distances = by_ring(overlap * lags)[held] / by_ring(overlap)[held]
    return PairCorrelation(distances, np.mean(values, axis=0).clip(0), lower, upper)
