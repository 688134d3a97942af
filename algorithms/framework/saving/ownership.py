"""Telling what PointRose wrote from what it did not.

A table of a GeoPackage or of PostGIS carries a mark. Most formats have no room for one, so each
file's size and time are noted in the user's cache folder. Losing a note only makes us careful.
"""

from __future__ import annotations

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import QStandardPaths

from .gdal_errors import driver_of, opened

_NO_DATA = re.compile(r"layer_styles|geometry_columns|spatial_ref_sys|sqlite_\w+|idx_\w+_geom\w*")


def mark_for(table: str) -> str:
    """It names the table, so that a copy under another name does not pass for ours."""
    return f"The PointRose result '{table}'"


def note_written(file: Path) -> None:
    if Path(QgsProcessingUtils.tempFolder()).resolve() not in file.parents:
        with suppress(OSError):
            _note_of(file).parent.mkdir(parents=True, exist_ok=True)
            _note_of(file).write_text(_state_of(file), encoding="ascii")


def is_our_file(file: Path) -> bool:
    """QGIS changes a GeoPackage merely by opening it, so that goes by its tables."""
    with suppress(OSError, ValueError):
        if _note_of(file).read_text(encoding="ascii") == _state_of(file):
            return True
    tables = tables_in(file) if file.suffix.lower() == ".gpkg" else []
    return bool(tables) and all(is_our_table(file, table) for table in tables)


def is_our_table(file: Path, table: str) -> bool:
    database = opened(file, "VECTOR")
    found = database and database.GetLayerByName(table)
    return found is not None and found.GetMetadataItem("DESCRIPTION") == mark_for(found.GetName())


def was_edited(file: Path) -> bool:
    """Whether it has changed since PointRose wrote it, or leads to some other file."""
    return file.is_symlink() or (
        file.exists() and _note_of(file).exists() and not is_our_file(file)
    )


def tables_in(file: Path) -> list[str]:
    """Its vector layers, tables or sheets, apart from the styles and the format's own."""
    # In a plain SQLite file, GDAL lists only the tables with geometry unless it is asked.
    plain = driver_of(file) == "SQLite"
    if (database := opened(file, "VECTOR", options=["LIST_ALL_TABLES=YES"] * plain)) is None:
        return []
    is_private = getattr(database, "IsLayerPrivate", lambda index: False)  # from GDAL 3.4
    numbers = (i for i in range(database.GetLayerCount()) if not (plain and is_private(i)))
    names = (database.GetLayer(number).GetName() for number in numbers)
    return [name for name in names if not _NO_DATA.fullmatch(name)]


def _note_of(file: Path) -> Path:
    cache = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericCacheLocation)
    return Path(cache, "pointrose", "written", hashlib.sha256(os.fsencode(file)).hexdigest()[:32])


def _state_of(file: Path) -> str:
    state = file.stat()
    return f"{state.st_size} {state.st_mtime_ns}"
