"""The plane that an analysis works on: its unit of length, and where north is."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import as_complex, unit_vectors
from ..axes import axial, axial_difference
from ..errors import MAP_UNITS, require
from .given import Area, Located, crs_of
from .local_plane import Ellipsoid, LocalPlane, bearing
from .norths import NODES, Norths
from .study_area import StudyArea, study_area

Bounds = tuple[float, float, float, float]

_TURNING = 15.0  # degrees that north may differ from the centre's. Axes so near count as alike.


@dataclass(frozen=True)
class Plane:
    """Plot coordinates, with north at the top. A subclass that has a `name` lies on a globe."""

    @property
    def name(self) -> str:
        """Of its CRS."""
        return ""

    @property
    def unit(self) -> str:
        return MAP_UNITS

    @property
    def north(self) -> str:
        return "true north" if self.name else "grid north"

    def azimuth(self, direction: np.ndarray | float, at: np.ndarray) -> np.ndarray:
        """The compass bearing, in [0, 180), of each axis at the place or places `at`."""
        return axial(self.bearing(direction, at))

    def bearing(self, direction: np.ndarray | float, at: np.ndarray) -> np.ndarray:
        """The same in [0, 360), for a direction that has a side."""
        direction = np.atleast_1d(direction).astype(float)
        if not self.name:
            return (90 - direction) % 360
        start = np.broadcast_to(np.nan_to_num(at), (len(direction), 2))
        end = start + unit_vectors(np.nan_to_num(direction))
        azimuth = bearing(self._degrees(start), self._degrees(end), self._ellipsoid)[0]
        return np.where(np.isnan(direction), np.nan, azimuth.round(3) % 360)

    def direction_of(
        self, bearings: np.ndarray, at: np.ndarray, rows: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """The reverse of `bearing`. Each is at the one of the places `at` that `rows` gives it."""
        if not self.name:
            return 90 - bearings
        back = np.linalg.inv(self._on_the_ground(at))[rows]
        x, y = np.einsum("pg,pgs->sp", unit_vectors(bearings), back)
        return np.degrees(np.arctan2(y, x))

    def norths(self, bounds: Bounds) -> Norths:
        """Within these `bounds`. It holds only numbers, so any thread may use it."""
        if not self.name:
            return Norths()
        west, south, east, north = bounds
        nodes = np.meshgrid(np.linspace(west, east, NODES), np.linspace(south, north, NODES))
        ground = as_complex(self._on_the_ground(np.reshape(nodes, (2, -1)).T))
        return Norths(bounds, ground.T.reshape(2, NODES, NODES))

    def is_mirrored(self, at: np.ndarray) -> bool:
        """Whether clockwise on the plane is anticlockwise on the ground, as in Krovak's grid."""
        return bool(self.name and np.linalg.det(self._on_the_ground(at[None]))[0] > 0)

    def distortion_notes(self, bounds: Bounds) -> list[str]:
        """Refuse a site too large for a plane. Warn if it is distorted, or if its north turns."""
        if not self.name:
            return []
        west, south, east, north = bounds
        places = np.stack(np.meshgrid(np.linspace(west, east, 3), np.linspace(south, north, 3)))
        places = places.reshape(2, -1).T
        return [*self._distortion(places), *self._turning(places)]

    def _turning(self, places: np.ndarray) -> list[str]:
        """The middle one of the `places` is the site's."""
        ways = self.bearing(np.full(len(places), 90), places)
        if (turn := np.abs(axial_difference(ways, ways[len(ways) // 2], 360)).max()) < _TURNING:
            return []
        how = "points every way" if turn > 80 else f"turns by up to {turn:.0f}°"
        return [
            f"This site is so near a pole that true north {how} within it. A direction of the "
            "whole pattern is a straight axis on the map, and its azimuth holds only at the "
            "site's centre. So does an azimuth that you give."
        ]

    def _distortion(self, places: np.ndarray) -> list[str]:
        if not self._metres:
            return []
        LocalPlane.around(self._degrees(places), self._ellipsoid)
        scales = self._metres / np.linalg.svd(self._on_the_ground(places), compute_uv=False)
        length, shape = np.abs(scales - 1).max(), (scales[:, 1] / scales[:, 0]).max() - 1
        if max(length, shape) <= 0.01:
            return []
        return [
            f"{self.name} distorts distances on this site by up to "
            f"{100 * length:.1f}% and shapes by up to {100 * shape:.1f}%. Reproject the layer to "
            "a local CRS, such as its UTM zone, or to longitude/latitude."
        ]

    def _on_the_ground(self, places: np.ndarray) -> np.ndarray:
        """By place, and by a unit step along x and along y: metres north and east."""
        start, ellipsoid = self._degrees(places), self._ellipsoid
        steps = (bearing(start, self._degrees(places + step), ellipsoid) for step in np.eye(2))
        return np.stack([unit_vectors(angle) * metres[:, None] for angle, metres in steps], 1)

    @property
    def _ellipsoid(self) -> Ellipsoid:
        raise NotImplementedError

    @property
    def _metres(self) -> float:
        """In one unit of a projected CRS. It is 0 on a local plane, which does not distort."""
        raise NotImplementedError

    def _degrees(self, points: np.ndarray) -> np.ndarray:
        """Their longitude and latitude."""
        raise NotImplementedError


@dataclass(frozen=True)
class CrsPlane(Plane):
    """That of a GeoDataFrame. Longitude and latitude get a `local` one, in metres."""

    crs: Any  # pyproj's, which the toolbox never makes
    local: LocalPlane | None = None

    @property
    def name(self) -> str:
        return self.crs.name

    @property
    def unit(self) -> str:
        name = "metre" if self.local else self.crs.axis_info[0].unit_name
        return "m" if name == "metre" else "ft" if "foot" in name else name

    def centred(self, given: Located) -> CrsPlane:
        """With a local plane round these, if it needs one."""
        if not self.crs.is_geographic:
            return self
        return replace(self, local=LocalPlane.around(self.degrees_of(given), self._ellipsoid))

    def place(self, given: Located) -> np.ndarray:
        """Coordinates with no CRS are taken to be in this one."""
        if self.local:
            return self.local.forward(self.degrees_of(given))
        return _transformed(given.coordinates, given.crs or self.crs, self.crs)

    def degrees_of(self, given: Located) -> np.ndarray:
        globe = self.crs.geodetic_crs
        angles = _transformed(given.coordinates, given.crs or self.crs, globe)
        return angles * round(np.degrees(globe.axis_info[0].unit_conversion_factor), 12)

    @property
    def _ellipsoid(self) -> Ellipsoid:
        shape = self.crs.ellipsoid
        return shape.semi_major_metre, 1 - shape.semi_minor_metre / shape.semi_major_metre

    @property
    def _metres(self) -> float:
        return 0 if self.local else self.crs.axis_info[0].unit_conversion_factor

    def _degrees(self, points: np.ndarray) -> np.ndarray:
        return self.local.inverse(points) if self.local else self.degrees_of(Located(points))


def on_plane(given: Located, plane: Plane) -> np.ndarray:
    return plane.place(given) if isinstance(plane, CrsPlane) else given.coordinates


def require_flat(plane: Plane, raster: str) -> None:
    require(
        not (isinstance(plane, CrsPlane) and plane.local),
        f"The {raster} is a raster on a plane, but the points are in longitude and latitude. "
        "Project them first, to the raster's CRS.",
    )


def area_on_plane(area: Area, plane: Plane) -> StudyArea:
    own, area = crs_of(area), study_area(area)
    if not isinstance(plane, CrsPlane) or not (plane.local or (own or plane.crs) != plane.crs):
        return area
    in_degrees = (own or plane.crs).is_geographic
    return area.projected(lambda ring: on_plane(Located(ring, own), plane), in_degrees)


def plane_for(given: Located, area: Area | None) -> Plane:
    """That of the points' CRS, or else of the area's."""
    known = given.coordinates[np.isfinite(given.coordinates).all(axis=1)]
    if not ((crs := given.crs or crs_of(area)) and len(known)):
        return Plane()
    ground = known if area is None else study_area(area).edges[:, :2]
    return CrsPlane(crs).centred(Located(ground, crs_of(area)))


def _transformed(coordinates: np.ndarray, source: Any, target: Any) -> np.ndarray:
    if source == target:
        return coordinates
    x, y = _transformer(source, target).transform(*coordinates.T.tolist())
    return np.column_stack([x, y])


@lru_cache(8)
def _transformer(source: Any, target: Any) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)
