"""Giving an output its style, both in its file and when QGIS adds it to the project."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Callable

from qgis.core import (
    QgsFields,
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
from .arranging import Arrangement


class Height(IntEnum):
    """A layer is stacked above those of lower height."""

    TABLE, RASTER, AREAS, TICKS, GUIDES, MARKS, ROSE = range(7)


@dataclass(frozen=True)
class Style:
    apply: Callable[[Any], None]
    height: Height
    band_label: str = ""  # for a raster, in place of "Band 1 (Gray)"
    beside: bool = False  # whether it may lie outside the view of the data


def with_aliases(style: Style | None, aliases: Mapping[str, str]) -> Style:
    """`style`, which also names the fields in words. A table has no other."""

    def apply(layer: Any) -> None:
        if style:
            style.apply(layer)
        for name, alias in aliases.items():
            layer.setFieldAlias(layer.fields().indexOf(name), alias)

    return replace(style, apply=apply) if style else Style(apply, Height.TABLE)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style, arrangement: Arrangement) -> None:
        super().__init__()
        self.style, self.arrangement = style, arrangement

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any
    ) -> None:
        layer.reload()  # after a rerun, this is the layer that was already showing the old file
        self.style.apply(layer)
        if project := context.project():
            self._label(layer, self.arrangement.place(project, layer, self.style.height))
            for name in self.arrangement.hide_what_is_under(project, layer):
                if feedback:
                    feedback.pushInfo(
                        f"The group '{name}' is switched off, since this run would draw over it."
                    )
        if self.style.beside:
            _bring_into_view(layer)
        layer.triggerRepaint()

    def _label(self, layer: QgsMapLayer, node: Any) -> None:
        if node is not None and not layer.isSpatial():
            node.setCustomProperty("legend/title-style", "hidden")  # in a layout's legend
        elif node is not None and self.style.band_label:
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, self.style.band_label)
            layer.legend().itemsChanged.emit()


# QGIS does not keep a post-processor's Python half alive, and silently skips one that is gone.
_finishers: list[_Finisher] = []


def give_name(job: Job, name: str, destination: str) -> None:
    """Say which tool and input made it, unless a model or a script has named it."""
    label = job.description_of(name)
    if job.context.willLoadLayerOnCompletion(destination):
        details = job.context.layerToLoadOnCompletionDetails(destination)
        if details.name in (label, ""):
            details.name = job.titled(label)
    if (temporary := job.context.temporaryLayerStore().mapLayer(destination)) is not None:
        temporary.setName(job.titled(label))


def finish(job: Job, destination: str, style: Style) -> None:
    """Style the output at `destination` if it is in memory, and when it is loaded."""
    if job.context.willLoadLayerOnCompletion(destination):
        _finishers.append(_Finisher(style, Arrangement.of(job)))
        job.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_finishers[-1])
    if (temporary := job.context.temporaryLayerStore().mapLayer(destination)) is not None:
        style.apply(temporary)


def qml_of(layer: QgsMapLayer, style: Style) -> str:
    """The text to save with a file."""
    style.apply(layer)
    document = QDomDocument()
    layer.exportNamedStyle(document)
    return document.toString(2)


def vector_qml(style: Style, fields: QgsFields, kind: Any) -> str:
    """Only the fields' names are used: an input's own field may hold another layer's address."""
    shape = "None" if kind == QgsWkbTypes.Type.NoGeometry else QgsWkbTypes.displayString(kind)
    model = QgsVectorLayer(shape, "", "memory")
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
