"""Blocks of ground, and intervals from leaving out each in turn (the jackknife)."""

from __future__ import annotations

import numpy as np
from scipy.special import stdtrit

from ..arrays import ratio
from ..axes import halved
from ..inference.variation import Variation

_FEWEST, _BLOCKS = 4, 32  # the fewest and the most
_BLOCK_POINTS = 6


def blocks_of(points: np.ndarray, weights: np.ndarray, foci: int) -> np.ndarray:
    """Each point's block, from halving the first `foci` repeatedly across their longer side."""
    most = _BLOCKS if foci == len(points) else _BLOCKS / 2
    block = np.zeros(len(points), np.intp)
    for level in range(int(np.log2(np.clip(foci / _BLOCK_POINTS, _FEWEST, most)))):
        for index in range(2**level):
            rows = np.flatnonzero(block == index)
            if len(own := rows[rows < foci]) > 1:
                places = points[:, np.ptp(points[own], axis=0).argmax()]
                own = own[np.argsort(places[own])]
                middle = np.searchsorted(np.cumsum(weights[own]), weights[own].sum() / 2)
                block[rows[places[rows] > places[own[min(middle, len(own) - 2)]]]] += 2**level
    return np.unique(block, return_inverse=True)[1]


def variation_of(points: np.ndarray, block: np.ndarray) -> Variation:
    """Of sums over the blocks that these points are in."""
    sums = np.column_stack([np.bincount(block, each) for each in (points - points[0]).T])
    return Variation(sums / np.bincount(block)[:, None])


def carrying(block: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """By block: whether its points' `waves` are half as well in step as the best block's."""
    cos, sin, count = (np.bincount(block, values) for values in (waves.real, waves.imag, None))
    coherence = ratio(np.hypot(cos, sin), count)
    return coherence >= min(coherence.max() / 2, np.sort(coherence)[-_FEWEST:][0])


def margin(values: np.ndarray, alpha: float) -> float:
    """Half an interval, from the estimate's `values` on all the ground and without each block."""
    freedom = len(values) - 2
    return float(stdtrit(freedom, 1 - alpha / 2) * np.sqrt(freedom * np.var(values[1:])))


def axis_of(doubled: np.ndarray, alpha: float) -> tuple[float, float]:
    """The direction of such values of a vector that turns twice as fast, and half its interval."""
    size, angle = abs(doubled[0]), np.angle(doubled[0])
    across = margin((doubled * np.exp(-1j * angle)).imag, alpha)
    half_width = np.degrees(np.arcsin(across / size)) / 2 if across < size else 90.0
    return float(halved(doubled[0])), float(half_width)
