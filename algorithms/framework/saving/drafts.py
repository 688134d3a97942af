"""Drafts of files and tables, hidden beside their destination until the run has succeeded."""

from __future__ import annotations

import os
import shutil
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from .gdal_errors import gdal_failures, opened
from .guard import left_over
from .locations import Location
from .ownership import mark_for, note_written, tables_in

_STYLES, _STYLE_NAME = "layer_styles", "PointRose"
# The table in which QGIS looks for a GeoPackage's styles. The last two columns are no text.
_STYLE_COLUMNS = (
    *("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName"),
    *("styleQML", "styleSLD", "description", "owner", "ui", "useAsDefault", "update_time"),
)


class FileDraft:
    """Whatever is written in `folder` goes beside the file at `path`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # On the same disk, a file is put in place by renaming it, which needs no room.
        self._home = path.parent / f".pointrose-{uuid.uuid4().hex[:12]}"
        self.folder, self._old = self._home / "new", self._home / "old"
        self._moves: list[tuple[Path, Path]] = []
        try:
            self.folder.mkdir(parents=True)
            self._old.mkdir()
        except OSError:
            self.abandon()
            raise

    @property
    def path(self) -> Path:
        return self.folder / self._path.name

    @property
    def location(self) -> Location:
        """With the files that have really been written."""
        written = (self._path.with_name(file.name) for file in sorted(self.folder.iterdir()))
        return Location(self._path, written=tuple(written))

    def flush(self) -> None:
        """Raise if a file may be cut short. Some formats' writers never say that the disk is full.

        A file that has met the end of the disk, a quota or a limit of size cannot grow.
        """
        for file in filter(Path.is_file, self.folder.rglob("*")):
            with file.open("r+b", buffering=0) as stream:
                size = stream.seek(0, os.SEEK_END)
                stream.write(b"\n")
                stream.truncate(size)
                os.fsync(stream.fileno())

    def swap(self) -> None:
        location = self.location
        new = [(self.folder / file.name, file.resolve()) for file in location.written]
        for old in dict.fromkeys([*(place for _, place in new), *left_over(location)]):
            if old.exists():
                self._move(old, self._old / old.name)
        for file, place in new:
            with suppress(OSError):
                shutil.copymode(self._old / place.name, file)
            self._move(file, place)

    def settle(self) -> None:
        for _, place in self._moves:
            if place.parent != self._old:
                note_written(place)
        self._moves = []
        self.abandon()

    def abandon(self) -> None:
        """If an old file cannot be put back this raises, and the hidden folder is kept."""
        while self._moves:
            source, place = self._moves.pop()
            place.replace(source)
        shutil.rmtree(self._home, ignore_errors=True)

    def _move(self, source: Path, place: Path) -> None:
        source.replace(place)
        self._moves.append((source, place))


class DatabaseDraft(FileDraft):
    """For tables in a GeoPackage or SQLite file, which other layers share and QGIS may have open.

    A run's tables get a file of their own, and go into the real one in one transaction.
    """

    _joins = False  # whether the real one exists

    def swap(self) -> None:
        self._joins = self._path.exists()
        if not self._joins:
            super().swap()

    def settle(self) -> None:
        if self._joins:
            self._require_room()
            with gdal_failures() as failures:
                if _transfer(self.path, self._path, failures):
                    failures = []  # those of closing it cannot undo a transaction
            if failures:
                raise InputError(
                    f"The results could not be added to {self._path} ({failures[0]}), which is as "
                    "it was. Check that the disk has room, and that no one is editing the file."
                )
        super().settle()

    def _require_room(self) -> None:
        """SQLite cannot even undo a change to a file that is over the limit of size."""
        try:
            with (self.folder.parent / "trial").open("wb") as stream:
                stream.truncate(self._path.stat().st_size)
        except OSError as error:
            raise InputError(
                f"The results could not be added to {self._path} ({error.strerror}), which is as "
                "it was. Check that the disk has room."
            ) from None


def label_table(path: Path, table: str, style: str) -> None:
    """Mark a draft GeoPackage's table, or else its only one, as ours, and give it any `style`."""
    with gdal_failures() as failures:
        database = opened(path, "VECTOR", "UPDATE")
        layer = database and database.GetLayer(table or 0)
        if layer is None:
            raise OSError("it could not be opened again")
        layer.SetMetadataItem("DESCRIPTION", mark_for(layer.GetName()))
        if style:
            _add_style(database, layer.GetName(), layer.GetGeometryColumn(), style)
        layer = database = None
    if failures:
        raise OSError(failures[0])


