"""Any vector layer or table as rows of plain values, with its columns read as numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsFields, QgsGeometry, QgsWkbTypes

from ..framework.job import Job
from ..framework.qt import as_fields, is_null, make_field
from ..framework.sources import layer_location
from .features import features, field_index
from .globe import Crs
from .text import numerals
from .text.files import read_text
from .text.sheets import Line, Sheet, find_table, is_totals

_TEXT = (".csv", ".tsv", ".txt", ".tab", ".psv")
_SPREADSHEETS = (".xlsx", ".xls", ".ods")


@dataclass(frozen=True)
class Table:
    name: str
    crs: Crs
    fields: QgsFields
    rows: list[list[Any]]
    places: list[str]  # how a message refers to each row
    geometries: list[QgsGeometry] = field(default_factory=list)  # none without geometry
    headed: bool = True  # False if the file gave its columns no names
    whole: Table | None = None  # that these rows were taken from

    def take(self, rows: np.ndarray) -> Table:
        chosen: dict[str, Any] = {
            name: [values[row] for row in rows] if (values := getattr(self, name)) else []
            for name in ("rows", "places", "geometries")
        }
        return replace(self, **chosen, whole=self)

    def index(self, name: str) -> int:
        """A column with no name may be given by its number, or as QGIS's dialogs call it."""
        names = self.fields.names()
        if not self.headed and name not in names:
            rows = (self.whole or self).rows
            first = [str(entry) for entry in rows[0]] if rows else []
            if name.isdecimal() and 1 <= int(name) <= len(names):
                return int(name) - 1
            if name in first:
                return first.index(name)
        return field_index(names, name, self.name)

    def where(self, name: str, row: int) -> str:
        return f"field '{name}', {self.places[row]}, of '{self.name}'"

    def has(self, *names: str) -> bool:
        return set(names) <= set(self.fields.names())

    def column(self, name: str) -> list[Any]:
        index = self.index(name)
        return [row[index] for row in self.rows]

    def numbers(self, name: str) -> np.ndarray:
        """A column, with NaN where a value is missing."""
        return self.as_numbers(name, self.column(name))

    def as_numbers(self, name: str, entries: list[Any]) -> np.ndarray:
        """The column `name`, given as its `entries`."""
        values = np.array(numerals.numbers(entries, partial(self.where, name), self._mark))
        return np.where(np.isfinite(values), values, np.nan)

    @cached_property
    def _mark(self) -> str | None:
        return self.whole._mark if self.whole else numerals.decimal_mark_in(self.rows)


def has_geometry(job: Job, name: str) -> bool:
    if job.unloadable_text(name):
        return False
    return job.source(name).wkbType() != QgsWkbTypes.Type.NoGeometry


def read_table(job: Job, name: str) -> Table:
    """For a part of a run, only its own rows of INPUT."""
    table = job.remember(("table", name), partial(_whole_table, job, name))
    return table if job.rows is None or name != "INPUT" else table.take(job.rows)


def _whole_table(job: Job, name: str) -> Table:
    if text := job.unloadable_text(name):
        sheet = job.wait_for(read_text, text.read_bytes(), text.stem, "utf-8")
        return _from_sheet(job, text.stem, sheet)
    source, located = job.source(name), has_geometry(job, name)
    layer = job.layer_of(name)
    path, title = Path() if located else _whole_file(layer, source), job.name_of(name)
    if path.suffix.lower() in _TEXT:
        sheet = job.wait_for(read_text, path.read_bytes(), title, layer.dataProvider().encoding())
        return _from_sheet(job, title, sheet)

    rows, geometries = [], []
    for feature in features(job, source, QgsFeatureRequest()):
        rows.append([None if is_null(value) else value for value in feature.attributes()])
        if located:
            geometries.append(feature.geometry())
    names = source.fields().names()
    heading = [None if re.fullmatch(r"Field\d+", name) else name for name in names]
    if path.suffix.lower() in _SPREADSHEETS and None in heading:
        lines = enumerate([heading, *rows] if any(heading) else rows, 1)
        return _from_sheet(job, title, find_table([Line(row, at) for at, row in lines], title))
    # In a GeoPackage the first field is the feature's own number.
    keyed = names[:1] == ["fid"]
    if rows and not located and is_totals(rows[-1][1:] if keyed else rows[-1]):
        job.note(f"The totals in row {len(rows)} of '{title}' were left out.")
        rows.pop()
    places = [f"row {number}" for number in range(1, len(rows) + 1)]
    return Table(title, source.sourceCrs(), source.fields(), rows, places, geometries)


def _whole_file(layer: Any, source: Any) -> Path:
    """The layer's file if reading that gives the same table, or else an empty path.

    A filter, a selection, an added field and an unsaved edit exist only in QGIS's own reading.
    Aliases and the like change no value.
    """
    if layer is None or layer.providerType() != "ogr":
        return Path()
    path = Path(layer_location(layer)["path"])
    whole = (
        path.is_file()
        and not (layer.subsetString() or layer.isModified())
        and source.featureCount() == layer.featureCount()
        and layer.fields().names() == layer.dataProvider().fields().names()
    )
    return path if whole else Path()


def _from_sheet(job: Job, name: str, sheet: Sheet) -> Table:
    """Every column is kept as the text it was written in."""
    job.warn(sheet.notes)
    fields = as_fields(make_field(column, "U") for column in sheet.names)
    rows = [[c if c is None or isinstance(c, str) else str(c) for c in row] for row in sheet.rows]
    places = [f"line {line}" for line in sheet.lines]
    return Table(name, Crs(), fields, rows, places, headed=sheet.headed)
