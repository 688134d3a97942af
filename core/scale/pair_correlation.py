"""The pair correlation function, to set beside the variance (Detto and Muller-Landau, figure 1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from ..fourier import power
from .variance import Curve, VarianceResult

_CLASSES = 20


@dataclass(frozen=True, eq=False)
class PairCorrelation:
    """g(r): the density of neighbours at each distance, over that in a random pattern.

    `lower` and `upper` hold 1 - alpha of random patterns at each distance alone.
    """

    distances: np.ndarray
    value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def pair_correlation(variance: VarianceResult, curve: Curve) -> PairCorrelation:
    """From the counts in cells, out to half the largest scale, averaged over the censuses.

    It is Landy and Szalay's (1993) estimator, which allows for any outline and varies no more than
    the number of pairs does.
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
