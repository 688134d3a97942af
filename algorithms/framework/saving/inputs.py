"""What a run's inputs are read from, and whether that is known to be all."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from qgis.core import QgsFields, QgsProcessingContext

from ..sources import Sources, layer_location, open_with_gdal
from .gdal_errors import driver_of, opened, query
from .locations import Location, in_database

# GDAL's formats that hold their own data. Any other may lead on to files or tables that we miss.
_SELF_CONTAINED = {
    *("CSV", "DXF", "ESRI Shapefile", "FlatGeobuf", "GML", "GPKG", "GPX", "GeoJSON", "GeoJSONSeq"),
    *("KML", "LIBKML", "MapInfo File", "ODS", "Parquet", "XLS", "XLSX"),
    *("AAIGrid", "EHdr", "GTiff", "HFA", "JPEG", "PNG", "RST", "SAGA", "XYZ", "netCDF"),
}
_TABLES = ".csv", ".xlsx", ".ods"  # opening these again means reading them


@dataclass
class Input:
    label: str
    locations: list[Location] = field(default_factory=list)
    traced: bool = True  # whether `locations` are shown to be all that it reads
    clues: str = ""  # addresses and queries that could not be followed

    def may_read(self, location: Location) -> bool:
        """Whether its `clues` name that file or table."""
        name = location.path.name if location.path else location.table
        return bool(re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", self.clues))


def inputs_of(run: Sources) -> list[Input]:
    inputs = []
    for definition in run.algorithm.parameterDefinitions():
        if definition.type() in ("source", "raster"):
            name = definition.name()
            inputs.append(found := Input(f"the input '{definition.description()}'"))
            if (layer := run.layer_of(name)) is not None:
                found.traced = not getattr(run.parameters[name], "filterExpression", "")
                _follow_layer(layer, run.context, found, set())
            elif text := run.unloadable_text(name):
                found.locations.append(Location(text.resolve()))
    return inputs


def _follow_layer(layer: Any, context: QgsProcessingContext, found: Input, seen: set[str]) -> None:
    seen.add(layer.id())
    provider, path = layer.providerType(), Path(layer_location(layer).get("path") or "").resolve()
    if provider in ("gdal", "ogr"):
        _follow_dataset(layer, path, found)
    elif provider == "delimitedtext" and path.is_file():
        found.locations.append(Location(path))
    elif provider != "memory":
        location, found.traced = in_database(provider, layer.source()), False
        if location.table and not location.table.startswith("("):
            found.locations.append(location)
            found.clues += f" {getattr(layer, 'subsetString', str)()}"
        else:
            found.clues += f" {unquote(layer.source())}"
    others = [each.layerId() for each in layer.dependencies()]
    if hasattr(layer, "fields"):
        fields, computed = layer.fields(), QgsFields.FieldOrigin.OriginExpression
        found.traced &= all(fields.fieldOrigin(i) != computed for i in range(len(fields)))
        others += [join.joinLayer() for join in layer.vectorJoins()]
    for other in others:
        if isinstance(other, str):
            stores = filter(None, [context.project(), context.temporaryLayerStore()])
            other = next(filter(None, [store.mapLayer(other) for store in stores]), None)
        if other is None:
            found.traced = False
        elif other.id() not in seen:
            _follow_layer(other, context, found, seen)


def _follow_dataset(layer: Any, path: Path, found: Input) -> None:
    if path.is_file() and path.suffix.lower() in _TABLES:
        found.locations.append(Location(path))
        return
    parts, dataset = layer_location(layer), open_with_gdal(layer)
    driver, table = dataset and dataset.GetDriver().ShortName, parts.get("layerName") or ""
    if not (driver in _SELF_CONTAINED and path.is_file()):
        found.traced = False
        found.clues += "" if path.is_file() else f" {unquote(layer.source())}"
    if layer.providerType() == "ogr" and dataset:
        if not table and (own := dataset.GetLayer(parts.get("layerId") or 0)):
            table = own.GetName()
        found.clues += "" if path.is_file() else f" {table}"
        views = "SELECT lower(name) FROM sqlite_master WHERE type = 'view'"
        is_view = driver in ("GPKG", "SQLite") and [table.lower()] in query(dataset, views)
        if is_view or re.search(r"(?i)\bselect\b", layer.subsetString()):
            table = ""  # either may read any table of the file
    if path.is_file():
        found.locations.append(Location(path, table))
    _follow_files(dataset, found, {path})


def _follow_files(dataset: Any, found: Input, seen: set[Path]) -> None:
    """GDAL lists the files behind a virtual one, but not those behind them."""
    for name in (dataset and dataset.GetFileList()) or []:
        if (path := Path(name).resolve()) not in seen:
            seen.add(path)
            found.locations.append(Location(path))
            if not found.traced and driver_of(path) not in ("", *_SELF_CONTAINED):
                _follow_files(opened(path), found, seen)
