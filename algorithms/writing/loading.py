"""A run's layers in the project: styled, in order in one named group, and over no earlier run."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, count
from typing import Any
from uuid import uuid4

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsLayerTree,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)

from ..framework.job import Job
from ..framework.qt import desktop
from .styles.base import Style

_RUN, _LOADED = "pointrose/run", "pointrose/loaded"  # properties of a run's group


@dataclass(frozen=True)
class Arrangement:
    """It outlives the job, since QGIS loads the layers afterwards."""

    title: str  # of the group. A tool whose one layer is data has none.
    inputs: frozenset[str]  # layers' ids
    compares: bool  # whether it is meant to stand beside earlier runs
    began: float = field(default_factory=time.time)
    key: str = field(default_factory=lambda: uuid4().hex)
    heights: dict[str, int] = field(default_factory=dict)  # by id, of the layers placed so far

    @classmethod
    def of(cls, job: Job) -> Arrangement:
        def make() -> Arrangement:
            algorithm = job.algorithm
            inputs = (
                job.layer_of(each.name())
                for each in algorithm.parameterDefinitions()
                if each.type() in ("source", "raster") and job.given(each.name())
            )
            return cls(
                job.heading() if algorithm.parameterDefinition("REPORT") else "",
                frozenset(layer.id() for layer in inputs if layer is not None),
                job.given("ROSE_PLACE") and job.integer("ROSE_PLACE") > 1,
            )

        return job.remember("arrangement", make)

    def place(self, project: QgsProject, layer: QgsMapLayer, height: int) -> Any:
        """Move the layer's node to its place, and give that. QGIS's own order varies by version."""
        root = project.layerTreeRoot()
        if (node := root.findLayer(layer.id())) is None or not self.title:
            return node
        group, former = self._group(root, node), node.parent()
        self.heights[layer.id()] = height
        children = enumerate(group.children())
        lower = (at for at, each in children if self.heights.get(_id_of(each), height) < height)
        place = next(lower, len(group.children()))
        # The copy goes in first, since a layer with no node is dropped from the project.
        group.insertChildNode(place, node.clone())
        former.removeChildNode(node)
        if former.customProperty(_RUN) and not former.children():  # a rerun took all its layers
            former.parent().removeChildNode(former)
        return root.findLayer(layer.id())

    def hide_what_is_under(self, project: QgsProject, layer: QgsMapLayer) -> list[str]:
        """Switch off earlier runs' groups that the layer would draw over. Gives their names."""
        hidden = []
        for group in _runs(project.layerTreeRoot()) if self.title and not self.compares else ():
            shown = [node.layer() for node in group.findLayers() if node.isVisible()]
            earlier = float(group.customProperty(_LOADED, 0)) < self.began
            in_use = self.inputs & set(group.findLayerIds())
            if earlier and not in_use and any(_overlap(project, layer, old) for old in shown):
                group.setItemVisibilityChecked(False)
                hidden.append(group.name())
        return hidden

    def _group(self, root: Any, node: Any) -> Any:
        """This run's. It is made where QGIS has put the first layer, but in no other run's."""
        runs = list(_runs(root))
        if own := [group for group in runs if group.customProperty(_RUN) == self.key]:
            return own[0]
        while node.parent().customProperty(_RUN):
            node = node.parent()
        taken = {group.name() for group in runs}
        names = chain([self.title], (f"{self.title} ({n})" for n in count(2)))
        name = next(name for name in names if name not in taken)
        place = next(at for at, child in enumerate(node.parent().children()) if child is node)
        group = node.parent().insertGroup(place, name)
        group.setCustomProperty(_RUN, self.key)
        group.setCustomProperty(_LOADED, repr(time.time()))
        return group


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


def finish(job: Job, name: str, destination: str, style: Style) -> None:
    """Name and style the output at `destination` if it is in memory, and when it is loaded.

    The name says which tool and input made it, unless a model or a script has given one.
    """
    label = job.description_of(name)
    if job.context.willLoadLayerOnCompletion(destination):
        details = job.context.layerToLoadOnCompletionDetails(destination)
        if details.name in (label, ""):
            details.name = job.titled(label)
        _finishers.append(_Finisher(style, Arrangement.of(job)))
        details.setPostProcessor(_finishers[-1])
    if (temporary := job.context.temporaryLayerStore().mapLayer(destination)) is not None:
        temporary.setName(job.titled(label))
        style.apply(temporary)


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


def _id_of(node: Any) -> str:
    return node.layerId() if QgsLayerTree.isLayer(node) else ""


def _runs(group: Any) -> Iterator[Any]:
    for child in filter(QgsLayerTree.isGroup, group.children()):
        yield from [child] if child.customProperty(_RUN) else _runs(child)


def _overlap(project: QgsProject, new: QgsMapLayer, old: QgsMapLayer | None) -> bool:
    if old is not None and old.isSpatial() and new.isSpatial():
        with suppress(QgsCsException):
            mover = QgsCoordinateTransform(old.crs(), new.crs(), project)
            return mover.transformBoundingBox(old.extent()).intersects(new.extent())
    return False
