"""From QGIS features to arrays and shapely polygons."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Callable
from unicodedata import normalize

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


@dataclass(frozen=True)
class Records:
    """One row per point: a multipoint gives several rows with the same attributes."""

    name: str
    crs: Crs
    coordinates: np.ndarray
    fields: QgsFields
    attributes: Callable[[np.ndarray], list[list[Any]]]  # fetches the given rows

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

    def labels(self, field: str) -> list[str]:
        """A field as text, with NULL and NA as the empty string."""
        return [label(value) for value in self.column(field)]


def field_index(names: list[str], field: str, layer: str) -> int:
    # QGIS keeps the mark of a header that is written as a comment.
    *folded, wanted = (name.lstrip("# ").strip().lower() for name in (*names, field))
    require(
        wanted in folded,
        f"'{layer}' has no field '{field}'. Its fields are: {', '.join(names)}.",
    )
    return names.index(field) if field in names else folded.index(wanted)


def label(value: Any) -> str:
    if is_null(value) or value in ("NA", "N/A"):
        return ""
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return f"{value:.15g}" if isinstance(value, float) else normalize("NFC", str(value).strip())


def features(
    job: Job, source: QgsProcessingFeatureSource, request: QgsFeatureRequest
) -> Iterator[QgsFeature]:
    """The features, invalid ones too, watching for Cancel."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for index, feature in enumerate(source.getFeatures(request, unchecked)):
        if index % 2000 == 0:
            job.check_cancel()
        yield feature


def require_geometry(source: QgsProcessingFeatureSource, kind: Any, needed: str) -> None:
    found = QgsWkbTypes.geometryType(source.wkbType())
    require(
        found in (kind, QgsWkbTypes.GeometryType.UnknownGeometry),
        f"The layer '{source.sourceName()}' has "
        f"{QgsWkbTypes.geometryDisplayString(found).lower()} features, but {needed}.",
    )


def point_records(job: Job, source: QgsProcessingFeatureSource) -> Records:
    """The points of a layer. Z and M are ignored, and a feature with no geometry gives NaN."""
    point_type = QgsWkbTypes.GeometryType.PointGeometry
    needed = "points are needed. Choose a point layer, or make one with QGIS's Centroids tool"
    require_geometry(source, point_type, needed)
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

    def attributes(wanted: np.ndarray) -> list[list[Any]]:
        ids = table["id"][wanted].tolist()
        sought = set(ids)
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        found = {f.id(): f.attributes() for f in features(job, source, request) if f.id() in sought}
        return [found[feature_id] for feature_id in ids]

    coordinates = np.column_stack([table["x"], table["y"]])
    return Records(
        source.sourceName(), source.sourceCrs(), coordinates, source.fields(), attributes
    )


def polygons(
    job: Job, source: QgsProcessingFeatureSource, field: str = ""
) -> dict[str, list[Polygon]]:
    """A layer's polygons, flat and with curves as short straight edges, by any `field`'s text."""
    polygon_type = QgsWkbTypes.GeometryType.PolygonGeometry
    require_geometry(source, polygon_type, "an area needs polygons. Choose a polygon layer")
    index = field_index(source.fields().names(), field, source.sourceName()) if field else None
    found: dict[str, list[Polygon]] = {}
    skipped = vertices = 0
    for feature in features(job, source, QgsFeatureRequest()):
        geometry = feature.geometry()
        if geometry.isEmpty() or geometry.type() != polygon_type:
            skipped += 1
            continue
        vertices += geometry.constGet().nCoordinates()
        limits.check_count(vertices, limits.MAX_VERTICES, "vertices", "Simplify the boundary.")
        geometry.convertToStraightSegment()
        geometry.convertToMultiType()
        parts = found.setdefault("" if index is None else label(feature[index]), [])
        for part in geometry.asMultiPolygon():
            rings = [[(vertex.x(), vertex.y()) for vertex in ring] for ring in part]
            if rings and len(rings[0]) > 3:
                parts.append(Polygon(rings[0], [ring for ring in rings[1:] if len(ring) > 3]))
    if skipped:
        job.warn(
            [f"Left out of '{source.sourceName()}': {counted(skipped, 'feature')} with no polygon."]
        )
    return found


def single_line(job: Job, source: QgsProcessingFeatureSource) -> np.ndarray:
    """The vertices of a layer that holds one line, or pieces that join into one."""
    line_type = QgsWkbTypes.GeometryType.LineGeometry
    require_geometry(source, line_type, "a transect needs a line. Choose a line layer")
    pieces = [f.geometry() for f in features(job, source, QgsFeatureRequest()) if f.hasGeometry()]
    line = QgsGeometry.collectGeometry(pieces)
    line.convertToStraightSegment()
    if not line.isEmpty() and line.constGet().partCount() > 1:
        line = line.mergeLines()
    parts = 0 if line.isEmpty() else line.constGet().partCount()
    require(parts == 1, f"'{source.sourceName()}' has {parts} separate lines. Select one.")
    return np.array([(vertex.x(), vertex.y()) for vertex in line.vertices()])
