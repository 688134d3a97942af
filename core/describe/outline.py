"""The shape of the cloud of points itself, which no test of the pattern inside it can see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import Point

from ..area import StudyArea
from ..area.study_area import study_area
from ..axes import axial

_LONG = 2.0
LINE, _MAX_RATIO = 1e4, 1e6


@dataclass(frozen=True)
class Outline:
    """The standard deviational ellipse of `count` points."""

    direction: float
    ratio: float  # of its length to its width
    count: int

    @property
    def is_a_line(self) -> bool:
        return self.ratio >= LINE

    @property
    def clearly_long(self) -> bool:
        """At least twice as long as wide, and by Mauchly's test at 1% not a round cloud's luck."""
        chance = (2 * self.ratio / (1 + self.ratio**2)) ** (self.count - 2)
        return self.ratio >= _LONG and chance < 0.01


def outline_of(points: np.ndarray) -> Outline:
    """The ellipse that has the points' own variances.

    >>> outline_of(np.array([(0, 3), (0, -3), (1, 0), (-1, 0)]))
    Outline(direction=90.0, ratio=3.0, count=4)
    """
    (across, along), axes = np.linalg.eigh(np.cov(points.T))
    x, y = axes[:, 1]
    ratio = np.sqrt(along / max(across, along / _MAX_RATIO**2))
    direction = axial(round(float(np.degrees(np.arctan2(y, x))), 6))
    return Outline(direction, round(float(ratio), 6), len(points))


def round_a_line(points: np.ndarray, ratio: float = LINE) -> StudyArea | None:
    """A circle, for points that lie so nearly on one line that their hull will not do."""
    if len(points) < 3 or not np.ptp(points, axis=0).any() or outline_of(points).ratio < ratio:
        return None
    low, high = points.min(axis=0), points.max(axis=0)
    circle = study_area(Point((low + high) / 2).buffer(0.55 * np.hypot(*(high - low))))
    note = (
        "No study area was given, and the points lie along one line, so a circle round it is used. "
        "If only a strip was searched, give that as the study area."
    )
    return StudyArea(circle.geometry, (note,))
