"""Rows to a draft of their destination, which counts as written once it has been read back."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsVectorLayerExporter,
    QgsWkbTypes,
)

from ...core.errors import InputError, counted
from ..framework.job import Job
from ..framework.lasting_threads import in_background
from ..framework.saving.drafts import label_table
from ..framework.saving.formats import is_misread, spelled_for_qgis
from ..framework.saving.gdal_errors import gdal_failures, opened
from ..framework.saving.locations import Location, folded
from ..framework.saving.ownership import tables_in
from ..reading.globe import Crs

_NEW_KEYS = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey


@dataclass(frozen=True)
class Content:
    fields: QgsFields
    kind: Any  # of geometry
    crs: Crs
    rows: Iterable[tuple[list[Any], bytes]]  # each one's values and WKB


def fill(job: Job, name: str, content: Content, style: str) -> Callable[[], str]:
    """Gives what hands the layer to QGIS, and names its destination, once it is in place.

    `style` is the QML to save with a file, or an empty text.
    """
    location = job.destinations.location(name)
    with job.destinations.writing(name):
        if location is None:
            destination = _fill_sink(job, name, job.parameters, content)[0]
            return lambda: destination
        if location.provider:
            return _to_server(job, name, location, content)
        return _to_file(job, name, location, content, style)


def _to_file(
    job: Job, name: str, location: Location, content: Content, style: str
) -> Callable[[], str]:
    path, destinations = location.path or Path(), job.destinations
    shared = location.is_table_in_file
    draft = destinations.draft_database(path) if shared else destinations.draft_file(name, path)
    parameters = destinations.sink_to(name, draft.path)
    # QGIS tries to give a plain table a spatial index, and GDAL would print its refusal.
    plain = shared and content.kind == QgsWkbTypes.Type.NoGeometry
    with gdal_failures() if plain else nullcontext():
        made, count = _fill_sink(job, name, parameters, content)
    table = location.table if shared else ""
    if path.suffix.lower() == ".gpkg":
        label_table(draft.path, table, style)
    elif style:
        job.warn(destinations.save_style(name, location, style))
    draft.flush()
    _require_whole(_count_in_file(job, draft.path, table) if count else 0, count)
    destination = destinations.as_given(name, path)
    to_be_opened = shared or getattr(job.parameters[name], "destinationProject", None)
    if respelled := is_misread(path) and to_be_opened:
        destination = spelled_for_qgis(path)
    if "|" in made:
        destination += f"|layername={_table_in(draft.path, table)}"

    def hand_over() -> str:
        if respelled:  # Processing would look for a file of that name
            job.context.temporaryLayerStore().addMapLayer(QgsVectorLayer(destination, table, "ogr"))
        elif in_background() and content.crs.isValid():
            # A model opens it next, on a thread that will end. Its CRS must be made here first.
            QgsVectorLayer(destination, "", "ogr", QgsVectorLayer.LayerOptions(False)).crs()
        return _to_be_loaded(job, name, destination)

    return hand_over


def _to_server(job: Job, name: str, location: Location, content: Content) -> Callable[[], str]:
    """Not through a Processing sink, whose name and messages would hold the whole address."""
    draft = job.destinations.draft_table(location, content.kind != QgsWkbTypes.Type.NoGeometry)
    options = dict(getattr(job.parameters[name], "createOptions", {}))
    shape = content.fields, content.kind, content.crs
    sink = QgsVectorLayerExporter(draft.uri, location.provider, *shape, False, options, _NEW_KEYS)
    try:
        if sink.errorMessage():
            raise OSError(sink.errorMessage())
        count = _add_rows(job, sink, content)
    finally:
        del sink
    request = QgsFeatureRequest().setNoAttributes().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    found = QgsVectorLayer(draft.uri, "", location.provider)
    _require_whole(sum(1 for _ in job.watched(found.getFeatures(request))), count)

    def hand_over() -> str:
        layer = QgsVectorLayer(draft.final_uri, location.table, location.provider)
        job.context.temporaryLayerStore().addMapLayer(layer)
        return _to_be_loaded(job, name, layer.id())

    return hand_over


def _fill_sink(
    job: Job, name: str, parameters: dict[str, Any], content: Content
) -> tuple[str, int]:
    """Gives the destination and the number of rows."""
    sink, destination = job.algorithm.parameterAsSink(
        parameters, name, job.context, content.fields, content.kind, content.crs, _NEW_KEYS
    )
    if sink is None:
        raise InputError(job.algorithm.invalidSinkError(job.parameters, name))
    try:
        return destination, _add_rows(job, sink, content)
    finally:
        del sink  # closes the file, even while a traceback holds this frame


def _add_rows(job: Job, sink: Any, content: Content) -> int:
    count = 0
    try:
        for count, (row, wkb) in enumerate(job.watched(content.rows), 1):
            feature = QgsFeature(content.fields)
            feature.setAttributes(row)
            if wkb:
                geometry = QgsGeometry()
                geometry.fromWkb(wkb)
                feature.setGeometry(geometry)
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise OSError(f"at row {count:,}: {sink.lastError()}")
        if not sink.flushBuffer():
            raise OSError(sink.lastError() or "its last rows were refused")
        if hasattr(sink, "finalize"):  # from QGIS 3.42
            sink.finalize()
    finally:
        del sink
    return count


def _table_in(path: Path, wanted: str) -> str:
    """Its name as it was written, which SQLite may have changed. With none `wanted`, the first."""
    return next((t for t in tables_in(path) if not wanted or folded(t) == folded(wanted)), wanted)


def _count_in_file(job: Job, path: Path, table: str) -> int:
    """By reading every row, since a file's own count may be of rows that never reached it."""
    count = 0
    with gdal_failures() as failures:
        if (dataset := opened(path, "VECTOR")) is not None:
            layer = dataset.GetLayerByName(_table_in(path, table))
            count = sum(1 for _ in job.watched(() if layer is None else layer))
    return 0 if failures else count


def _require_whole(found: int, count: int) -> None:
    """A spreadsheet's heading may be read as one row more."""
    if found < count:
        raise OSError(f"only {found:,} of its {counted(count, 'row')} could be read back")


def _to_be_loaded(job: Job, name: str, destination: str) -> str:
    """As QGIS does for a sink that it has opened itself."""
    given = job.parameters[name]
    if project := getattr(given, "destinationProject", None):
        title = given.destinationName or job.description_of(name)
        vector = QgsProcessingUtils.LayerHint.Vector
        details = QgsProcessingContext.LayerDetails(title, project, name, vector)
        job.context.addLayerToLoadOnCompletion(destination, details)
    return destination
