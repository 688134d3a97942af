"""Between a layer's coordinates and the plane that the analysis uses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsUnitTypes

from ...core.area import LocalPlane, bearing
from ...core.arrays import unit_vectors
from ...core.axes import axial
from ...core.errors import MAP_UNITS
from .globe import Crs, Globe, globe_of, is_degrees, is_located, transform

Bounds = tuple[float, float, float, float]
Signs = tuple[int, int]
"""Of x and y: -1 for one that counts westward or southward."""

_METRES = QgsUnitTypes.DistanceUnit.DistanceMeters


@dataclass(frozen=True)
class Frame:
    """A projected layer is its own plane. Longitude and latitude get a local one, in metres."""

    crs: Crs
    context: QgsCoordinateTransformContext
    plane: LocalPlane | None = None
    signs: Signs = (1, 1)  # only where there is no CRS. The plane has north up, whatever they are.
    plot_unit: str = MAP_UNITS  # likewise only where there is no CRS

    @classmethod
    def around(
        cls,
        coordinates: np.ndarray,
        crs: Crs,
        context: QgsCoordinateTransformContext,
        signs: Signs = (1, 1),
        plot_unit: str = MAP_UNITS,
    ) -> Frame:
        if not is_degrees(crs):
            return cls(crs, context, signs=signs, plot_unit=plot_unit)
        globe = globe_of(crs)
        return cls(crs, context, LocalPlane.around(coordinates * globe.degrees, globe.ellipsoid))

    @cached_property
    def globe(self) -> Globe:
        """Where bearings are taken. On the Earth, a projected layer's are taken on WGS 84."""
        own = globe_of(self.crs)
        return globe_of(Crs("EPSG:4326")) if own.is_earth and not self.plane else own

    @property
    def unit(self) -> str:
        if self.plane:
            return "m"
        if is_located(self.crs):
            return QgsUnitTypes.toAbbreviatedString(self.crs.mapUnits()) or MAP_UNITS
        return self.plot_unit

    @property
    def north(self) -> str:
        return "true north" if is_located(self.crs) else "grid north"

    @property
    def is_its_own_plane(self) -> bool:
        return self.plane is None and self.signs == (1, 1)

    def to_plane(self, coordinates: np.ndarray) -> np.ndarray:
        if self.plane:
            return self.plane.forward(coordinates * self.globe.degrees)
        return coordinates if self.is_its_own_plane else coordinates * self.signs

    def to_layer(self, points: np.ndarray) -> np.ndarray:
        """Layer coordinates, for an array of any shape that ends in x and y."""
        if self.plane is None:
            return self.to_plane(points)
        return self.plane.inverse(points.reshape(-1, 2)).reshape(points.shape) / self.globe.degrees

    def azimuth(self, direction: np.ndarray | float, at: np.ndarray) -> np.ndarray:
        """The compass bearing, in [0, 180), of each axis at the place or places `at`."""
        return axial(self.bearing(direction, at))

    def bearing(self, direction: np.ndarray | float, at: np.ndarray) -> np.ndarray:
        """The same in [0, 360), for a direction that has a side."""
        direction = np.atleast_1d(direction).astype(float)
        if not is_located(self.crs):
            return (90 - direction) % 360
        start = np.broadcast_to(np.nan_to_num(at), (len(direction), 2))
        end = start + unit_vectors(np.nan_to_num(direction))
        azimuth = bearing(self._degrees(start), self._degrees(end), self.globe.ellipsoid)[0]
        return np.where(np.isnan(direction), np.nan, azimuth.round(3) % 360)

    def direction_of(
        self, bearings: np.ndarray, at: np.ndarray, rows: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """The reverse of `bearing`. Each is at the one of the places `at` that `rows` gives it."""
        if not is_located(self.crs):
            return 90 - bearings
        back = np.linalg.inv(self._on_the_ground(at))[rows]
        x, y = np.einsum("pg,pgs->sp", unit_vectors(bearings), back)
        return np.degrees(np.arctan2(y, x))

    def distortion_notes(self, bounds: Bounds) -> list[str]:
        """Refuse a site too large for a plane, and warn of a projection that distorts it."""
        if self.plane or not is_located(self.crs):
            return []
        west, south, east, north = bounds
        places = np.stack(np.meshgrid(np.linspace(west, east, 3), np.linspace(south, north, 3)))
        places = places.reshape(2, -1).T
        LocalPlane.around(self._degrees(places), self.globe.ellipsoid)
        metres = QgsUnitTypes.fromUnitToUnitFactor(self.crs.mapUnits(), _METRES)
        scales = metres / np.linalg.svd(self._on_the_ground(places), compute_uv=False)
        length, shape = np.abs(scales - 1).max(), (scales[:, 1] / scales[:, 0]).max() - 1
        if max(length, shape) <= 0.01:
            return []
        return [
            f"{self.crs.userFriendlyIdentifier()} distorts distances on this site by up to "
            f"{100 * length:.1f}% and shapes by up to {100 * shape:.1f}%. Reproject the layer to "
            "a local CRS, such as its UTM zone, or to longitude/latitude."
        ]

    def _on_the_ground(self, places: np.ndarray) -> np.ndarray:
        """By place, and by a unit step along x and along y: metres north and east."""
        start, ellipsoid = self._degrees(places), self.globe.ellipsoid
        steps = (bearing(start, self._degrees(places + step), ellipsoid) for step in np.eye(2))
        return np.stack([unit_vectors(angle) * metres[:, None] for angle, metres in steps], 1)

    def _degrees(self, points: np.ndarray) -> np.ndarray:
        if self.plane:
            return self.plane.inverse(points)
        return (
            transform(points, self.crs, Crs.fromWkt(self.globe.wkt), self.context)
            * self.globe.degrees
        )
