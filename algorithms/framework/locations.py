"""Where an input is stored and where an output will go, in terms that can be compared."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProviderRegistry, QgsVectorFileWriter

from ...core.errors import require
from .sources import layer_location, open_with_gdal

_DATABASES = ".gpkg", ".sqlite", ".db"  # in which writing one table leaves the others be
_SHAPEFILE = ".shp", ".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx", ".shp.xml"
_SIDE_FILES = {
    ".shp": _SHAPEFILE,
    ".dbf": (*_SHAPEFILE, *(f".dbf{end}" for end in _SHAPEFILE)),  # QGIS may add a second ending
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".csvt",),
    ".asc": (".prj",),
    ".bil": (".hdr", ".prj"),
    ".sdat": (".sgrd", ".prj"),
    ".rst": (".rdc", ".ref"),
}


@dataclass(frozen=True)
class Location:
    """A file, a table in a file, or a table on a `server`."""

    path: Path | None
    table: str = ""  # empty for the whole file, or where it is not known which
    server: str = ""

    @property
    def is_table_in_file(self) -> bool:
        return bool(self.table and self.path and self.path.suffix.lower() in _DATABASES)

    @property
    def files(self) -> list[Path]:
        """The file and those that belong with it, whether or not they exist."""
        if self.path is None:
            return []
        sides = _SIDE_FILES.get(self.path.suffix.lower(), ())
        beside = [self.path.with_name(self.path.name + end) for end in (".aux.xml", ".ovr")]
        return list(dict.fromkeys([self.path, *map(self.path.with_suffix, sides), *beside]))

    def overlaps(self, other: Location) -> bool:
        """Databases ignore case in a table's name, and some change its punctuation."""
        same_table = _folded(self.table) == _folded(other.table)
        if self.server or other.server:
            return self.server == other.server and same_table
        if self.is_table_in_file and other.is_table_in_file and not same_table:
            return False
        return any(same_file(ours, theirs) for ours in self.files for theirs in other.files)


def same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    if sys.platform == "linux":
        return first == second
    return str(first).casefold() == str(second).casefold()


def of_layer(layer: Any) -> list[Location]:
    """All that an input is read from. A virtual file also names those behind it."""
    parts = layer_location(layer)
    path = Path(parts.get("path") or "").resolve()
    if layer.providerType() not in ("gdal", "ogr") and not path.is_file():
        return [_on_server(layer.providerType(), layer.source())]
    if path.suffix.lower() in (".csv", ".xlsx", ".ods"):  # opening these again means reading them
        return [Location(path)]
    dataset = open_with_gdal(layer)
    table = parts.get("layerName") or ""
    if layer.providerType() == "ogr":
        if re.match(r"(?i)\s*(select|with)\b", layer.subsetString()):  # a query may read any table
            table = ""
        elif not table and dataset and (own := dataset.GetLayer(parts.get("layerId") or 0)):
            table = own.GetName()
    behind = [Path(name).resolve() for name in (dataset and dataset.GetFileList()) or []]
    found = [Location(other) for other in behind if other != path]
    return [Location(path, table), *found] if path.is_file() else found


def of_destination(target: str, kind: str, default_suffix: str) -> Location | None:
    """As QGIS reads the `target` of a parameter of this `kind`. None if it is temporary."""
    if not target or target == "TEMPORARY_OUTPUT" or target.startswith(("memory:", "/vsi")):
        return None
    if kind == "folderDestination":
        return Location(Path(target, "captions.txt").resolve())  # which stands for all its files
    if kind == "sink" and (prefixed := re.fullmatch(r"(.{3,}?):(?://)?(.*)", target)):
        return _through_provider(prefixed[1], prefixed[2], target)
    require(
        "|" not in target,
        f"An output cannot go to '{target}'. For one table of a GeoPackage, write "
        "ogr:dbname='FILE' table=\"NAME\" (geom).",
    )
    suffix = Path(target).suffix[1:]
    if not suffix:
        target += f".{default_suffix}"
    elif kind == "sink" and not QgsVectorFileWriter.driverForExtension(suffix):
        target += ".gpkg"
    return Location(Path(target).resolve())


def _through_provider(provider: str, uri: str, target: str) -> Location:
    provider = "postgres" if provider == "postgis" else provider
    require(
        provider in QgsProviderRegistry.instance().providerList(),
        f"QGIS takes all before the colon in '{target}' for a kind of database. Choose a path "
        "without a colon.",
    )
    if provider not in ("ogr", "spatialite"):
        return _on_server(provider, uri)
    parsed = QgsDataSourceUri(uri)
    path = parsed.database() or uri
    require(
        QgsVectorFileWriter.driverForExtension(Path(path).suffix[1:])
        or Path(path).suffix.lower() in _DATABASES,
        f"QGIS reads the destination {target} as the file '{path}', which is of no known format. "
        "Write an apostrophe or a backslash in the path with a backslash before it.",
    )
    return Location(Path(path).resolve(), parsed.table() if parsed.database() else "")


def _on_server(provider: str, uri: str) -> Location:
    """The host is left out, since one can go by many names."""
    parsed = QgsDataSourceUri(uri)
    database = parsed.database() or parsed.service()
    return Location(None, parsed.table(), f"{provider} {database} {parsed.schema() or 'public'}")


def _folded(table: str) -> str:
    return re.sub(r"\W", "_", table.casefold())
