"""Where an input is stored and where an output will go, in terms that can be compared."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsProviderRegistry, QgsVectorFileWriter

from ....core.errors import require

_DATABASES = ".gpkg", ".sqlite", ".db"  # in which writing one table leaves the others be
_SHAPEFILE = ".shp", ".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx", ".shp.xml"
_SIDE_FILES = {
    ".shp": _SHAPEFILE,
    ".dbf": (".cpg",),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".csvt",),
    ".asc": (".prj",),
    ".bil": (".hdr", ".prj", ".stx"),
    ".sdat": (".sgrd", ".prj"),
    ".rst": (".rdc", ".ref"),
}
_SUFFIXES = ".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal"  # added to a file's whole name


@dataclass(frozen=True)
class Location:
    """A file, a table in a file, or a table that one of QGIS's database providers reaches."""

    path: Path | None
    table: str = ""  # empty for the whole file, or where it is not known which
    provider: str = ""
    uri: str = ""  # the provider's
    written: tuple[Path, ...] = ()  # the files that an output is known to consist of
    asked: Path | None = None  # the path that was given, to which QGIS may add an ending

    def __str__(self) -> str:
        table = f"the table '{self.table}'" if self.table else ""
        return " in ".join(filter(None, (table, str(self.path or ""))))

    @property
    def is_table_in_file(self) -> bool:
        return bool(self.table and self.path and self.path.suffix.lower() in _DATABASES)

    @property
    def schema(self) -> str:
        return QgsDataSourceUri(self.uri).schema() or "public" * (self.provider == "postgres")

    @property
    def files(self) -> list[Path]:
        """The file and those that belong with it, whether or not they exist."""
        if self.path is None:
            return []
        sides = map(self.path.with_suffix, _SIDE_FILES.get(self.path.suffix.lower(), ()))
        beside = (self.path.with_name(self.path.name + end) for end in _SUFFIXES)
        return list(dict.fromkeys([self.path, *self.written, *sides, *beside]))

    def overlaps(self, other: Location) -> bool:
        """Databases ignore case in a table's name, and some change its punctuation."""
        same_table = folded(self.table) == folded(other.table)
        if self.path is None or other.path is None:
            # One server can go by many names, so only the names of two databases tell them apart.
            names = {QgsDataSourceUri(each.uri).database() for each in (self, other)} - {""}
            place = (self.provider, self.schema) == (other.provider, other.schema)
            return same_table and place and len(names) < 2
        if self.is_table_in_file and other.is_table_in_file and not same_table:
            return False
        ours, theirs = ([*each.files, *filter(None, [each.asked])] for each in (self, other))
        return any(same_file(first, second) for first in ours for second in theirs)


def same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    if sys.platform == "linux":
        return first == second
    return str(first).casefold() == str(second).casefold()


def of_sink(target: str) -> Location | None:
    """The table that a sink's `target` names, as QGIS reads it. None if it is only a path."""
    if not (prefixed := re.fullmatch(r"(.{3,}?):(?://)?(.*)", target)):
        return None
    provider, uri = "postgres" if prefixed[1] == "postgis" else prefixed[1], prefixed[2]
    require(
        provider in QgsProviderRegistry.instance().providerList(),
        f"QGIS takes all before the colon in '{target}' for a kind of database. Choose a path "
        "without a colon.",
    )
    if provider != "ogr":
        return in_database(provider, uri)
    parsed = QgsDataSourceUri(uri)
    path = Path(parsed.database() or uri)
    require(
        QgsVectorFileWriter.driverForExtension(path.suffix[1:]),
        f"QGIS reads the destination {target} as the file '{path}', which is of no known format. "
        "Use .gpkg or .sqlite, and put a backslash before any apostrophe or backslash in the path.",
    )
    require(
        path.suffix.lower() != ".sqlite" or re.fullmatch(r"\w*", parsed.table()),
        f"QGIS cannot make a table called '{parsed.table()}' in an SQLite file. Use only letters, "
        "digits and underscores.",
    )
    return Location(path.resolve(), parsed.table() if parsed.database() else "", uri=uri)


def in_database(provider: str, uri: str) -> Location:
    parsed = QgsDataSourceUri(uri)
    path = Path(parsed.database()).resolve() if provider == "spatialite" else None
    return Location(path, parsed.table(), provider, uri)


def folded(table: str) -> str:
    return re.sub(r"\W", "_", table.casefold())