def _transfer(draft: Path, path: Path, failures: list[str]) -> bool:
    """It stops at the first failure, which may have ended the transaction already."""
    source, database = opened(draft, "VECTOR"), opened(path, "VECTOR", "UPDATE")
    if database is None or database.StartTransaction():
        failures.append("it cannot be opened for writing")
        return False
    steps = [partial(_copy_table, source, database, table) for table in tables_in(draft)]
    for row in source.GetLayerByName(_STYLES) or ():
        style = row["f_table_name"], row["f_geometry_column"], row["styleQML"]
        steps.append(partial(_add_style, database, *style))
    try:
        for step in (*steps, database.CommitTransaction):
            if step() or failures:
                raise RuntimeError("the changes could not be saved")
    except RuntimeError as error:
        failures.append(str(error))
        database.RollbackTransaction()
    return not failures


def _copy_table(source: Any, database: Any, name: str) -> None:
    """Row by row, because GDAL's own ways of copying commit as they go."""
    from osgeo import ogr

    if (old := database.GetLayerByName(name)) is not None:
        database.DeleteLayer(old.GetName())
    table = source.GetLayerByName(name)
    settings = {"FID": table.GetFIDColumn(), "GEOMETRY_NAME": table.GetGeometryColumn()}
    options = [f"{key}={value}" for key, value in settings.items() if value]
    copy = database.CreateLayer(name, table.GetSpatialRef(), table.GetGeomType(), options)
    if copy is None or any(copy.CreateField(field) for field in table.schema):
        raise RuntimeError(f"the table '{name}' could not be made")
    if mark := table.GetMetadataItem("DESCRIPTION"):
        copy.SetMetadataItem("DESCRIPTION", mark)
    places = list(range(len(table.schema)))
    for row in table:
        new = ogr.Feature(copy.GetLayerDefn())
        if new.SetFromWithMap(row, True, places) or copy.CreateFeature(new):
            raise RuntimeError(f"the table '{name}' was not copied whole")
    copy.SyncToDisk()  # builds its spatial index


def _add_style(database: Any, table: str, geometry: str, style: str) -> None:
    """As the table's default, in place of any earlier one of ours."""
    from osgeo import ogr

    if (styles := database.GetLayerByName(_STYLES)) is None:
        styles = database.CreateLayer(_STYLES, geom_type=ogr.wkbNone, options=["FID=id"])
        if styles is None:
            return
        kinds = {"useAsDefault": ogr.OFTInteger, "update_time": ogr.OFTDateTime}
        for name in _STYLE_COLUMNS:
            column = ogr.FieldDefn(name, kinds.get(name, ogr.OFTString))
            column.SetSubType(ogr.OFSTBoolean if name == "useAsDefault" else ogr.OFSTNone)
            styles.CreateField(column)
    for row in [row for row in styles if row["f_table_name"] == table]:
        if row["styleName"] == _STYLE_NAME:
            styles.DeleteFeature(row.GetFID())
        else:
            row["useAsDefault"] = 0
            styles.SetFeature(row)
    row = ogr.Feature(styles.GetLayerDefn())
    for name, value in zip(_STYLE_COLUMNS, ("", "", table, geometry, _STYLE_NAME, style)):
        row[name] = value
    row["useAsDefault"] = 1
    styles.CreateFeature(row)
