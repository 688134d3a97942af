"""From columns of results to vector layers and tables."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count, repeat
from typing import Any, Callable, Union

import numpy as np
from qgis.core import QgsField, QgsFieldConstraints, QgsFields, QgsWkbTypes

from ...core.errors import counted, require
from ..framework.job import Job
from ..framework.part import Part
from ..framework.qt import as_fields, make_field
from ..framework.saving import formats
from ..reading.frame import Frame
from ..reading.globe import Crs, is_located
from . import definition, sinks
from .loading import finish
from .styles.base import Style, vector_qml, with_aliases

Columns = Mapping[str, Any]
"""Field names and their values: arrays or lists of one length. NaN, or a mask, is NULL."""

# The columns that a format makes for itself.
_OWN_COLUMNS = {"gpkg": ("fid", "geom"), "sqlite": ("ogc_fid", "pkuid", "geom", "geometry")}
# How text begins that a spreadsheet would run. In an .ods file it is GDAL that makes it a formula.
_FORMULAS = {"csv": re.compile(r"[=+\-@\t\r]"), "ods": re.compile("of:=")}
_CONTROLS = re.compile("[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f]")
_PLAIN_NUMBER = re.compile(r"[+-]?[\d.,]*([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Shapes:
    """The geometry of each row."""

    kind: Any
    crs: Crs
    wkb: Iterable[bytes]


@dataclass(frozen=True)
class Carried:
    """The input's own attributes for each row, which go before the results."""

    fields: QgsFields
    rows: Sequence[Sequence[Any]]


Styling = Union[Style, Callable[[Mapping[str, np.ndarray]], Style], None]
"""A style, or what makes one from all of a layer's columns."""


@dataclass(frozen=True)
class Layer:
    """What a part of a run keeps of an output."""

    columns: Mapping[str, np.ndarray]
    shapes: Shapes | None
    style: Styling
    carried: Carried | None


def points(coordinates: np.ndarray, frame: Frame) -> Shapes:
    """A row with NaN gets no geometry."""
    rows = frame.to_layer(coordinates).tolist()
    wkb = (b"" if math.isnan(x + y) else struct.pack("<BIdd", 1, 1, x, y) for x, y in rows)
    return Shapes(QgsWkbTypes.Type.Point, frame.crs, wkb)


def lines(paths: Sequence[np.ndarray] | np.ndarray, frame: Frame) -> Shapes:
    """One line per row, each given as (vertex, x y)."""
    vertices = frame.to_layer(np.concatenate([np.empty((0, 2)), *paths]))
    moved = np.split(vertices, np.cumsum([len(path) for path in paths], dtype=int))[:-1]
    wkb = (struct.pack("<BI", 1, 2) + _vertices(path) for path in moved)
    return Shapes(QgsWkbTypes.Type.LineString, frame.crs, wkb)


def polygons(rows: Iterable[np.ndarray], frame: Frame) -> Shapes:
    """One multipolygon per row, each given as (part, vertex, x y) with closed outlines."""

    def encode(parts: np.ndarray) -> bytes:
        shells = (struct.pack("<BII", 1, 3, 1) + _vertices(p) for p in frame.to_layer(parts))
        return struct.pack("<BII", 1, 6, len(parts)) + b"".join(shells)

    return Shapes(QgsWkbTypes.Type.MultiPolygon, frame.crs, map(encode, rows))


