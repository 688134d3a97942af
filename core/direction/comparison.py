"""Whether several directions are one: roughly, or as nearly as their errors allow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from ..axes import angle_between, axial, axial_difference
from ..inference.envelope import holm

_LEAST_ERROR = 0.3  # degrees. Finer differences are of the survey, or of north between plots.
_MOST_PAIRED = 300  # directions that are compared pair by pair
ALIKE = 15.0  # degrees to each side


class Difference(NamedTuple):
    first: int
    second: int
    degrees: float
    half_width: float
    p_value: float  # allowing for the number of pairs


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare_directions` found.

    Attributes
    ----------
    p_value
        Small if they differ. NaN for a single direction.
    apart
        Those that have to be left out, the plainest first, before the rest agree.
    common, offsets
        The weighted mean of the rest, and each direction less that.
    """

    angles: np.ndarray
    errors: np.ndarray
    turn: float
    alpha: float
    p_value: float
    apart: tuple[int, ...]
    common: float
    offsets: np.ndarray

    def differences(self) -> list[Difference]:
        """Of every pair, the surest first, with p-values by Holm's method."""
        first, second = np.triu_indices(min(len(self.angles), _MOST_PAIRED), 1)
        degrees = np.abs(axial_difference(self.angles[first], self.angles[second], self.turn))
        errors = np.hypot(self.errors[first], self.errors[second])
        order = np.argsort(-degrees / errors, kind="stable")
        alone = 2 * ndtr(-degrees / errors)[order]
        p_values = np.maximum.accumulate(alone * np.arange(len(order), 0, -1)).clip(0, 1)
        columns = first, second, degrees, errors * ndtri(1 - self.alpha / 2)
        return [*map(Difference, *(each[order].tolist() for each in columns), p_values.tolist())]


def compare_directions(
    angles: np.ndarray, errors: np.ndarray, alpha: float = 0.05, turn: float = 180
) -> Comparison:
    """Cochran's Q test of `angles` with these standard `errors`, in degrees.

    They are axes, or with a `turn` of 360 bearings.

    >>> found = compare_directions(np.array([178.0, 2.0, 0.0, 20.0]), np.full(4, 2.0))
    >>> found.p_value < 0.001, found.apart, round(found.common) in (0, 180)
    (True, (3,), True)
    """
    angles, errors = np.asarray(angles, float), np.maximum(errors, _LEAST_ERROR)
    kept, p_values = np.ones(len(angles), bool), []
    apart: list[int] = []
    while True:
        common = _mean(angles[kept], errors[kept] ** -2.0, turn)
        offsets = axial_difference(angles, common, turn)
        squares = (offsets / errors) ** 2 * kept
        p_values.append(float(chdtrc(kept.sum() - 1, squares.sum())) if kept.sum() > 1 else np.nan)
        if not p_values[-1] <= alpha or kept.sum() == 2:
            break
        # A precise direction pulls the mean to itself, so its offset has less room to stray.
        room = 1 - np.minimum(errors**-2.0 / np.sum(errors[kept] ** -2.0), 1 - 1e-9)
        apart.append(int((squares / room).argmax()))
        kept[apart[-1]] = False
    return Comparison(angles, errors, turn, alpha, p_values[0], tuple(apart), common, offsets)


def weaker(sizes: np.ndarray, errors: np.ndarray, limits: np.ndarray, alpha: float) -> np.ndarray:
    """Holm's p-values for some groups having less of an effect than others have.

    The others have these `sizes` and `errors`. Those in question have only upper `limits`, each of
    which is taken as an interval round no effect, so that only a size beyond it can stand out.

    >>> (weaker(np.array([0.7]), np.array([0.1]), np.array([0.3, 0.7]), 0.05) < 0.05).tolist()
    [True, False]
    """
    weights = np.maximum(errors, 1e-9 * sizes) ** -2.0
    apart = np.hypot(weights.sum() ** -0.5, limits / ndtri(1 - alpha / 2))
    return holm(2 * ndtr(-np.average(sizes, weights=weights) / apart))


def _mean(angles: np.ndarray, weights: np.ndarray, turn: float) -> float:
    """That with the least weighted sum of squared differences."""
    starts = np.linspace(0, turn, 12, endpoint=False)[:, None]
    means = starts + (axial_difference(angles, starts, turn) @ weights / weights.sum())[:, None]
    return float(means[(axial_difference(angles, means, turn) ** 2 @ weights).argmin(), 0] % turn)


@dataclass(frozen=True)
class Agreement:
    """The axis that most of `count` directions lie near."""

    axis: float
    near: int  # how many are within `ALIKE` of it
    spread: float  # the farthest of those
    count: int

    @property
    def shared(self) -> bool:
        return self.near == self.count


def aligned(axes: Sequence[Sequence[float] | np.ndarray]) -> np.ndarray:
    """For things with several axes each, such as grids: the one of each that agrees with most.

    >>> aligned([[30.0, 120.0], [121.0, 29.0], [31.0]]).tolist()
    [30.0, 29.0, 31.0]
    """
    table = np.full((len(axes), max(map(len, axes))), np.nan)
    for row, own in zip(table, axes):
        row[: len(own)] = own
    turns = np.nan_to_num(angle_between(table[..., None], np.arange(180)), nan=180)
    # Where two are shared alike, that which most list first, and then the nearest to the first's.
    votes = (turns.min(axis=1) <= ALIKE).sum(axis=0) + (turns[:, 0] <= ALIKE).mean(axis=0) / 2
    common = np.argmax(votes - turns[0, 0] / 1e6)
    return table[np.arange(len(table)), turns[..., common].argmin(axis=1)]


def agreement(directions: np.ndarray) -> Agreement:
    """Find the arc of twice `ALIKE` that holds most of these axes, in degrees.

    >>> agreement(np.array([176.0, 2.0, 5.0, 90.0]))
    Agreement(axis=0.5, near=3, spread=4.5, count=4)
    """
    ordered = np.sort(axial(directions))
    ends = np.searchsorted(np.r_[ordered, ordered + 180], ordered + 2 * ALIKE, "right")
    first = int((ends - np.arange(len(ordered))).argmax())
    offsets = axial_difference(np.roll(ordered, -first)[: ends[first] - first], ordered[first])
    spread = float(offsets.max() / 2)
    return Agreement(float(axial(ordered[first] + spread)), len(offsets), spread, len(ordered))
