"""Which of QGIS's file formats can hold our outputs."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsRasterFileWriter

from ....core.errors import require

# Those that dialogs offer, where QGIS has them. What is written to them opens again, whole.
TABLES = "gpkg", "csv", "xlsx", "ods", "geojson", "geojsonl", "geojsons", "json", "gml", "tab"
LAYERS = *TABLES, "shp", "fgb", "kml", "sqlite"
RASTERS = "tif", "tiff", "gpkg", "img", "nc", "bil", "rst"

_NO_FIELDS = "gpx", "dxf", "dgn", "000", "xtf", "itf", "ili"
_NO_TABLES = "fgb", "gxt", "txt"  # these drop a row that has no geometry


def require_suitable(definition: Any, extension: str, label: str) -> None:
    if definition.type() == "rasterDestination":
        require(
            _holds_a_raster(extension),
            f"A .{extension} file cannot hold the values of the output {label}. Use .tif.",
        )
    elif definition.type() == "sink":
        require(
            extension.lower() not in _NO_FIELDS,
            f"A .{extension} file cannot hold the fields of the output {label}. Use .gpkg."
            + " For a GPS, use the output WAYPOINTS." * (definition.name() == "GAPS"),
        )
        require(
            definition.hasGeometry() or holds_a_table(extension),
            f"The output {label} is a table, which a .{extension} file cannot hold. Use .gpkg, "
            ".csv or .xlsx.",
        )


def opens_whole(extension: str) -> bool:
    """Without the LIBKML driver, GDAL writes a KML file's fields but cannot read them."""
    from osgeo import gdal

    return extension in LAYERS and (extension != "kml" or bool(gdal.GetDriverByName("LIBKML")))


def is_misread(path: Path) -> bool:
    """Whether QGIS may miss this GeoPackage. Its GDAL can take '%20' in the path for a space."""
    return path.suffix.lower() == ".gpkg" and bool(re.search(r"%[\da-fA-F]{2}", str(path)))


def spelled_for_qgis(path: Path) -> str:
    """With its format named, a GeoPackage that `is_misread` is opened in another way."""
    return f"GPKG:{path}:" if is_misread(path) else str(path)


def holds_a_table(extension: str) -> bool:
    return extension.lower() not in _NO_TABLES


def raster_driver(extension: str) -> str:
    return QgsRasterFileWriter.driverForExtension(extension) or "GTiff"


def _holds_a_raster(extension: str) -> bool:
    """It must take real numbers. A virtual raster holds no values, only the way to another file."""
    from osgeo import gdal

    name = raster_driver(extension)
    types = gdal.GetDriverByName(name).GetMetadataItem(gdal.DMD_CREATIONDATATYPES) or "Float32"
    return name != "VRT" and "Float32" in types.split()
