"""Stretched spacing: the empty ellipse in the middle of a Fry (1979) plot.

If a pattern has no direction, a pair at a known distance falls in a given ellipse with a known
chance. So the ellipse that holds the fewest of the closest pairs has a binomial likelihood ratio.
"""

from __future__ import annotations

import numpy as np
from scipy.special import xlogy

from ..verdict import smooth_round

# An ellipse's half length is the distance within which there are so many pairs for each point.
PAIRS_PER_POINT = 0.25, 0.5, 1.0
WIDTHS = 0.6, 0.4, 0.25  # over its length

_NEIGHBOURS = 6
_SMOOTHING = 3.0  # degrees; it finds the middle of a run of equally empty ellipses


def closest_pairs(points: np.ndarray) -> np.ndarray:
    """The offsets between near neighbours, as complex numbers, shortest first."""
    from scipy.spatial import cKDTree

    count = min(_NEIGHBOURS, len(points) - 1)
    others = cKDTree(points, balanced_tree=False).query(points, count + 1)[1][:, 1:]
    first, which = np.nonzero(others > np.arange(len(points))[:, None])
    dx, dy = (points[others[first, which]] - points[first]).T
    return (dx + 1j * dy)[np.argsort(dx * dx + dy * dy, kind="stable")]


def half_lengths(points: np.ndarray) -> np.ndarray:
    pairs = closest_pairs(points)
    return np.array([abs(pairs[: _count(points, share)][-1]) for share in PAIRS_PER_POINT])


def hole_scores(points: np.ndarray) -> np.ndarray:
    """The root of twice the log likelihood ratio, by length, width and whole degree of the axis.

    It is negative where the ellipse holds more pairs than it should.
    """
    pairs = closest_pairs(points)
    return np.array(
        [
            [_scores(pairs[: _count(points, share)], width) for width in WIDTHS]
            for share in PAIRS_PER_POINT
        ]
    )


def _count(points: np.ndarray, share: float) -> int:
    return max(round(share * len(points)), 4)


def _scores(pairs: np.ndarray, width: float) -> np.ndarray:
    distance = np.abs(pairs) / max(abs(pairs[-1]), 1e-300)
    telling = (distance > width) & (distance < 1)  # nearer pairs are inside at any angle
    if not telling.any():
        return np.zeros(180)
    # A pair is inside while the axis is within `leeway` of its own direction.
    leeway = np.degrees(np.arcsin(np.sqrt((distance[telling] ** -2 - 1) / (width**-2 - 1))))
    angle = np.degrees(np.angle(pairs[telling])) % 180 + 180
    begins, ends = (np.ceil(angle + side * leeway).astype(int) for side in (-1, 1))
    inside = np.cumsum(np.bincount(begins, minlength=540) - np.bincount(ends, minlength=540))
    count, chance = smooth_round(inside.reshape(3, 180).sum(axis=0), _SMOOTHING), leeway / 90
    # The binomial distribution with the same mean and variance.
    expected = chance.sum()
    trials = expected**2 / np.sum(chance**2)
    outside = np.maximum(trials - count, 0)
    gain = xlogy(count, count / expected) + xlogy(outside, outside / (trials - expected))
    return np.sign(expected - count) * np.sqrt(2 * np.maximum(gain, 0))
