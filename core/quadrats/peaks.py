"""Which maxima of a curve are a scale of pattern, and not noise, a trend or an echo."""

from __future__ import annotations

import numpy as np
from scipy import special

from .curves import ShuffleTest

_PROMINENCE = 0.15  # of a peak's height
_BACKGROUND, _NEIGHBOURS = 6, 5  # a wave is so many times the median of so many on each side
_LEAK = 4  # times what a step or a slope puts into the shorter waves


def untested_peaks(values: np.ndarray) -> np.ndarray:
    """The indices of clear maxima, in order.

    The last block size is none, since the curve may go on rising. Noise alone makes many curves
    highest at the first, so that is a peak only if it is alone.
    """
    known = np.flatnonzero(np.isfinite(values))
    heights = values[known].clip(0)
    found = _maxima(heights, _PROMINENCE * heights.max())[0]
    return known[found if len(found) == 1 else found[found > 0]]


def peaks_beyond(values: np.ndarray, null: ShuffleTest, side: int = 1) -> np.ndarray:
    """The maxima that leave `null`'s envelope, or with a `side` of -1 the minima.

    They are sought in the excess over the null's middle, because the null itself can fall steeply
    with block size and hide them. A dip parts two peaks only if it is deeper than noise makes.
    """
    known = np.flatnonzero(np.isfinite(values + null.upper))
    limit = null.upper if side > 0 else null.lower
    own, centre, limit, tested = (side * v[known] for v in (values, null.centre, limit, null.value))
    excess = (own - centre).clip(0)
    found, drops = _maxima(excess, 0)
    needed = np.minimum(np.maximum(_PROMINENCE * excess, limit - centre), 0.999 * excess)
    tops = [_uphill(own, index) for index in found[drops >= needed[found]]]
    return known[sorted({top for top in tops if tested[top] > limit[top]})]


def has_room(sizes: np.ndarray, terms: int, length: int) -> np.ndarray:
    """Whether a template of so many blocks can move by half its length.

    A larger one sees only the middle of the data, and there a single step makes a peak.
    """
    return 1.5 * terms * sizes <= length


def waves_among(variances: np.ndarray) -> np.ndarray:
    """Which entries of a spectrum, from one cycle on, could be a wave that repeats.

    One cycle is no repeat. A trend, a step and a square wave's corners leak into shorter waves as
    1 / cycles^2, and irregular patches raise a broad hump. A wave must stand above all of those.
    """
    cycles, padded = np.arange(1, len(variances) + 1), np.r_[0, variances, 0]
    leak = np.r_[np.inf, np.maximum.accumulate(variances * cycles**2)][cycles // 2] / cycles**2
    waves = (variances >= np.maximum(padded[:-2], padded[2:])) & (variances > _LEAK * leak)
    waves &= variances > 1e-9 * variances.max()
    for index in np.flatnonzero(waves):
        first = max(index - _NEIGHBOURS, 0)
        around = np.delete(variances[first : index + _NEIGHBOURS + 1], index - first)
        waves[index] = variances[index] > _BACKGROUND * np.median(around)
    return waves


def without_trend(values: np.ndarray) -> np.ndarray | None:
    """A transect or grid less its best line or plane. None unless that is clearly not level."""
    known = np.isfinite(values)
    centred = values[known] - values[known].mean()
    places = np.array([place - place.mean() for place in np.nonzero(known)], np.float32)
    slopes = np.linalg.lstsq(places @ places.T.astype(float), places @ centred, rcond=None)[0]
    left = centred - slopes @ places
    share = np.clip(left @ left / (centred @ centred), 0, 1)
    if special.betainc((len(left) - 1 - values.ndim) / 2, values.ndim / 2, share) > 0.05:
        return None
    residuals = values.copy()
    residuals[known] = left if share > 1e-12 else 0
    return residuals


def _maxima(heights: np.ndarray, prominence: float) -> tuple[np.ndarray, np.ndarray]:
    """Each one's index and prominence. The first value may be one, but not the last."""
    from scipy.signal import find_peaks

    unit = heights.max(initial=0) or 1
    found, facts = find_peaks((np.r_[0, heights] / unit).round(9), prominence=prominence / unit)
    return found - 1, facts["prominences"] * unit


def _uphill(values: np.ndarray, start: int) -> int:
    """The maximum that `start` lies under, which unlike the excess does not vary with the seed.

    If there is none within a third of its block size, `start` stands.
    """
    low, high = start - (start + 1) // 3, min(start + 1 + (start + 1) // 3, len(values) - 1)
    top = low + int(values[low : high + 1].round(12).argmax())
    return top if low < top < high else start
