"""Between a layer's coordinates and the plane that the analysis uses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsUnitTypes

from ...core.area import LocalPlane, bearing
from ...core.arrays import unit_vectors
from .globe import Crs, Globe, globe_of, is_degrees, is_located, transform

_METRES = QgsUnitTypes.DistanceUnit.DistanceMeters


@dataclass(frozen=True)
class Frame:
    """A projected layer is its own plane. Longitude and latitude get a local one, in metres."""

    crs: Crs
    context: QgsCoordinateTransformContext
    plane: LocalPlane | None = None

    @classmethod
    def around(
        cls, coordinates: np.ndarray, crs: Crs, context: QgsCoordinateTransformContext
    ) -> Frame:
        if not is_degrees(crs):
            return cls(crs, context)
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
            return QgsUnitTypes.toAbbreviatedString(self.crs.mapUnits()) or "map units"
        return "map units"

    @property
    def north(self) -> str:
        return "true north" if is_located(self.crs) else "grid north"

    def to_plane(self, coordinates: np.ndarray) -> np.ndarray:
        return self.plane.forward(coordinates * self.globe.degrees) if self.plane else coordinates

    def to_layer(self, points: np.ndarray) -> np.ndarray:
        """Layer coordinates, for an array of any shape that ends in x and y."""
        if self.plane is None:
            return points
        return self.plane.inverse(points.reshape(-1, 2)).reshape(points.shape) / self.globe.degrees

    def azimuth(self, direction: np.ndarray | float, at: np.ndarray) -> np.ndarray:
        """The compass bearing, in [0, 180), of each direction at the place or places `at`."""
        direction = np.atleast_1d(direction).astype(float)
        if not is_located(self.crs):
            return (90 - direction) % 180
        start = np.broadcast_to(at, (len(direction), 2))
        end = start + unit_vectors(np.nan_to_num(direction))
        azimuth = bearing(self._degrees(start), self._degrees(end), self.globe.ellipsoid)[0]
        return np.where(np.isnan(direction), np.nan, azimuth.round(3) % 180)

    def distortion_notes(self, bounds: tuple[float, float, float, float]) -> list[str]:
        """Refuse a site too large for a plane, and warn of a projection that distorts it."""
        if self.plane or not is_located(self.crs):
            return []
        west, south, east, north = bounds
        places = np.stack(np.meshgrid(np.linspace(west, east, 3), np.linspace(south, north, 3)))
        places = places.reshape(2, -1).T
        start = self._degrees(places)
        ellipsoid = self.globe.ellipsoid
        LocalPlane.around(start, ellipsoid)
        steps = (bearing(start, self._degrees(places + step), ellipsoid) for step in np.eye(2))
        ground = np.stack([unit_vectors(angle) * metres[:, None] for angle, metres in steps], 1)
        metres = QgsUnitTypes.fromUnitToUnitFactor(self.crs.mapUnits(), _METRES)
        scales = metres / np.linalg.svd(ground, compute_uv=False)
        length, shape = np.abs(scales - 1).max(), (scales[:, 1] / scales[:, 0]).max() - 1
        if max(length, shape) <= 0.01:
            return []
        return [
            f"{self.crs.userFriendlyIdentifier()} distorts distances on this site by up to "
            f"{100 * length:.1f}% and shapes by up to {100 * shape:.1f}%. Reproject the layer to "
            "a local CRS, such as its UTM zone, or to longitude/latitude."
        ]

    def _degrees(self, points: np.ndarray) -> np.ndarray:
        if self.plane:
            return self.plane.inverse(points)
        return (
            transform(points, self.crs, Crs.fromWkt(self.globe.wkt), self.context)
            * self.globe.degrees
        )
