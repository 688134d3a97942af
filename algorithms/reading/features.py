"""From QGIS features to arrays and shapely polygons."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Callable
from unicodedata import normalize
from zlib import crc32

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from shapely.geometry import Polygon

from ...core import limits
from ...core.errors import counted, require
from ..framework.job import Job
from ..framework.qt import is_null
from .globe import Crs
from .text.coordinate_names import Pair
from .text.group_names import look_alikes, unspaced

_LONGEST_LABEL = 250  # letters, which a shapefile can still hold
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")  # spaces of no width


@dataclass(frozen=True)
class Records:
    """One row per point: a multipoint gives several rows with the same attributes."""

    name: str
    crs: Crs
    coordinates: np.ndarray
    fields: QgsFields
    attributes: Callable[[np.ndarray], list[list[Any]]]  # fetches the given rows
    columns: Pair | None = None  # of a table, those that hold the coordinates

    def in_memory(self) -> Records:
        """With the attributes fetched at most once, for a run that asks for them often."""
        everything = cache(partial(self.attributes, np.arange(len(self.coordinates))))
        return replace(self, attributes=lambda rows: [everything()[row] for row in rows])

    def take(self, rows: np.ndarray) -> Records:
        def attributes(wanted: np.ndarray) -> list[list[Any]]:
            return self.attributes(rows[wanted])

        return replace(self, coordinates=self.coordinates[rows], attributes=attributes)

    def column(self, field: str) -> list[Any]:
        index = field_index(self.fields.names(), field, self.name)
        return [row[index] for row in self.attributes(np.arange(len(self.coordinates)))]

    def labels(self, job: Job, parameter: str) -> list[str]:
        """Of the field that a `parameter` names."""
        return labels_of(job, self.column(job.text(parameter)), job.text(parameter))


def field_index(names: list[str], field: str, layer: str) -> int:
    # QGIS keeps the mark of a header that is written as a comment.
    *folded, wanted = (name.lstrip("# ").strip().lower() for name in (*names, field))
    require(
        wanted in folded,
        f"'{layer}' has no field '{field}'. Its fields are: {', '.join(names)}.",
    )
    return names.index(field) if field in names else folded.index(wanted)


def label(value: Any) -> str:
    if is_null(value) or value != value or value in ("NA", "N/A", "NaN", "nan"):
        return ""
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    text = f"{value:.15g}" if isinstance(value, float) else normalize("NFC", str(value))
    text = " ".join(_INVISIBLE.sub("", text).split())
    if len(text) <= _LONGEST_LABEL:
        return text
    return f"{text[: _LONGEST_LABEL - 10]}… {crc32(text.encode(errors='replace')):08x}"


def labels_of(job: Job, values: Iterable[Any], field: str) -> list[str]:
    """A field's values as the names of groups, with NULL, NA and NaN as the empty string."""
    labels = [label(value) for value in values]
    if joined := unspaced(labels):
        labels, (name, usual) = [joined.get(text, text) for text in labels], min(joined.items())
        job.note(
            f"In '{field}', {counted(len(joined), 'name differs', 'names differ')} from "
            f"another only in spaces. '{name}', for one, is taken as '{usual}'."
        )
    if alike := look_alikes(labels):
        pairs = "; ".join(f"'{name}' and '{usual}'" for name, usual in alike[:5])
        more = f"; and {len(alike) - 5} more" * (len(alike) > 5)
        job.note(
            f"These names in '{field}' are nearly the same, but are analysed apart: {pairs}"
            f"{more}. If one is a slip of typing, correct it and run the tool again."
        )
    if cut := {text for text in labels if len(text) == _LONGEST_LABEL and text[-10] == "…"}:
        job.note(
            f"{counted(len(cut), 'name', 'names')} in '{field}' had over {_LONGEST_LABEL} "
            "letters. Each is cut short in the results, and ends in a code that keeps it apart."
        )
    return labels


