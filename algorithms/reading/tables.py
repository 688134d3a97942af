"""Any vector layer or table as rows of plain values, with its columns read as numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsFields, QgsGeometry, QgsWkbTypes

from ...core.errors import require
from ..framework.job import Job
from ..framework.qt import is_null, make_field
from ..framework.sources import TEXT_SUFFIXES, input_layer, layer_location, unloadable_text
from . import numerals
from .features import Records, features, field_index
from .frame import Crs
from .text_tables import Sheet, find_table, read_text

_SPREADSHEETS = (".xlsx", ".xls", ".ods")
_DEGREES = r"lon|long|lng|longitude|decimallongitude", r"lat|latitude|decimallatitude"
_PAIRS = [
    (
        r"x|xcoord|xcoordinate|coordx|pointx|utmx|xutm",
        r"y|ycoord|ycoordinate|coordy|pointy|utmy|yutm",
    ),
    ("gx", "gy"),
    ("easting|eastings|east", "northing|northings|north"),
    _DEGREES,
]


@dataclass(frozen=True)
class Table:
    name: str
    crs: Crs
    fields: QgsFields
    rows: list[list[Any]]
    places: list[str]  # how a message refers to each row
    geometries: list[QgsGeometry] = field(default_factory=list)  # none without geometry

    def index(self, name: str) -> int:
        return field_index(self.fields.names(), name, self.name)

    def numbers(self, name: str) -> np.ndarray:
        """A column, with NaN where a value is missing."""
        index = self.index(name)

        def where(row: int) -> str:
            return f"field '{name}', {self.places[row]}, of '{self.name}'"

        values = np.array(numerals.numbers([row[index] for row in self.rows], where, self._mark))
        return np.where(np.isfinite(values), values, np.nan)

    @cached_property
    def _mark(self) -> str | None:
        return numerals.decimal_mark_in(self.rows)


def has_geometry(job: Job, name: str) -> bool:
    if unloadable_text(job.algorithm, job.parameters, name, job.context):
        return False
    return job.source(name).wkbType() != QgsWkbTypes.Type.NoGeometry


def read_table(job: Job, name: str) -> Table:
    if text := unloadable_text(job.algorithm, job.parameters, name, job.context):
        return _from_sheet(
            job, text.stem, job.wait_for(read_text, text.read_bytes(), text.stem, "utf-8")
        )
    source = job.source(name)
    layer = input_layer(job.algorithm, job.parameters, name, job.context)
    located = has_geometry(job, name)
    path = Path()
    if layer is not None and layer.providerType() == "ogr" and not located:
        path = Path(layer_location(layer)["path"])
    # A filter or selection exists only in QGIS's own reading of the file.
    whole = (
        path.is_file()
        and not layer.subsetString()
        and source.featureCount() == layer.featureCount()
    )
    if (
        whole
        and path.suffix.lower() in TEXT_SUFFIXES
        and layer.fields() == layer.dataProvider().fields()
    ):
        sheet = job.wait_for(
            read_text, path.read_bytes(), source.sourceName(), layer.dataProvider().encoding()
        )
        return _from_sheet(job, source.sourceName(), sheet)

    rows, geometries = [], []
    for feature in features(job, source, QgsFeatureRequest()):
        rows.append([None if is_null(value) else value for value in feature.attributes()])
        if located:
            geometries.append(feature.geometry())
    names = source.fields().names()
    unnamed = [bool(re.fullmatch(r"Field\d+", n)) for n in names]
    if whole and path.suffix.lower() in _SPREADSHEETS and any(unnamed):
        heading = [] if all(unnamed) else [[None if u else n for n, u in zip(names, unnamed)]]
        sheet = find_table(heading + rows, range(1, len(rows) + 2), source.sourceName())
        return _from_sheet(job, source.sourceName(), sheet)
    places = [f"row {number}" for number in range(1, len(rows) + 1)]
    return Table(source.sourceName(), source.sourceCrs(), source.fields(), rows, places, geometries)


def coordinate_columns(table: Table) -> list[tuple[str, str]]:
    """Every pair of columns whose names say that they are coordinates."""
    return [
        (x, y) for east, north in _PAIRS for x in _named(table, east) for y in _named(table, north)
    ]


def table_records(job: Job, table: Table, chosen: tuple[str, str] = ("", "")) -> Records:
    """The table's rows as points: its geometries' centres, or else its coordinate columns."""
    crs = table.crs
    if table.geometries:
        centres = (None if g.isEmpty() else g.centroid().asPoint() for g in table.geometries)
        coordinates = np.array([(c.x(), c.y()) if c else (np.nan, np.nan) for c in centres])
    else:
        require(
            all(chosen) or not any(chosen), "Give both the X field and the Y field, or neither."
        )
        pairs = [chosen] if all(chosen) else coordinate_columns(table)
        require(
            pairs,
            f"'{table.name}' has no geometry, and no coordinate columns such as x and y among "
            f"{', '.join(table.fields.names())}. Rename them, or set the X and Y fields.",
        )
        require(
            len(pairs) == 1,
            f"'{table.name}' has several pairs of coordinate columns: "
            f"{', '.join(map('/'.join, pairs))}. Choose one with the X and Y fields.",
        )
        coordinates = np.column_stack([table.numbers(column) for column in pairs[0]])
        crs = Crs()
        if pairs[0][0] in _named(table, _DEGREES[0]):
            crs = Crs("EPSG:4326")
            job.warn([f"The longitudes and latitudes of '{table.name}' are taken to be WGS 84."])
    return Records(
        table.name,
        crs,
        coordinates.reshape(-1, 2),
        table.fields,
        lambda rows: [table.rows[r] for r in rows],
    )


def _named(table: Table, pattern: str) -> list[str]:
    def bare(name: str) -> str:
        """Without a unit, or the number that tells two columns of one name apart."""
        name = re.sub(r"\(.*\)|\[.*\]|[_ .](m|km|cm|ft|dd|deg|\d+)$", "", name.strip().lower())
        return re.sub(r"[\W_]", "", name)

    return [name for name in table.fields.names() if re.fullmatch(pattern, bare(name))]


def _from_sheet(job: Job, name: str, sheet: Sheet) -> Table:
    """Every column is kept as the text it was written in."""
    job.warn(sheet.notes)
    fields = QgsFields()
    for column in sheet.names:
        fields.append(make_field(column, "U"))
    rows = [[c if c is None or isinstance(c, str) else str(c) for c in row] for row in sheet.rows]
    return Table(name, Crs(), fields, rows, [f"line {line}" for line in sheet.lines])
