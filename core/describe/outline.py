"""The shape of the cloud of points itself, which no test of the pattern inside it can see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import Point

from ..area import StudyArea
from ..area.study_area import study_area
from ..arrays import as_complex
from ..axes import angle_between, axial, halved

_LONG = 2.0
LINE, _MAX_RATIO = 1e4, 1e6
_FAR = 4.0  # standard deviations lengthwise, as the median distance shows them
_FEW = 0.1  # of the points: the most that are far, or 3
_GAP = 1.5  # the ratio of distances by which a group of more than 3 stands apart
_TURNED, _CHANGED = 5.0, 1.25  # the degrees, or the factor in a length, by which far points decide


@dataclass(frozen=True)
class Moments:
    """Of weighted places, which are complex. Each variance is divided by the total weight."""

    centre: complex
    direction: float
    major: float  # the standard deviations along that direction and across it
    minor: float

    @classmethod
    def of(cls, places: np.ndarray, weights: np.ndarray) -> Moments:
        centre = np.average(places, weights=weights)
        spread = np.average(np.abs(places - centre) ** 2, weights=weights)
        axis = np.average((places - centre) ** 2, weights=weights)
        major, minor = np.sqrt(np.maximum(spread + np.array([1, -1]) * abs(axis), 0) / 2).tolist()
        direction = axial(round(float(halved(axis)), 6))
        return cls(complex(centre), direction, major, max(minor, major / _MAX_RATIO))

    @property
    def ratio(self) -> float:
        return round(self.major / self.minor, 6) if self.major else 1.0

    def turned(self, places: np.ndarray) -> np.ndarray:
        """From the centre, along the long axis and across it."""
        return (places - self.centre) * np.exp(-1j * np.radians(self.direction))

    def distances(self, places: np.ndarray) -> np.ndarray:
        """Mahalanobis's, in standard deviations."""
        own = self.turned(places)
        return np.hypot(own.real, own.imag * self.ratio) / (self.major or np.inf)


def deciding(places: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Which of the `places` are the few far ones that decide their ellipse. Mostly none are."""
    away = np.abs(places - np.median(places.real) - 1j * np.median(places.imag))
    most = min(max(int(_FEW * len(places)), 3), len(places) // 4)
    farthest = np.sort(away)[-most - 1 :]
    # In a thin normal cloud, the median distance is 0.67 standard deviations.
    apart = (farthest[1:] > _GAP * farthest[:-1]) | (np.arange(most) >= most - 3)
    far = away >= farthest[1:][apart & (farthest[1:] > _FAR * np.median(away) / 0.67)].min(
        initial=np.inf
    )
    far &= far.sum() <= most
    if not far.any():
        return far
    whole, rest = Moments.of(places, weights), Moments.of(places[~far], weights[~far])
    is_turned = rest.ratio > _CHANGED and angle_between(whole.direction, rest.direction) > _TURNED
    is_changed = whole.major > _CHANGED * rest.major or whole.minor > _CHANGED * rest.minor
    return far & (is_turned or is_changed)


@dataclass(frozen=True)
class Outline:
    """The standard deviational ellipse of `count` points."""

    direction: float
    ratio: float  # of its length to its width
    count: int
    far: int = 0  # further points, which would decide it, and are left out
    with_far: Moments | None = None

    @property
    def is_a_line(self) -> bool:
        return self.ratio >= LINE

    @property
    def clearly_long(self) -> bool:
        """At least twice as long as wide, and by Mauchly's test at 1% not a round cloud's luck."""
        return self.ratio >= _LONG and roundness(self.ratio, self.count) < 0.01


def roundness(ratio: float, count: float) -> float:
    """Mauchly's p-value, that so many points of a round normal cloud have such a `ratio`."""
    return (2 * ratio / (1 + ratio**2)) ** max(count - 2, 0)


def outline_of(points: np.ndarray) -> Outline:
    """The ellipse that has the points' own variances, but for any few far ones that decide it.

    >>> outline = outline_of(np.array([(0, 3), (0, -3), (1, 0), (-1, 0)]))
    >>> outline.direction, outline.ratio
    (90.0, 3.0)
    """
    places, weights = as_complex(points), np.ones(len(points))
    far = deciding(places, weights)
    own, count = Moments.of(places[~far], weights[~far]), int(far.sum())
    whole = Moments.of(places, weights) if count else None
    return Outline(own.direction, own.ratio, len(points) - count, count, whole)


def round_a_line(points: np.ndarray, ratio: float = LINE) -> StudyArea | None:
    """A circle, for points that lie so nearly on one line that their hull will not do."""
    if len(points) < 3 or Moments.of(as_complex(points), np.ones(len(points))).ratio < ratio:
        return None
    low, high = points.min(axis=0), points.max(axis=0)
    circle = study_area(Point((low + high) / 2).buffer(0.55 * np.hypot(*(high - low))))
    note = (
        "No study area was given, and the points lie along one line, so a circle round it is used. "
        "If only a strip was searched, give that as the study area."
    )
    return StudyArea(circle.geometry, (note,))
