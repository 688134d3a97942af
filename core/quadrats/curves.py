"""A statistic by block size, its peaks, and its envelope from shuffled quadrats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from .. import limits
from ..errors import require
from ..inference.envelope import global_envelope, variance_envelope, variance_limits
from ..inference.monte_carlo import MonteCarlo
from ..progress import Progress, stages

Statistic = Callable[[Sequence[np.ndarray], Progress], np.ndarray]

_PROMINENCE = 0.15  # of the curve's highest value


@dataclass(frozen=True, eq=False)
class ShuffleTest:
    """Values against the same quadrats in random order. The limits are NaN without replicates.

    Shuffling destroys all pattern, so this tests only whether there is any. The envelope is global.
    """

    value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    p_value: float


def checked_series(*series: np.ndarray | None) -> list[np.ndarray]:
    """The series given, as floats, each missing wherever any of them is."""
    arrays = [np.asarray(values, float) for values in series if values is not None]
    require(len({a.shape for a in arrays}) == 1, "The series must have the same length.")
    limits.check_count(arrays[0].size, limits.MAX_CELLS, "quadrats", "Use larger ones.")
    known = np.all([np.isfinite(values) for values in arrays], axis=0)
    require(
        known.sum() >= 4,
        f"The series is too short: {known.sum()} quadrat(s) have values; at least 4 are needed.",
    )
    for values in arrays:
        require(
            np.ptp(values[known]) > 0,
            f"The values are constant (all {values[known][0]:g}), so they have no pattern. Check "
            "the field or band.",
        )
    return [np.where(known, values, np.nan) for values in arrays]


def block_sizes(largest: int, wanted: int | None, usual: int) -> np.ndarray:
    """1 to `wanted`, or else to as many of the `usual` as fit."""
    require(largest >= 1, "The series is too short for this method. It needs more quadrats.")
    require(
        wanted is None or 1 <= wanted <= largest,
        f"The series is too short for a block size of {wanted}; "
        f"the largest that fits is {largest}.",
    )
    return np.arange(1, (wanted or min(largest, usual)) + 1)


def shuffle_test(
    statistic: Statistic, series: Sequence[np.ndarray], test: MonteCarlo, progress: Progress
) -> ShuffleTest:
    """Test `statistic`. Missing quadrats stay put, and two species are shuffled separately."""
    observing, testing = stages(progress, [1, test.replicates])
    value = statistic(series, observing)
    require(
        np.isfinite(value).any(),
        "Every window touches a missing value, even at the smallest block size. Fill the gaps.",
    )
    if not test.replicates:
        return ShuffleTest(value, value * np.nan, value * np.nan, np.nan)
    task = partial(_shuffled, statistic, series)
    null = test.run(task, testing, footprint=100 * series[0].size)
    curves = np.nan_to_num([value, *null])
    if curves.min() < 0:  # a covariance
        envelope = global_envelope(curves[0], curves[1:], test.alpha, two_sided=True)
        band = np.array([envelope.lower, envelope.upper])
    else:
        envelope = variance_envelope(curves[0], curves[1:], test.alpha)
        band = variance_limits(envelope)
    decidable = np.isfinite(envelope.critical)
    lower, upper = np.where(decidable & np.isfinite(value), band, np.nan)
    return ShuffleTest(value, lower, upper, envelope.p_value)


def peaks(values: np.ndarray, first_counts: bool | None = None) -> np.ndarray:
    """The indices of clear maxima, in order.

    The last block size is none, since the curve may go on rising. Noise alone makes many curves
    highest at the first, so that is a peak only if it `first_counts`, or by default if it is alone.
    """
    from scipy.signal import find_peaks

    known = np.flatnonzero(np.isfinite(values))
    heights = np.r_[0, values[known].clip(0)]
    found = find_peaks((heights / (heights.max() or 1)).round(9), prominence=_PROMINENCE)[0] - 1
    first_counts = len(found) == 1 if first_counts is None else first_counts
    return known[found if first_counts else found[found > 0]]


def _shuffled(
    statistic: Statistic, series: Sequence[np.ndarray], rng: np.random.Generator, progress: Progress
) -> np.ndarray:
    copies, known = [values.copy() for values in series], ~np.isnan(series[0])
    for values in copies:
        values[known] = rng.permutation(values[known])
    return statistic(copies, progress)
