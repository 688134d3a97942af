"""Between a layer's coordinates and the plane that the analysis uses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsUnitTypes

from ...core.area import LocalPlane
from ...core.area.local_plane import Ellipsoid
from ...core.area.planes import Plane
from ...core.errors import MAP_UNITS
from .globe import Crs, Globe, globe_of, is_degrees, is_located, transform

Signs = tuple[int, int]
"""Of x and y: -1 for one that counts westward or southward."""

_METRES = QgsUnitTypes.DistanceUnit.DistanceMeters


@dataclass(frozen=True)
class Frame(Plane):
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
    def name(self) -> str:
        return self.crs.userFriendlyIdentifier() if is_located(self.crs) else ""

    @property
    def unit(self) -> str:
        if self.plane:
            return "m"
        if is_located(self.crs):
            return QgsUnitTypes.toAbbreviatedString(self.crs.mapUnits()) or MAP_UNITS
        return self.plot_unit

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

    @property
    def is_on_earth(self) -> bool:
        return is_located(self.crs) and globe_of(self.crs).is_earth

    def for_a_gps(self, points: np.ndarray) -> np.ndarray:
        """Longitude and latitude on WGS 84, for a layer that `is_on_earth`."""
        return transform(self.to_layer(points), self.crs, Crs("EPSG:4326"), self.context)

    @property
    def _ellipsoid(self) -> Ellipsoid:
        return self.globe.ellipsoid

    @property
    def _metres(self) -> float:
        return 0 if self.plane else QgsUnitTypes.fromUnitToUnitFactor(self.crs.mapUnits(), _METRES)

    def _degrees(self, points: np.ndarray) -> np.ndarray:
        if self.plane:
            return self.plane.inverse(points)
        return (
            transform(points, self.crs, Crs.fromWkt(self.globe.wkt), self.context)
            * self.globe.degrees
        )
