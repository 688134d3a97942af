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

    def in_words(self, direction: float) -> str:
        azimuth = self.frame.azimuth(direction, self.centre)[0]
        compass = _COMPASS[round(azimuth / 22.5) % 8]
        return (
            f"{direction:.4g}° anticlockwise from east (azimuth {round(azimuth) % 180}°, {compass})"
        )
