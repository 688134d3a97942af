"""Sets of directions: the distinct peaks of a mixture of von Mises distributions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from ..arrays import shares
from .circular import concentration

BINS = 360  # round the circle, on which axes are doubled
UNITS = np.exp(2j * np.pi * np.arange(BINS) / BINS)
MOST_SETS = 3
_DIP = 0.25  # of a peak's height, by which the density must fall before it rises to a higher one
_PLAIN = 3.0  # standard errors
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class DirectionSet:
    """In degrees. The `spread` is the circular standard deviation of its own directions."""

    azimuth: float
    half_width: float
    share: float  # of all the weight
    spread: float
    is_general: bool  # whether it stands out against how much it varies across the ground


def find_sets(histogram: np.ndarray, count: float) -> np.ndarray:
    """By set and bin, the share of that bin's directions that are of it. The largest is first.

    `count` is the number of independent directions. The mixture has an even background, and as
    many components as the Bayesian information criterion allows. A set that is skewed or peaked
    takes several, so those under one peak are one set.
    """
    histogram, mixture = histogram / histogram.sum(), np.full((1, BINS), 1 / BINS)
    best = mixture, -np.inf
    for components in range(1, MOST_SETS + 3):
        options = (
            _fitted(histogram, _grown(histogram, mixture, width), count) for width in (6, 30)
        )
        mixture = max(options, key=lambda each: histogram @ np.log(each.sum(axis=0)))
        score = count * histogram @ np.log(mixture.sum(axis=0)) - 3 / 2 * components * np.log(count)
        if score < best[1] - np.log(count):
            break
        best = max(best, (mixture, score), key=lambda each: each[1])
    members = _by_peak(best[0], count * histogram)
    sizes = members @ histogram
    order = np.argsort(-sizes, kind="stable")[:MOST_SETS]
    return members[order[sizes[order] >= min(_LEAST_SHARE, sizes.max())]]


def _grown(histogram: np.ndarray, mixture: np.ndarray, width: float) -> np.ndarray:
    """With one more component, of that `width` in bins, where the data exceed it most."""
    excess = gaussian_filter1d(histogram - mixture.sum(axis=0), width, mode="wrap")
    new = gaussian_filter1d(1.0 * (np.arange(BINS) == excess.argmax()), width, mode="wrap")
    return np.vstack([0.8 * mixture, 0.2 * new])


def _fitted(histogram: np.ndarray, mixture: np.ndarray, count: float) -> np.ndarray:
    """By the EM algorithm. Rows are each component's density times its share; the first is even."""
    for _ in range(80):
        owned = histogram * mixture / mixture.sum(axis=0)
        sizes, sums = owned.sum(axis=1) + 1e-12, np.sum(owned[1:] * UNITS, axis=1)
        # A fraction of a direction at random keeps a component from closing on one that recurs.
        kappa = np.r_[0, concentration(np.abs(sums) / (sizes[1:] + 0.1 / count))][:, None]
        cosines = (UNITS * np.exp(-1j * np.angle(np.r_[1, sums]))[:, None]).real
        mixture = sizes[:, None] * shares(np.exp(kappa * (cosines - 1)))
    return mixture


def _by_peak(mixture: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each component goes to the peak of the whole density that is nearest to its own."""
    density = mixture.sum(axis=0)
    thrice = np.tile(density, 3)
    tops = find_peaks(thrice, prominence=_DIP * thrice)[0]
    tops = np.union1d(tops[tops // BINS == 1] - BINS, density.argmax())
    tops = _distinct(tops, density, counts)
    peak = (UNITS[mixture[1:].argmax(axis=1), None] / UNITS[tops]).real.argmax(axis=1)
    return (peak == np.arange(len(tops))[:, None]) @ mixture[1:] / density


def _distinct(tops: np.ndarray, density: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Those from which the `counts` themselves plainly dip, on the way to any higher one."""

    def dips(top: int, other: int) -> bool:
        steps = (other - top + BINS // 2) % BINS - BINS // 2
        between = top + np.sign(steps) * np.arange(abs(steps))
        window = np.arange(-(abs(steps) // 6), abs(steps) // 6 + 1)
        lowest = between[density[between % BINS].argmin()]
        *highs, low = (counts[(each + window) % BINS].sum() for each in (top, other, lowest))
        high = np.sqrt(np.prod(highs))
        return bool(high - low > _PLAIN * np.sqrt(high / 2 + low))

    kept: list[int] = []
    for top in tops[np.argsort(-density[tops])]:
        kept += [top] * all(dips(top, other) for other in kept)
    return np.array(kept)


def histogram_of(turns: np.ndarray, weights: np.ndarray, step: float) -> np.ndarray:
    """Of directions in whole turns, smoothed over any `step` that they were rounded to."""
    counts = np.bincount(bins_of(turns), weights, BINS)
    return gaussian_filter1d(counts, step * BINS / 2, mode="wrap") if step else counts


def bins_of(turns: np.ndarray) -> np.ndarray:
    return np.round(turns * BINS).astype(np.intp) % BINS