def write(
    job: Job,
    name: str,
    columns: Columns,
    shapes: Shapes | None = None,
    style: Styling = None,
    carried: Carried | None = None,
) -> None:
    """Write the output `name`, if it was asked for. Without `shapes` it is a table."""
    if not job.wants(name):
        return
    location = job.destinations.location(name)
    extension = location.path.suffix[1:].lower() if location and location.path else ""
    require(
        shapes or formats.holds_a_table(extension),
        f"The input has no locations, so the output {name} is a table, which a .{extension} file "
        "cannot hold. Use .gpkg, .csv or .xlsx.",
    )
    require(
        extension != "kml" or not shapes or is_located(shapes.crs),
        f"A .kml file holds longitude and latitude, but the output {name} has no CRS. Use .gpkg, "
        "or give the input its CRS.",
    )
    arrays = {key: np.asanyarray(values) for key, values in columns.items()}
    if isinstance(job, Part):
        job.kept[name] = Layer(arrays, shapes, style, carried)
        return
    fields = [make_field(key, array.dtype.kind) for key, array in arrays.items()]
    rows: Iterable[list[Any]] = map(list, zip(*map(_plain, arrays.values())))
    if carried:
        taken = [*arrays, *_OWN_COLUMNS.get(extension, ())]
        fields = [*_renamed(job, carried.fields, taken), *fields]
        rows = ([*first, *rest] for first, rest in zip(carried.rows, rows))
    if formula := _FORMULAS.get("csv" if extension in ("tsv", "psv") else extension):
        for field in fields:
            field.setName(_as_text(field.name(), formula))
        rows = _without_formulas(job, rows, formula)
    if extension == "kml":  # GDAL would write them, and then could not read the file
        rows = ([_CONTROLS.sub(" ", v) if isinstance(v, str) else v for v in row] for row in rows)
    schema = as_fields(fields)
    shape = shapes or Shapes(QgsWkbTypes.Type.NoGeometry, Crs(), repeat(b""))
    content = sinks.Content(schema, shape.kind, shape.crs, zip(rows, shape.wkb))
    look = style(arrays) if callable(style) else style
    look = with_aliases(look if shapes else None, list(arrays))
    # Only in a GeoPackage has a table room for its aliases, without a second file.
    styled = location and (shapes or extension == "gpkg")
    qml = vector_qml(look, schema, shape.kind) if styled else ""
    hand_over = sinks.fill(job, name, content, qml)
    definition.note(job, name, shape.crs, qml, look)
    job.on_success.append(partial(_deliver, job, name, hand_over, shapes and shapes.crs, look))


def _deliver(
    job: Job, name: str, hand_over: Callable[[], str], crs: Crs | None, style: Style
) -> None:
    """`crs` is None for a table."""
    job.results[name] = destination = hand_over()
    temporary = job.context.temporaryLayerStore().mapLayer(destination)
    if crs is not None and temporary is not None:
        temporary.setCrs(crs)  # given none, QGIS would call it WGS 84
    finish(job, name, destination, style)


def _vertices(path: np.ndarray) -> bytes:
    return struct.pack("<I", len(path)) + path.astype("<f8").tobytes()


def _plain(array: np.ndarray) -> list[Any]:
    """Python values, since QGIS refuses NumPy's."""
    if array.dtype.kind == "f":
        return np.where(np.isfinite(array), array, np.array(None)).tolist()
    return (array.astype(int) if array.dtype.kind == "b" else array).tolist()


def _renamed(job: Job, fields: QgsFields, ours: list[str]) -> list[QgsField]:
    """The input's fields, with new names for those that are taken, in any letter case."""
    used, taken = {name.lower() for name in (*ours, *fields.names())}, set(ours)
    copies = [QgsField(field) for field in fields]
    for field in copies:
        if field.name().lower() in taken:
            options = (f"{field.name()[:7]}_{number}" for number in count(1))
            name = next(option for option in options if option.lower() not in used)
            note = f"The input field '{field.name()}' is written as '{name}'."
            if field.name() == "fid" and field.isNumeric():  # every GeoPackage has one
                job.feedback.pushInfo(note)
            else:
                job.note(note)
            field.setName(name)
            used.add(name.lower())
        taken.add(field.name().lower())
        # A row may be written more than once, and what was unique in the input then is not.
        field.setConstraints(QgsFieldConstraints())
    return copies


def _as_text(value: Any, formula: re.Pattern[str]) -> Any:
    runs = isinstance(value, str) and formula.match(value)
    return f"'{value}" if runs and not _PLAIN_NUMBER.fullmatch(value) else value


def _without_formulas(
    job: Job, rows: Iterable[list[Any]], formula: re.Pattern[str]
) -> Iterator[list[Any]]:
    changed = 0
    for row in rows:
        safe = [_as_text(value, formula) for value in row]
        changed += sum(new is not old for new, old in zip(safe, row))
        yield safe
    if changed:
        job.note(
            f"A leading ' was put on {counted(changed, 'value')} that a spreadsheet would run."
        )
