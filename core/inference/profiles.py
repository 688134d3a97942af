"""From a curve over directions and its replicates to a verdict, for all the direction tools."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np

from ..area.waves import Wave
from ..arrays import ratio
from ..axes import angle_between, smooth_round
from ..nulls.choice import NullModel
from .envelope import global_envelope

_SMOOTHING = 6.0  # degrees over which the null's mean and spread are steadied
RESOLUTION = 10.0  # peaks closer than this many degrees are one


@dataclass(frozen=True)
class Peak:
    """A direction that stands out."""

    direction: float
    distance_class: int  # from 0
    relative: float  # the statistic as a multiple of its null mean
    p_value: float  # allowing for every direction and class; NaN without a test
    significant: bool
    scale: float = np.nan  # the wavelength, from the tools that have one


@dataclass(frozen=True, eq=False)
class Profile:
    """A statistic by distance class and direction, and what the test makes of it.

    Without replicates, `p_value`, `p_values`, `null_mean` and the envelopes are NaN.
    """

    directions: np.ndarray
    value: np.ndarray
    null_mean: np.ndarray
    envelope: np.ndarray  # global: `value` exceeds it somewhere just when the test is significant
    relative: np.ndarray  # value / null_mean; without a test, scaled to a mean of 1
    relative_envelope: np.ndarray
    p_values: np.ndarray
    p_value: float
    alpha: float
    dominant: Peak
    peaks: tuple[Peak, ...]  # every distinct significant direction, strongest first

    @classmethod
    def of_data(
        cls,
        relative: np.ndarray,
        p_values: np.ndarray,
        peaks: Sequence[Peak],
        alpha: float,
        turn: float = 180,
    ) -> Profile:
        """A rose that shows the data, over so many degrees, and has no envelope of its own.

        The first of the `peaks` has the test's p-value.
        """
        blank, p_value = np.full(relative.shape, np.nan), peaks[0].p_value
        return cls(
            directions=np.arange(relative.shape[1]) * turn / relative.shape[1],
            value=relative,
            null_mean=np.ones(relative.shape) if np.isfinite(p_value) else blank,
            envelope=blank,
            relative=relative,
            relative_envelope=blank,
            p_values=p_values,
            p_value=p_value,
            alpha=alpha,
            dominant=peaks[0],
            peaks=tuple(peak for peak in peaks if peak.significant),
        )

    @property
    def significant(self) -> bool:
        return bool(self.p_value <= self.alpha)

    @property
    def direction(self) -> float:
        return self.dominant.direction

    @property
    def has_sides(self) -> bool:
        """Whether its directions go all the way round, and not only half."""
        return bool(self.directions[-1] >= 180)

    def with_peaks(self, change: Callable[[Peak], Peak]) -> Profile:
        return replace(self, dominant=change(self.dominant), peaks=tuple(map(change, self.peaks)))


def at_strongest_scale(
    scales: np.ndarray, strength: np.ndarray, waves: Sequence[Wave], peak: Peak
) -> Peak:
    """`peak` with the scale at which `strength`, by scale and whole degree, is greatest.

    Sharp rows are as strong at a half or a third of their spacing, so they get that spacing.
    """
    scale = float(scales[strength[:, round(peak.direction)].argmax()])
    for wave in waves:
        along = angle_between(wave.direction, peak.direction) < 3
        if along and scale < 0.7 * wave.wavelength <= 0.7 * scales.max():
            scale = wave.wavelength
    return replace(peak, scale=scale)


def is_new(direction: float, peaks: Sequence[Peak]) -> bool:
    """Whether `direction` can be told apart from every one of `peaks`."""
    known = np.array([peak.direction for peak in peaks])
    return bool((angle_between(known, direction) >= RESOLUTION).all())


def judge(
    value: np.ndarray,
    curve: np.ndarray,
    replicates: np.ndarray,
    null_model: NullModel,
    alpha: float,
    *,
    locator: np.ndarray,
    reach: float = 2.0,
    drift: float = 4.0,
) -> Profile:
    """Test `curve`, by class and direction, and express the result in the units of `value`.

    `curve` and its `replicates` are the statistic divided by what the area's shape alone would
    give. The isotropic null compares only their shapes, each scaled to a mean of 1: that makes the
    test insensitive to how exactly the model matches the strength of the clustering.

    A peak is then moved, by steps of at most `reach` degrees, to the top of `locator`, which may
    be finer than `curve`, so that its place does not depend on the replicates. It stays within
    `drift` or `reach` degrees of its petal of the rose. The dominant one has the longest petal.
    """
    directions = np.arange(curve.shape[1]) * 180 / curve.shape[1]
    if null_model == NullModel.ISOTROPIC or not len(replicates):
        curve = shape_of(curve)
    if len(replicates):
        replicates = shape_of(replicates) if null_model == NullModel.ISOTROPIC else replicates
        smooth = partial(smooth_round, degrees=_SMOOTHING)
        test = global_envelope(curve, replicates, alpha, smooth=smooth)
        p_values, centre = test.adjusted_p, smooth(replicates.mean(axis=0))
        upper = test.upper if np.isfinite(test.critical) else np.full(curve.shape, np.nan)
        relative = ratio(curve, centre)
    else:
        p_values = centre = upper = np.full(curve.shape, np.nan)
        relative = curve

    def peak(ring: int, index: int) -> Peak:
        step = 180 / locator.shape[1]
        start = round(directions[index] / step)
        away = angle_between(np.arange(locator.shape[1]) * step, start * step)
        near = np.where(away <= max(reach, drift), locator[ring], -np.inf)
        top = climb(near, start, round(reach / step))
        p = float(p_values[ring, index])
        return Peak(top * step, ring, float(relative[ring, index]), p, p <= alpha)

    # Against the published null, clustering can lift the whole curve over the envelope. Beyond the
    # strongest direction, a peak must then rise as far above the curve's own level.
    lifted = null_model == NullModel.RANDOM
    level = np.maximum(np.median(relative, axis=1, keepdims=True), 1) if lifted else 1.0
    beyond = p_values <= alpha
    strongest = relative == relative.max(where=beyond, initial=-np.inf)
    eligible = beyond & ((curve / level > upper) | strongest)
    peaks: list[Peak] = []
    for ring, index in distinct_maxima(relative, relative / level, eligible):
        found = peak(ring, index)
        if is_new(found.direction, [other for other in peaks if other.distance_class == ring]):
            peaks.append(found)
    ring, index = divmod(int(relative.argmax()), len(directions))
    units = ratio(value, curve)
    return Profile(
        directions=directions,
        value=value,
        null_mean=centre * units,
        envelope=upper * units,
        relative=relative,
        relative_envelope=upper / np.where(centre > 0, centre, np.nan),
        p_values=p_values,
        p_value=float(p_values.min()),
        alpha=alpha,
        dominant=peaks[0] if peaks else peak(ring, index),
        peaks=tuple(peaks),
    )


def climb(curve: np.ndarray, index: int, steps: int) -> int:
    """The nearest place round the circle with nothing higher within `steps` of it."""
    while True:
        window = np.arange(index - steps, index + steps + 1) % len(curve)
        best = int(window[curve[window].argmax()])
        if curve[best] <= curve[index]:
            return index
        index = best


def shape_of(curves: np.ndarray) -> np.ndarray:
    """Each curve scaled to a mean of 1."""
    level = curves.mean(axis=-1, keepdims=True)
    return np.where(level > 0, ratio(curves, level), 1.0)


def distinct_maxima(
    score: np.ndarray, relative: np.ndarray, eligible: np.ndarray
) -> list[tuple[int, int]]:
    """(class, direction) by falling score, keeping those cut off from every stronger one.

    Cut off means that the excess over the null mean falls to half on the way.
    """
    count = score.shape[1]
    found, seen = [], np.zeros(score.shape, bool)
    for flat in np.flatnonzero(eligible)[np.argsort(-score[eligible], kind="stable")]:
        ring, index = divmod(int(flat), count)
        high = np.roll(relative[ring] - 1 > (relative[ring, index] - 1) / 2, -index)
        hill = np.logical_and.accumulate(high) | np.logical_and.accumulate(high[::-1])[::-1]
        if not (seen[ring] & np.roll(hill, index)).any():
            found.append((ring, index))
        seen[ring, index] = True
    return found
