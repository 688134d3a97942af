"""Whether long lines prefer a direction, or only are there.

The null model has no long lines, so any set of them is significant against it. Here the lines are
found one by one, and their angles are compared with angles drawn at random.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import unit_vectors
from ..axes import axial_difference

_POINTS = 1500
_DIRECTIONS = np.arange(0, 180, 0.5)
_BIN = 0.01  # of the area's size. A line is two bins wide, and is compared with four on each side.
_EVIDENCE = 11.0  # the log likelihood ratio that a line needs, after so many were tried
_LEAST_STRETCHES = 8  # of four bins, that its points must be spread over; two clumps are no line
_MOST_TRIES = 40
_ONE_SET = 10.0  # degrees to each side
_RULING = 0.8  # if two sets hold this share of the lines' points, they are the direction anyway
_MOST = 0.6
_MEDIAN_SQUARE = 0.455  # of a standard normal value
_CROSSING = 1.5  # lines that cross the strips aslant make them differ that much
_DRAWS = 999


@dataclass(frozen=True, eq=False)
class ScatteredLines:
    count: int
    p_value: float  # that they prefer one or two directions
    directions: np.ndarray
    points: list[np.ndarray]  # on each


def scattered_lines(
    points: np.ndarray, size: float, alpha: float, rng: np.random.Generator, seen: bool
) -> ScatteredLines | None:
    """None unless there are long lines at many angles. `points` must be in random order.

    Clumps line up by chance, so lines must hold most of the points unless the Fry plot has `seen`
    lines too.
    """
    points = points[:_POINTS]
    angles, members, on = _long_lines((points - points.mean(axis=0)) / size)
    if len(angles) < 3 or not (seen or members.sum() > _MOST * len(points)):
        return None
    held = _in_two_sets(np.vstack([angles, rng.uniform(0, 180, (_DRAWS, len(angles)))]), members)
    p_value = float(np.mean(held >= held[0] - 1e-9))
    if p_value <= alpha or held[0] >= _RULING * members.sum():
        return None
    return ScatteredLines(len(angles), p_value, angles, [points[each] for each in on])


def _long_lines(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """Their directions, numbers of points and points, by Hough's transform, one after another."""
    from scipy.ndimage import correlate1d
    from scipy.special import xlogy

    across = unit_vectors(_DIRECTIONS + 90) @ points.T / _BIN
    bins = np.floor(across - across.min(axis=1, keepdims=True)).astype(np.intp).clip(0, 1000)
    shape = len(_DIRECTIONS), bins.max() + 1
    cells = bins + shape[1] * np.arange(shape[0])[:, None]
    left, lines, taken = np.ones(len(points), bool), [], []

    def counts() -> np.ndarray:
        return np.bincount(cells[:, left].ravel(), minlength=np.prod(shape)).reshape(shape) * 1.0

    def beside(values: np.ndarray) -> np.ndarray:
        sides = [1] * 4 + [0] * 9, [0] * 9 + [1] * 4
        return np.maximum(*(correlate1d(values, side, mode="constant") for side in sides)) / 2

    at_first, least = beside(first_counts := counts()), _EVIDENCE * _clumping(first_counts)
    for _ in range(_MOST_TRIES):
        on = correlate1d(now := counts(), [0, 1, 1], mode="constant")
        due = (
            np.maximum(beside(now), at_first * left.mean()) + 1
        )  # ground just emptied is no contrast
        evidence = (xlogy(on, on / due) - on + due) * (on > due)
        direction, first = np.unravel_index(evidence.argmax(), shape)
        if evidence.max() < least:
            break
        members = left & (np.abs(bins[direction] - first - 0.5) < 2)
        along = points[members] @ unit_vectors(_DIRECTIONS[direction])
        stretches = np.bincount(((along - along.min()) / (4 * _BIN)).astype(int))
        if stretches.sum() ** 2 > _LEAST_STRETCHES * stretches @ stretches:
            lines.append((_DIRECTIONS[direction], members.sum() - due[direction, first] / 2))
            taken.append(members)
        left &= ~members
    angles, sizes = np.reshape(lines, (-1, 2)).T
    return angles, sizes, taken


def _clumping(counts: np.ndarray) -> float:
    """How many times more neighbouring strips usually differ than they would by chance alone.

    A strip gains or loses a whole clump at a time. The few strips that hold lines do not count.
    """
    one, other = counts[:, :-5] + counts[:, 1:-4], counts[:, 4:-1] + counts[:, 5:]
    squares = ((one - other) ** 2 / np.maximum(one + other, 1))[np.minimum(one, other) > 0]
    return max(float(np.median(np.r_[squares, 0])) / _MEDIAN_SQUARE / _CROSSING, 1.0)


def _in_two_sets(angles: np.ndarray, members: np.ndarray) -> np.ndarray:
    """For each row of angles, the most members that two narrow arcs can hold."""
    starts = axial_difference(angles[:, None], angles[..., None] + _ONE_SET)
    within = np.abs(starts) <= _ONE_SET + 1e-9  # by row, first line of the arc, and line
    first = within[np.arange(len(angles)), (within @ members).argmax(axis=1)]
    return first @ members + ((within & ~first[:, None]) @ members).max(axis=1)
