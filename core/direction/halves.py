"""The standard error of a direction that was found on a grid, from halves of its ground."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..axes import axial_difference

_BLOCKS, _HALVES = 4, 20  # along a side, and in all
_REACH = 45.0  # degrees from the direction, beyond which a peak is another's
_ROUNDING = 0.5  # directions are in whole degrees


def error_from_halves(
    residuals: np.ndarray, locator: Callable[[np.ndarray], np.ndarray], direction: float
) -> float:
    """An estimate from half the ground strays from the whole's as far as that does from the truth.

    `locator` gives a curve by whole degree, whose top is the direction.
    """
    rng, strays = np.random.default_rng(0), []
    rows, columns = (np.arange(count) * _BLOCKS // count for count in residuals.shape)
    turns = axial_difference(np.arange(180), direction)
    for _ in range(_HALVES // 2):
        half = (rng.permutation(_BLOCKS**2) % 2)[rows[:, None] * _BLOCKS + columns]
        for kept in half, 1 - half:
            curve = np.where(np.abs(turns) <= _REACH, locator(residuals * kept), -np.inf)
            strays.append(turns[curve.argmax()])
    return float(np.sqrt(np.mean(np.square(strays)) + _ROUNDING**2))
