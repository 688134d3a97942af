"""Whether long lines prefer a direction, or only are there.

The null model has no long lines, so any set of them is significant against it. Here the lines are
found one by one, and each counts once in the test of their angles.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ratio
from ..axes import angle_between, halved
from ..pairs.rings import Turn
from ..progress import Progress, stages
from ..study import Study
from .angles import joined_up, offsets_of, preference
from .finder import find_lines

_POINTS = 1500  # that are searched
_LONG = 0.3  # of the area's size
_MOST = 0.6  # of the points
_ONE_SET = 10.0  # degrees to each side
_RULING = 0.8  # if two sets hold this share of the lines' length, they are the direction anyway


@dataclass(frozen=True, eq=False)
class ScatteredLines:
    count: int
    p_value: float  # that they prefer one or two directions
    directions: np.ndarray
    points: list[np.ndarray]  # on each


def scattered_lines(
    study: Study, seen: bool, progress: Progress, turn: Turn | None = None
) -> ScatteredLines | None:
    """None unless there are long lines that keep no angle to east, or to a `turn`.

    Clumps line up by chance, so lines must hold most of the points unless the Fry plot has `seen`
    lines too.
    """
    points, least = study.steady[:_POINTS], _LONG * study.area.size
    finding, testing = stages(progress, [3, 1])
    found = find_lines(points, study.area, finding, least)[0]
    lines = [line for line in found if line.is_plain and abs(np.diff(line.ends)[0]) > least]
    members = [points[line.members] for line in lines]
    if len(lines) < 3 or not (seen or sum(map(len, members)) > _MOST * len(points)):
        return None
    ends = np.array([line.ends for line in lines])
    if _share_of_two_sets(offsets_of(ends, turn)) >= _RULING:
        return None
    p_value = preference(study, joined_up(ends), testing, turn).p_value
    if not p_value > study.test.alpha:
        return None
    return ScatteredLines(len(lines), p_value, halved(offsets_of(ends)), members)


def _share_of_two_sets(offsets: np.ndarray) -> float:
    """The most of the lines' length that two narrow arcs can hold."""
    angles, lengths = halved(offsets), np.abs(offsets)
    within = angle_between(angles, angles[:, None] + _ONE_SET) <= _ONE_SET + 1e-9
    first = within[(within @ lengths).argmax()]
    return float(ratio(first @ lengths + ((within & ~first) @ lengths).max(), lengths.sum()))
