"""Longitude and latitude to metres on a plane, and back.

Only `pyproj.Geod` is used: some pyproj releases crash when a CRS is made in a Qt worker thread.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from ..errors import require

if TYPE_CHECKING:
    from pyproj import Geod

Ellipsoid = tuple[float, float]
"""The equatorial radius in metres, and the flattening."""
WGS84: Ellipsoid = 6378137.0, 1 / 298.257223563

# On the Earth, the plane stretches one way by 1% at this distance from its centre.
MAX_RADIUS = 1_500_000.0


@dataclass(frozen=True)
class LocalPlane:
    """The azimuthal equidistant plane about a place, with y to true north there."""

    longitude: float
    latitude: float
    ellipsoid: Ellipsoid = WGS84

    @classmethod
    def around(cls, degrees: np.ndarray, ellipsoid: Ellipsoid = WGS84) -> LocalPlane:
        """The plane centred on these (longitude, latitude) rows, across the antimeridian too."""
        require(
            (np.abs(degrees) <= (540, 90.5)).all(),
            "The coordinates cannot be longitude and latitude. Assign each layer its true CRS, or "
            "none for plot coordinates.",
        )
        longitude, latitude = np.radians(degrees).T
        vectors = np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude)
        x, y, z = ((v.min() + v.max()) / 2 for v in (*vectors, np.sin(latitude)))
        centre = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
        plane = cls(*centre, ellipsoid)
        radius = np.hypot(*plane.forward(degrees).T).max()
        limit = MAX_RADIUS * ellipsoid[0] / WGS84[0]
        require(
            radius <= limit,
            f"The site reaches {radius / 1000:,.0f} km from its centre, too far to be treated as "
            f"a plane; the limit is {limit / 1000:,.0f} km. Analyse a smaller region, or "
            "remove stray points.",
        )
        return plane

    def forward(self, degrees: np.ndarray) -> np.ndarray:
        """Metres east and north of the centre."""
        centres = np.full((len(degrees), 2), (self.longitude, self.latitude))
        azimuth, distance = bearing(centres, degrees, self.ellipsoid)
        azimuth = np.radians(azimuth)
        return np.column_stack([distance * np.sin(azimuth), distance * np.cos(azimuth)])

    def inverse(self, metres: np.ndarray) -> np.ndarray:
        """Longitude and latitude, with no jump at the antimeridian."""
        x, y = metres.T
        azimuth, distance = np.degrees(np.arctan2(x, y)), np.hypot(x, y)
        centres = np.full((len(metres), 2), (self.longitude, self.latitude))
        longitude, latitude, _ = _solve(_geod(self.ellipsoid).fwd, *centres.T, azimuth, distance)
        longitude = (longitude - self.longitude + 180) % 360 - 180 + self.longitude
        return np.column_stack([longitude, latitude])


def bearing(
    start: np.ndarray, end: np.ndarray, ellipsoid: Ellipsoid = WGS84
) -> tuple[np.ndarray, np.ndarray]:
    """Degrees from true north, and metres, from `start` to `end` on an `ellipsoid`.

    Both are rows of (longitude, latitude).
    """
    azimuth, _, distance = _solve(_geod(ellipsoid).inv, *start.T, *end.T)
    return azimuth, distance


def _solve(problem: Callable[..., Any], *columns: np.ndarray) -> np.ndarray:
    """pyproj takes an array of one for a scalar, with a warning, so that goes as a list."""
    return np.array(problem(*(c.tolist() if len(c) == 1 else c for c in columns)))


def _geod(ellipsoid: Ellipsoid) -> Geod:
    from pyproj import Geod

    return Geod(a=ellipsoid[0], f=ellipsoid[1])
