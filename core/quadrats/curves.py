"""A statistic by block size, and its envelope from rearranged quadrats."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Callable

import numpy as np

from .. import limits
from ..errors import counted, require
from ..inference.envelope import global_envelope, variance_envelope, variance_limits
from ..inference.monte_carlo import MonteCarlo
from ..progress import Progress, stages
from .rearranging import BlockShuffle, Rearrangement, Series, shifted, shuffled

Statistic = Callable[[Series, Progress], np.ndarray]


@dataclass(frozen=True, eq=False)
class ShuffleTest:
    """Values against the same quadrats rearranged. The limits are NaN without replicates.

    Shuffling single quadrats tests only whether there is any pattern. The envelope is global.
    """

    value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    p_value: float
    centre: np.ndarray = field(default_factory=lambda: np.empty(0))
    significant: bool = False

    @property
    def was_run(self) -> bool:
        return not np.isnan(self.p_value)

    def row(self, index: int) -> ShuffleTest:
        """One of several curves that were tested together."""
        curves = ("value", "lower", "upper", "centre")
        return replace(self, **{name: getattr(self, name)[index] for name in curves})


def checked_series(*series: np.ndarray | None) -> list[np.ndarray]:
    """The series given, as floats, each missing wherever any of them is."""
    arrays = [np.asarray(values, float) for values in series if values is not None]
    require(len({a.shape for a in arrays}) == 1, "The series must have the same length or grid.")
    limits.check_count(arrays[0].size, limits.MAX_CELLS, "quadrats", "Use larger ones.")
    known = np.all([np.isfinite(values) for values in arrays], axis=0)
    require(
        known.sum() >= 4,
        f"The series is too short: it has {counted(known.sum(), 'value')}, and needs at least 4.",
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


class Shuffled:
    """A result whose `test` is a `ShuffleTest`, or None."""

    @property
    def p_value(self) -> float:
        return self.test.p_value if self.test else np.nan  # type: ignore[attr-defined]


def shuffle_test(
    statistic: Statistic,
    series: Series,
    test: MonteCarlo,
    progress: Progress,
    rearrange: Rearrangement = shuffled,
    scales: np.ndarray | None = None,
) -> ShuffleTest:
    """Test `statistic`, a variance unless `shifted`, at its `scales` beyond any blocks kept whole.

    A rearrangement that keeps some of the pattern may add variance of its own where it cuts it. So
    against one of those only an excess counts, and the lower limit is 0.
    """
    observing, testing = stages(progress, [1, test.replicates])
    value = statistic(series, observing)
    require(
        np.isfinite(value).any(),
        "Every window touches a missing value, even at the smallest block size. Fill the gaps.",
    )
    if not test.replicates:
        return ShuffleTest(value, value * np.nan, value * np.nan, np.nan, value * np.nan)
    tested = np.isfinite(value)
    if isinstance(rearrange, BlockShuffle):
        tested &= np.asarray(scales) > rearrange.size
    require(
        tested.any(),
        "Nothing that is examined is larger than the blocks that are kept together. Keep smaller "
        "ones together, or examine larger scales.",
    )
    task = partial(_rearranged, statistic, rearrange, series)
    null = test.run(task, testing, footprint=100 * series[0].size * len(series))
    curves = np.nan_to_num([value, *null]) * tested
    if rearrange is shifted:
        envelope = global_envelope(curves[0], curves[1:], test.alpha, two_sided=True)
        band, centre = np.array([envelope.lower, envelope.upper]), envelope.centre
    else:
        two_sided = rearrange is shuffled
        envelope = variance_envelope(curves[0], curves[1:], test.alpha, two_sided=two_sided)
        band, centre = variance_limits(envelope), envelope.centre**3
        band[0] *= two_sided
    lower, upper = np.where(np.isfinite(envelope.critical) & tested, band, np.nan)
    significant = envelope.p_value <= test.alpha
    return ShuffleTest(value, lower, upper, envelope.p_value, centre, significant)


def _rearranged(
    statistic: Statistic,
    rearrange: Rearrangement,
    series: Series,
    rng: np.random.Generator,
    progress: Progress,
) -> np.ndarray:
    return statistic(rearrange(series, rng), progress)
