"""The place on the map where directions are drawn and read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.area import Grid, StudyArea
from ...core.direction import radius_for
from ..reading.frame import Frame

_COMPASS = ("N-S", "NNE-SSW", "NE-SW", "ENE-WSW", "E-W", "WNW-ESE", "NW-SE", "NNW-SSE")


@dataclass(frozen=True)
class Dial:
    """Where roses and polar rasters are drawn, and where north is read."""

    frame: Frame
    centre: np.ndarray
    radius: float

    @classmethod
    def on(cls, area: StudyArea, frame: Frame) -> Dial:
        return cls(frame, area.centre, radius_for(area.bounds))

    @classmethod
    def on_grid(cls, grid: Grid, frame: Frame) -> Dial:
        return cls(frame, grid.centre, radius_for(grid.bounds))

    def bearings(self, directions: Any) -> dict[str, np.ndarray]:
        """The `direction` and `azimuth` columns."""
        directions = np.asarray(directions, float)
        return {"direction": directions, "azimuth": self.frame.azimuth(directions, self.centre)}

    def beside(self, bounds: tuple[float, float, float, float], place: int) -> Dial:
        """A dial east of `bounds`: the first `place` is the upper one, and the second below it."""
        _, south, east, north = bounds
        radius = max(0.23 * (north - south), 0.6 * self.radius)
        middle = (south + north) / 2 + (1.08 if place == 0 else -1.08) * radius
        return Dial(self.frame, np.array([east + 1.25 * radius, middle]), radius)

    def steps(self, length: float) -> tuple[float, float]:
        """A length on the plane, eastward and northward, in the layer's own coordinates."""
        places = self.centre + length * np.array([(0, 0), (1, 0), (0, 1)])
        centre, east, north = self.frame.to_layer(places)
        return (east - centre)[0], (north - centre)[1]

    def in_words(self, direction: float) -> str:
        azimuth, compass = self._bearing(direction)
        return f"{direction:.4g}° anticlockwise from east (azimuth {azimuth}°, {compass})"

    def azimuth_in_words(self, direction: float) -> str:
        return f"azimuth {self._bearing(direction)[0]}°"

    def _bearing(self, direction: float) -> tuple[int, str]:
        azimuth = self.frame.azimuth(direction, self.centre)[0]
        return round(azimuth) % 180, _COMPASS[round(azimuth / 22.5) % 8]
