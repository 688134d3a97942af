"""Stretched spacing: the empty ellipse in the middle of a Fry (1979) plot.

If a pattern has no direction, a pair at a known distance falls in a given ellipse with a known
chance. So the ellipse that holds the fewest of the closest pairs has a binomial likelihood ratio.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import xlogy

from ..arrays import ratio
from ..axes import axis_along, smooth_round
from .neighbours import nearest_neighbours

# An ellipse's half length is the distance within which there are so many pairs for each point.
PAIRS_PER_POINT = 0.25, 0.5, 1.0
WIDTHS = 0.6, 0.4, 0.25  # over its length

_NEIGHBOURS = 6
_SMOOTHING = 3.0  # degrees; it finds the middle of a run of equally empty ellipses


def _closest_pairs(points: np.ndarray) -> list[np.ndarray]:
    """For each of `PAIRS_PER_POINT`, the offsets between near neighbours, shortest first."""
    others = nearest_neighbours(points, _NEIGHBOURS, len(points))[1]
    first, which = np.nonzero(others > np.arange(len(points))[:, None])
    dx, dy = (points[others[first, which]] - points[first]).T
    pairs = (dx + 1j * dy)[np.argsort(dx * dx + dy * dy, kind="stable")]
    return [pairs[: max(round(share * len(points)), 4)] for share in PAIRS_PER_POINT]


def half_lengths(points: np.ndarray) -> np.ndarray:
    return np.array([abs(pairs[-1]) for pairs in _closest_pairs(points)])


def hole_scores(points: np.ndarray) -> np.ndarray:
    """The root of twice the log likelihood ratio, by length, width and whole degree of the axis.

    It is negative where the ellipse holds more pairs than it should.
    """
    return _scores(_closest_pairs(points), np.array(WIDTHS))


def _scores(closest: Sequence[np.ndarray], widths: np.ndarray) -> np.ndarray:
    """For each set of pairs, whose last gives the ellipse's half length, and each of `widths`."""
    pairs, sizes = np.concatenate(closest), [len(each) for each in closest]
    owner = np.repeat(np.arange(len(closest)), sizes)
    distance = np.abs(pairs)
    distance /= np.maximum(distance[np.cumsum(sizes) - 1], 1e-300)[owner]
    # Nearer pairs are inside at any angle.
    width, pair = ((distance > widths[:, None]) & (distance < 1)).nonzero()
    ellipse, shape = owner[pair] * len(widths) + width, (len(closest), len(widths), -1)
    # A pair is inside while the axis is within `leeway` of its own direction.
    leeway = np.degrees(np.arcsin(np.sqrt((distance[pair] ** -2 - 1) / (widths**-2 - 1)[width])))
    angle, ellipses = (axis_along(pairs) + 180)[pair], shape[0] * shape[1]
    turns = (np.ceil(angle + side * leeway).astype(int) + 540 * ellipse for side in (-1, 1))
    begins, ends = (np.bincount(degree, None, 540 * ellipses) for degree in turns)
    inside = np.cumsum(begins - ends).reshape(ellipses, 3, 180).sum(axis=1)
    count = smooth_round(inside, _SMOOTHING)
    # The binomial distribution with the same mean and variance.
    expected = np.bincount(ellipse, leeway / 90, ellipses)[:, None]
    squares = np.bincount(ellipse, (leeway / 90) ** 2, ellipses)[:, None]
    trials = ratio(expected**2, squares)
    outside = np.maximum(trials - count, 0)
    gain = xlogy(count, ratio(count, expected)) + xlogy(outside, ratio(outside, trials - expected))
    return (np.sign(expected - count) * np.sqrt(2 * np.maximum(gain, 0))).reshape(shape)