def features(
    job: Job, source: QgsProcessingFeatureSource, request: QgsFeatureRequest
) -> Iterator[QgsFeature]:
    """The features, invalid ones too, watching for Cancel."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return job.watched(source.getFeatures(request, unchecked))


def _source_of(job: Job, name: str, kind: Any, needed: str) -> QgsProcessingFeatureSource:
    source = job.source(name)
    found = QgsWkbTypes.geometryType(source.wkbType())
    require(
        found in (kind, QgsWkbTypes.GeometryType.UnknownGeometry),
        f"The layer '{job.name_of(name)}' has "
        f"{QgsWkbTypes.geometryDisplayString(found).lower()} features, but {needed}.",
    )
    return source


def point_records(job: Job, name: str) -> Records:
    """The points of a layer. Z and M are ignored, and a feature with no geometry gives NaN."""
    point_type = QgsWkbTypes.GeometryType.PointGeometry
    needed = "points are needed. Choose a point layer, or make one with QGIS's Centroids tool"
    source = _source_of(job, name, point_type, needed)
    limits.check_count(source.featureCount(), limits.MAX_POINTS, "points", "Analyse a part.")
    rows = []
    for feature in features(job, source, QgsFeatureRequest().setNoAttributes()):
        geometry = feature.geometry()
        if geometry.isEmpty() or geometry.type() != point_type:
            rows.append((np.nan, np.nan, feature.id()))
        elif geometry.isMultipart():
            rows += [(point.x(), point.y(), feature.id()) for point in geometry.vertices()]
        else:
            point = geometry.constGet()
            rows.append((point.x(), point.y(), feature.id()))
    table = np.array(rows, [("x", float), ("y", float), ("id", np.int64)])

    coordinates, attributes = (
        np.column_stack([table["x"], table["y"]]),
        fetcher(job, source, table["id"]),
    )
    return Records(job.name_of(name), source.sourceCrs(), coordinates, source.fields(), attributes)


def fetcher(
    job: Job, source: QgsProcessingFeatureSource, every: np.ndarray
) -> Callable[[np.ndarray], list[list[Any]]]:
    """What gives the attributes of some rows, given `every` row's feature id."""

    def attributes(wanted: np.ndarray) -> list[list[Any]]:
        ids = every[wanted].tolist()
        sought = set(ids)
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        found = {f.id(): f.attributes() for f in features(job, source, request) if f.id() in sought}
        return [found[feature_id] for feature_id in ids]

    return attributes


def polygons(job: Job, name: str, field: str = "") -> dict[str, list[Polygon]]:
    """A layer's polygons, flat and with curves as short straight edges, by any `field`'s text."""
    polygon_type = QgsWkbTypes.GeometryType.PolygonGeometry
    source = _source_of(job, name, polygon_type, "an area needs polygons. Choose a polygon layer")
    index = field_index(source.fields().names(), field, job.name_of(name)) if field else None
    kept, skipped = _straightened(job, source, polygon_type, "Simplify the boundary.")
    names = ("" if index is None else feature[index] for feature in kept)
    found: dict[str, list[Polygon]] = {}
    for text, feature in zip(labels_of(job, names, field), job.watched(kept)):
        own = found.setdefault(text, [])
        for part in feature.geometry().asMultiPolygon():
            rings = [[(vertex.x(), vertex.y()) for vertex in ring] for ring in part]
            if rings and len(rings[0]) > 3:
                own.append(Polygon(rings[0], [ring for ring in rings[1:] if len(ring) > 3]))
    _note_skipped(job, name, skipped, "polygon")
    return found


def lines(job: Job, name: str) -> list[np.ndarray]:
    """The vertices of each part of a layer's lines, with curves as short straight pieces."""
    line_type = QgsWkbTypes.GeometryType.LineGeometry
    needed = "lines are needed. Choose a line layer, or make one with QGIS's Boundary tool"
    source = _source_of(job, name, line_type, needed)
    kept, skipped = _straightened(job, source, line_type, "Simplify or clip the lines.")
    _note_skipped(job, name, skipped, "line")
    parts = (part for each in job.watched(kept) for part in each.geometry().asMultiPolyline())
    return [np.array([(vertex.x(), vertex.y()) for vertex in part]) for part in parts if part]


def _straightened(
    job: Job, source: QgsProcessingFeatureSource, kind: Any, remedy: str
) -> tuple[list[QgsFeature], int]:
    """The features of that `kind`, as straight multi-parts, and how many others there are."""
    kept, skipped, vertices = [], 0, 0
    for feature in features(job, source, QgsFeatureRequest()):
        geometry = feature.geometry()
        if geometry.isEmpty() or geometry.type() != kind:
            skipped += 1
            continue
        vertices += geometry.constGet().nCoordinates()
        limits.check_count(vertices, limits.MAX_VERTICES, "vertices", remedy)
        geometry.convertToStraightSegment()
        geometry.convertToMultiType()
        feature.setGeometry(geometry)
        kept.append(feature)
    return kept, skipped


def _note_skipped(job: Job, name: str, count: int, shape: str) -> None:
    if count:
        job.note(f"Left out of '{job.name_of(name)}': {counted(count, 'feature')} with no {shape}.")


def single_line(job: Job, name: str) -> np.ndarray:
    """The vertices of a layer that holds one line, or pieces that join into one."""
    line_type = QgsWkbTypes.GeometryType.LineGeometry
    source = _source_of(job, name, line_type, "a transect needs a line. Choose a line layer")
    pieces = [f.geometry() for f in features(job, source, QgsFeatureRequest()) if f.hasGeometry()]
    line = QgsGeometry.collectGeometry(pieces)
    line.convertToStraightSegment()
    if not line.isEmpty() and line.constGet().partCount() > 1:
        line = line.mergeLines()
    parts = 0 if line.isEmpty() else line.constGet().partCount()
    require(parts == 1, f"'{job.name_of(name)}' has {parts} separate lines. Select one.")
    return np.array([(vertex.x(), vertex.y()) for vertex in line.vertices()])
