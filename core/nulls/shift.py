"""The two-species null: both patterns as they are, one slid over the other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..area.study_area import StudyArea


@dataclass(frozen=True, eq=False)
class RandomShift:
    """Lotwick and Silverman's (1982) shift, wrapped round the area's smallest enclosing rectangle.

    Only the foci move. The counted species stays whole, so its area correction holds in any
    polygon; in a polygon that is not a rectangle some foci leave the area.
    """

    corner: np.ndarray
    sides: np.ndarray
    shares: np.ndarray  # each point's place along the two sides

    @classmethod
    def of(cls, points: np.ndarray, area: StudyArea) -> RandomShift:
        west, south, east, north = area.bounds
        corners = np.array([(west, south), (east, south), (east, north), (west, north)])
        turned = area.geometry.convex_hull.minimum_rotated_rectangle
        if turned.area < 0.99 * (east - west) * (north - south):
            corners = np.array(turned.exterior.coords)
        sides = corners[[1, 3]] - corners[0]
        return cls(corners[0], sides, (points - corners[0]) @ np.linalg.inv(sides))

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        shares = (self.shares + rng.random(2)) % 1
        return self.corner + shares[:, :1] * self.sides[0] + shares[:, 1:] * self.sides[1]
