"""Whether several directions are one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..axes import angle_between, axial, axial_difference

ALIKE = 15.0  # degrees to each side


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
