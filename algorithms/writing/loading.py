"""Giving an output its style, both in its file and when QGIS adds it to the project."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Callable

from qgis.core import (
    QgsFields,
    QgsLayerTree,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtXml import QDomDocument

from ..framework.job import Job
from ..framework.qt import desktop, make_field


class Height(IntEnum):
    """A layer is stacked above those of lower height."""

    RASTER, AREAS, TICKS, GUIDES, MARKS, ROSE = range(6)


@dataclass(frozen=True)
class Style:
    apply: Callable[[Any], None]
    height: Height
    band_label: str = ""  # for a raster, in place of "Band 1 (Gray)"
    beside: bool = False  # whether it may lie outside the view of the data


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style, heights: dict[str, int]) -> None:
        super().__init__()
        self.style, self.heights = style, heights

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: Any) -> None:
        layer.reload()  # after a rerun, this is the layer that was already showing the old file
        self.style.apply(layer)
        self.heights[layer.id()] = self.style.height
        if context.project():
            node = context.project().layerTreeRoot().findLayer(layer.id())
            if node is not None and self.style.band_label:
                QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, self.style.band_label)
                layer.legend().itemsChanged.emit()
            _restack(node, self.heights)
        if self.style.beside:
            _bring_into_view(layer)
        layer.triggerRepaint()


class _Unlister(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: Any) -> None:
        layer.reload()
        project = context.project()
        if project and (node := project.layerTreeRoot().findLayer(layer.id())) is not None:
            node.setCustomProperty("legend/title-style", "hidden")


# QGIS does not keep a post-processor's Python half alive, and silently skips one that is gone.
_finishers: list[QgsProcessingLayerPostProcessorInterface] = []


def _on_loading(job: Job, destination: str, finisher: _Finisher | _Unlister) -> None:
    if job.context.willLoadLayerOnCompletion(destination):
        _finishers.append(finisher)
        job.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(finisher)


def keep_out_of_legends(job: Job, destination: str) -> None:
    """For a table, which a layout's legend would list though the map cannot show it."""
    _on_loading(job, destination, _Unlister())


def give_name(job: Job, name: str, destination: str) -> None:
    """Say which tool and input made it, unless a model or a script has named it."""
    label = job.algorithm.parameterDefinition(name).description()
    if job.context.willLoadLayerOnCompletion(destination):
        details = job.context.layerToLoadOnCompletionDetails(destination)
        if details.name in (label, ""):
            details.name = job.titled(label)
    if (temporary := job.context.temporaryLayerStore().mapLayer(destination)) is not None:
        temporary.setName(job.titled(label))


def finish(job: Job, destination: str, style: Style) -> None:
    """Style the output at `destination` if it is in memory, and when it is loaded."""
    _on_loading(job, destination, _Finisher(style, job.heights))
    if (temporary := job.context.temporaryLayerStore().mapLayer(destination)) is not None:
        style.apply(temporary)


def qml_of(layer: QgsMapLayer, style: Style) -> str:
    """The text to save with a file."""
    style.apply(layer)
    document = QDomDocument()
    layer.exportNamedStyle(document)
    return document.toString(2)


def vector_qml(style: Style | None, fields: QgsFields, kind: Any) -> str:
    """Only the fields' names are used: an input's own field may hold another layer's address."""
    if style is None or kind == QgsWkbTypes.Type.NoGeometry:
        return ""
    model = QgsVectorLayer(QgsWkbTypes.displayString(kind), "", "memory")
    model.dataProvider().addAttributes([make_field(name, "U") for name in fields.names()])
    model.updateFields()
    return qml_of(model, style)


def _bring_into_view(layer: QgsMapLayer) -> None:
    """Widen the desktop's view to hold a diagram that stands next to what it shows."""
    if desktop() is None:
        return
    canvas = desktop().mapCanvas()
    view = canvas.extent()
    own = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    both = view.intersect(canvas.fullExtent())  # the view's empty margins need not be kept
    both.combineExtentWith(own)
    if not (own.isEmpty() or view.contains(own)) and both.area() < 20 * view.area():
        both.scale(1.03)
        canvas.setExtent(both)
        canvas.refresh()


def _restack(node: Any, heights: dict[str, int]) -> None:
    """Sort one run's layers among the places they hold. QGIS's own order varies by version."""
    if node is None:
        return
    group = node.parent()
    ours = {
        place: child
        for place, child in enumerate(group.children())
        if QgsLayerTree.isLayer(child) and child.layerId() in heights
    }
    ordered = sorted(ours.values(), key=lambda child: -heights[child.layerId()])
    moves = [
        (place, old, new.clone())
        for (place, old), new in zip(ours.items(), ordered)
        if new is not old
    ]
    # Every copy goes in before any original goes: a layer with no node is dropped from the project.
    for place, _, copy in reversed(moves):
        group.insertChildNode(place, copy)
    for _, old, _ in moves:
        group.removeChildNode(old)
