"""Drafts of files and tables, hidden beside their destination until the run has succeeded."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils

from ....core.errors import InputError
from .formats import is_misread
from .gdal_errors import gdal_failures, opened
from .guard import left_over
from .locations import Location
from .moving import Swap
from .ownership import mark_for, note_written, tables_in

_STYLES, _STYLE_NAME = "layer_styles", "PointRose"
# The table in which QGIS looks for a GeoPackage's styles. The last two columns are no text.
_STYLE_COLUMNS = (
    *("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName"),
    *("styleQML", "styleSLD", "description", "owner", "ui", "useAsDefault", "update_time"),
)


class FileDraft(Swap):
    """Whatever is written in `folder` goes beside the file at `path`. If nothing is, that goes."""

    def __init__(self, path: Path) -> None:
        super().__init__(path.parent)
        self._path = path

    @property
    def path(self) -> Path:
        return self.folder / self._path.name

    @property
    def location(self) -> Location:
        """With the files that have really been written."""
        written = (self._path.with_name(file.name) for file in sorted(self.folder.iterdir()))
        return Location(self._path, written=tuple(written))

    def swap(self) -> None:
        self.exchange(self.location.written, left_over(self.location))

    def settle(self) -> None:
        for file in self.keep():
            note_written(file)


class DatabaseDraft(FileDraft):
    """For tables in a GeoPackage or SQLite file, which other layers share and QGIS may have open.

    A run's tables get a file of their own, and go into the real one in one transaction.
    """

    dropped: Sequence[str] = ()  # tables that go in the same transaction
    _joins = False  # whether the real one exists

    def __init__(self, path: Path) -> None:
        # QGIS opens a table that it is about to fill, so it must be able to find the draft.
        aside = is_misread(path) and QgsProcessingUtils.generateTempFilename("draft.gpkg")
        self._aside = Path(aside) if aside else None
        super().__init__(path)

    @property
    def path(self) -> Path:
        return self._aside or super().path

    def swap(self) -> None:
        self._joins = self._path.exists()
        if not self._joins:
            if self._aside:
                shutil.copyfile(self._aside, super().path)
            super().swap()

    def abandon(self) -> None:
        if self._aside:
            shutil.rmtree(self._aside.parent, ignore_errors=True)
        super().abandon()

    def settle(self) -> None:
        if self._joins:
            self._require_room()
            with gdal_failures() as failures:
                if _transfer(self.path, self._path, self.dropped, failures):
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


def _transfer(draft: Path, path: Path, dropped: Sequence[str], failures: list[str]) -> bool:
    """It stops at the first failure, which may have ended the transaction already."""
    source, database = opened(draft, "VECTOR"), opened(path, "VECTOR", "UPDATE")
    if database is None or database.StartTransaction():
        failures.append("it cannot be opened for writing")
        return False
    steps = [partial(_drop_table, database, table) for table in dropped]
    steps += [partial(_copy_table, source, database, table) for table in tables_in(draft)]
    for row in (source and source.GetLayerByName(_STYLES)) or ():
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


def _drop_table(database: Any, name: str) -> None:
    database.DeleteLayer(name)
    styles = database.GetLayerByName(_STYLES)
    for row in [row for row in styles or () if row["f_table_name"] == name]:
        styles.DeleteFeature(row.GetFID())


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
