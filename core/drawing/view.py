"""What words and figures need to know of the ground: its north, its unit and its names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..area.planes import Bounds, Plane
from ..axes import axial, whole_degree
from ..inference.profiles import Profile

_COMPASS = ("N-S", "NNE-SSW", "NE-SW", "ENE-WSW", "E-W", "WNW-ESE", "NW-SE", "NNW-SSE")
_SIDES = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class Labels(NamedTuple):
    """What only the toolbox knows."""

    intensity: str = ""  # the name of its layer
    reference: str = ""  # that of a layer, or an azimuth as it was typed
    overruled_at: float | None = None  # a group's q-value, if only its own p-value is significant
    sloping: bool = False  # whether the reference is the slope of a raster of heights
    yes: str = ""  # the text that counts as 1 in a field of two values


@dataclass(frozen=True)
class View:
    """Azimuths are read at the `centre`."""

    frame: Plane
    centre: np.ndarray
    bounds: Bounds
    labels: Labels

    @property
    def unit(self) -> str:
        return self.frame.unit

    def finds(self, profile: Profile) -> bool:
        """Whether it is significant, and among any groups too."""
        return profile.significant and not self.labels.overruled_at

    @property
    def radius(self) -> float:
        return radius_for(self.bounds)

    @property
    def north(self) -> float:
        """Its direction on the plane, in degrees anticlockwise from the plane's east."""
        return (self.direction_of(0) + 90) % 360 - 90

    def bearings(self, directions: Any) -> dict[str, np.ndarray]:
        """The `direction` and `azimuth` columns."""
        directions = np.asarray(directions, float)
        return {"direction": directions, "azimuth": self.frame.azimuth(directions, self.centre)}

    def azimuth(self, direction: float) -> float:
        return float(self.frame.azimuth(direction, self.centre)[0])

    def bearing(self, direction: float) -> float:
        return float(self.frame.bearing(direction, self.centre)[0])

    def direction_of(self, bearing: float) -> float:
        return float(self.frame.direction_of(np.array([bearing]), self.centre[None])[0])

    def in_words(self, direction: float) -> str:
        """With the angle that the published methods use."""
        compass = compass_points(self.azimuth(direction))
        papers = f"{whole_degree(direction)}° anticlockwise from east"
        return f"{self.azimuth_in_words(direction)} ({compass}; {papers})"

    def azimuth_in_words(self, direction: float) -> str:
        return f"azimuth {self.degrees(direction)}"

    def degrees(self, direction: float, decimals: int = 0) -> str:
        """Its azimuth, as text."""
        return f"{axial(round(self.azimuth(direction), decimals)):.{decimals}f}°"

    def side_in_words(self, towards: float) -> str:
        """Such as 'north-east', for a way on the plane from 0 to 360 degrees."""
        return side_of(self.bearing(towards))


def compass_points(azimuth: float) -> str:
    return _COMPASS[round(azimuth / 22.5) % 8]


def side_of(bearing: float) -> str:
    return _SIDES[round(bearing / 45) % 8]


def radius_for(bounds: tuple[float, float, float, float]) -> float:
    """A radius that fits inside these `bounds`, unless they are very narrow."""
    width, height = bounds[2] - bounds[0], bounds[3] - bounds[1]
    return max(0.45 * min(width, height), 0.12 * max(width, height))


class Compass(NamedTuple):
    top: float  # the direction from which its angles count
    names: Mapping[int, str]  # by degrees clockwise from that
    mirrored: bool = False  # whether they count anticlockwise on the plane

    def direction_of(self, degrees: Any) -> Any:
        return self.top + degrees * (1 if self.mirrored else -1)

    @classmethod
    def on(cls, view: View) -> Compass:
        names = {a: f"{a}°" if a % 90 else "NESW"[a // 90] for a in range(0, 360, 30)}
        return cls(view.north, names, view.frame.is_mirrored(view.centre))


def round_numbers(low: float, high: float, *, log: bool = False) -> np.ndarray:
    """Two to four of them, above `low` and up to `high`, for the marks of an axis."""
    if log and high > 4 * low:
        decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
        options = [np.outer(decades, steps).ravel() for steps in ((1, 2, 5), (1, 3), (1,))]
        options.append(decades[::2])
    else:
        steps = 10 ** np.floor(np.log10((high - low) / 4)) * np.array([1, 2, 5, 10])
        options = [step * np.arange(np.floor(low / step), high / step + 1) for step in steps]
    within = [marks[(marks > low) & (marks <= high * (1 + 1e-9))] for marks in options]
    return next((marks for marks in within if len(marks) <= 4), within[-1])
