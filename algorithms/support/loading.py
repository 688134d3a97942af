"""Giving an output its style, both in its file and when QGIS adds it to the project."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsLayerTree,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .job import Job
from .sources import layer_location

_HEIGHT = "pointrose/height"
_STYLE_NAME = "PointRose"


@dataclass(frozen=True)
class Style:
    apply: Callable[[Any], None]
    height: int  # a layer is stacked above those of lower height


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self.style = style

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: Any) -> None:
        self.style.apply(layer)
        layer.setCustomProperty(_HEIGHT, self.style.height)
        if context.project():
            _sink_below_higher(context.project().layerTreeRoot().findLayer(layer.id()))
        layer.triggerRepaint()


# QGIS does not keep a post-processor's Python half alive, and silently skips one that is gone.
_finishers: list[_Finisher] = []


def finish(job: Job, destination: str, style: Style, raster: bool = False) -> None:
    """Style the output that has just been written to `destination`."""
    if job.context.willLoadLayerOnCompletion(destination):
        details = job.context.layerToLoadOnCompletionDetails(destination)
        _finishers.append(_Finisher(style))
        details.setPostProcessor(_finishers[-1])
        if hasattr(details, "layerSortKey"):  # QGIS 3.32 and later
            details.layerSortKey = style.height
    if (temporary := job.context.temporaryLayerStore().mapLayer(destination)) is not None:
        style.apply(temporary)
        return
    layer = QgsRasterLayer(destination) if raster else QgsVectorLayer(destination)
    if layer.isValid() and layer.isSpatial():
        style.apply(layer)
        _save_style(job, layer)


def _save_style(job: Job, layer: QgsMapLayer) -> None:
    path = Path(layer_location(layer)["path"])
    if isinstance(layer, QgsRasterLayer) or path.suffix.lower() != ".gpkg":
        if side_file := job.destinations.style_file(path):
            layer.saveNamedStyle(str(side_file))
        else:
            job.warn([f"{path.name} was saved without a style: another layer has its base name."])
        return
    # Saving over a style of the same name would open a dialog.
    own, ids, names, *_ = layer.listStylesInDatabase()
    for style_id, name in zip(ids[: max(own, 0)], names):
        if name == _STYLE_NAME:
            layer.deleteStyleFromDatabase(style_id)
    save = getattr(layer, "saveStyleToDatabaseV2", layer.saveStyleToDatabase)
    save(_STYLE_NAME, "", True, "")


def _sink_below_higher(node: Any) -> None:
    """Before QGIS 3.32 each output is put on top as it arrives, in no useful order."""
    if node is None:
        return
    parent, height = node.parent(), node.layer().customProperty(_HEIGHT)
    place = start = parent.children().index(node) + 1
    for sibling in parent.children()[start:]:
        layer = sibling.layer() if QgsLayerTree.isLayer(sibling) else None
        if layer is None or int(layer.customProperty(_HEIGHT, -1)) <= height:
            break
        place += 1
    if place > start:
        parent.insertChildNode(place, node.clone())
        parent.removeChildNode(node)
