"""What a CRS says of the body that it is on, and moving coordinates from one CRS to another."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
)

from ...core.area.local_plane import WGS84, Ellipsoid
from ...core.errors import InputError, require


@dataclass(frozen=True, eq=False)
class Globe:
    """A system of longitude and latitude."""

    wkt: str
    ellipsoid: Ellipsoid
    degrees: np.ndarray  # east and north, in a unit of its x and y, which may be grads or run west

    @property
    def is_earth(self) -> bool:
        return abs(self.ellipsoid[0] / WGS84[0] - 1) < 0.01


def wkt_of(crs: Crs) -> str:
    """In the newer form, since some systems, such as those with a height, have no older one."""
    return crs.toWkt(Crs.WktVariant.WKT_PREFERRED)


def is_located(crs: Crs) -> bool:
    """False for no CRS, and for the stand-ins that formats write for plot coordinates."""
    head = wkt_of(crs)[:40]
    return crs.isValid() and not head.startswith(("LOCAL_CS", "ENGCRS")) and "Undefined" not in head


def is_degrees(crs: Crs) -> bool:
    """Whether its coordinates are longitude and latitude, in whatever unit."""
    return is_located(crs) and _is_geographic(wkt_of(crs))


@functools.lru_cache(maxsize=16)
def _is_geographic(wkt: str) -> bool:
    """QGIS's own answer is no for any that was given as a PROJ string."""
    return bool(osr.SpatialReference(wkt).IsGeographic())


def globe_of(crs: Crs) -> Globe:
    """The CRS's own longitude and latitude, or those that it is projected from."""
    return _globe(wkt_of(crs))


@functools.lru_cache(maxsize=16)
def _globe(wkt: str) -> Globe:
    system = osr.SpatialReference(wkt)
    if not system.IsGeographic():
        system = system.CloneGeogCS()
    flattening = 1 / inverse if (inverse := system.GetInvFlattening()) else 0.0
    unit = round(np.degrees(system.GetAngularUnits()), 12)
    westward = osr.OAO_West in (system.GetAxisOrientation(None, axis) for axis in (0, 1))
    degrees = np.array([-unit if westward else unit, unit])
    return Globe(system.ExportToWkt(["FORMAT=WKT2"]), (system.GetSemiMajor(), flattening), degrees)


def transform(
    coordinates: np.ndarray, source: Crs, target: Crs, context: QgsCoordinateTransformContext
) -> np.ndarray:
    """Rows of x and y in another CRS. Plot coordinates are taken to match whatever they meet."""
    if source == target or not (is_located(source) and is_located(target) and len(coordinates)):
        return coordinates
    radii = [globe_of(crs).ellipsoid[0] for crs in (source, target)]
    require(
        max(radii) < 1.01 * min(radii),
        f"{source.userFriendlyIdentifier()} and {target.userFriendlyIdentifier()} are not on the "
        "same planet or moon. Check each layer's CRS.",
    )
    line = QgsLineString(*coordinates.T.tolist())
    mover = QgsCoordinateTransform(source, target, context)
    try:
        if not mover.isValid():  # it would leave them as they are, and say nothing
            return _by_gdal(coordinates, source, target)
        line.transform(mover)
    except (QgsCsException, RuntimeError, TypeError):
        raise InputError(
            f"Coordinates such as ({coordinates[0, 0]:.9g}, {coordinates[0, 1]:.9g}) cannot be "
            f"transformed from {source.userFriendlyIdentifier()} to "
            f"{target.userFriendlyIdentifier()}. Check each layer's CRS, and remove stray points."
        ) from None
    return np.frombuffer(bytes(line.asWkb()), offset=9).reshape(-1, 2).copy()


def _by_gdal(coordinates: np.ndarray, source: Crs, target: Crs) -> np.ndarray:
    """For systems that QGIS cannot relate, such as two of Mars given as PROJ strings."""
    systems = [osr.SpatialReference(wkt_of(crs)) for crs in (source, target)]
    for system in systems:
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    moved = np.array(osr.CoordinateTransformation(*systems).TransformPoints(coordinates.tolist()))
    if not np.isfinite(moved).all():
        raise QgsCsException
    return moved[:, :2]
