"""Long lines in a pattern with no direction, so that the verdict can say that they are there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..axes import axis_along
from ..describe.contest import Contest
from ..describe.findings import Form
from ..progress import Progress
from .finder import find_lines

_POINTS = 1500  # that are searched
_LONG = 0.3  # of the area's size


@dataclass(frozen=True, eq=False)
class ScatteredLines:
    count: int
    p_value: float  # that of the search
    directions: np.ndarray
    points: list[np.ndarray]  # on each


def scattered_lines(contest: Contest, p_value: float, progress: Progress) -> ScatteredLines | None:
    """Clumps line up by chance, so the lines must hold most points, or show in the Fry plot too."""
    points, least = contest.points[:_POINTS], _LONG * contest.area.size
    found = find_lines(points, contest.area, progress, least)[0]
    lines = [line for line in found if line.is_plain and abs(np.diff(line.ends)[0]) > least]
    members = [points[line.members] for line in lines]
    if not lines or not (
        2 * sum(map(len, members)) > len(points) or contest.models()[0][0].form is Form.LINES
    ):
        return None
    spans = np.array([np.diff(line.ends)[0] for line in lines])
    return ScatteredLines(len(lines), p_value, axis_along(spans), members)
