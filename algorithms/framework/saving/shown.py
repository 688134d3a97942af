"""The layers in QGIS that show a file which a run replaces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsDataProvider, QgsMapLayerStyle, QgsProcessingContext, QgsProject
from qgis.PyQt import sip

from ....core.errors import InputError, require
from ..lasting_threads import on_main_thread
from ..qt import desktop
from ..sources import layer_location
from .locations import Location
from .moving import held

_PATIENCE = 10  # seconds for the main thread, which a script may keep waiting for this very run


@contextmanager
def released(context: QgsProcessingContext, files: Sequence[Path]) -> Iterator[None]:
    """Meanwhile these files can be replaced. Any layer that holds one open lets go of it."""
    locked = [Location(file) for file in held(files)]
    own: list[Callable[[], None]] = []
    shown: list[Callable[[], None]] = []

    def let_go_in_the_project() -> None:
        for project in _projects(context):
            _let_go(project.mapLayers().values(), locked, shown)

    try:
        if locked:
            _let_go(context.temporaryLayerStore().mapLayers().values(), locked, own)
            on_main_thread(let_go_in_the_project, _PATIENCE, or_never=True)
        if still := held(files, patient=True):
            raise InputError(
                f"{still[0]} is open in another program, or in a layer that is not in this "
                "project, so it cannot be replaced. Close it there, or save under another name. "
                "Nothing was changed."
            )
        yield
    finally:
        _call(own)
        if shown:
            on_main_thread(partial(_call, shown), _PATIENCE)


def renew(context: QgsProcessingContext, new: Sequence[Location], gone: Sequence[Location]) -> None:
    """Have the project show what is `new`, and drop the layers of what is `gone`."""
    projects = _projects(context)

    def in_the_project() -> None:
        for project in (each for each in projects if not sip.isdeleted(each)):
            for layer in project.mapLayers().values():
                if _shows(layer, gone):
                    project.removeMapLayer(layer)
                elif _shows(layer, new):
                    layer.reload()
                    layer.triggerRepaint()

    if new or gone:
        on_main_thread(in_the_project, 0)


def _projects(context: QgsProcessingContext) -> list[QgsProject]:
    return [*dict.fromkeys(filter(None, [context.project(), QgsProject.instance()]))]


def _shows(layer: Any, locations: Sequence[Location]) -> bool:
    parts = layer_location(layer)
    own = Location(Path(parts.get("path") or "").resolve(), parts.get("layerName") or "")
    return bool(parts.get("path")) and any(
        own.overlaps(each) and bool(own.table or not each.table) for each in locations
    )


def _let_go(layers: Any, locked: Sequence[Location], undo: list[Callable[[], None]]) -> None:
    for layer in [each for each in layers if _shows(each, locked)]:
        require(
            not layer.isEditable(),
            f"The layer '{layer.name()}' is being edited, and this run would replace its file. "
            "Stop editing it, or save under another name. Nothing was changed.",
        )
        if desktop() is not None:  # a map that is being drawn has the file open too
            for canvas in desktop().mapCanvases():
                canvas.stopRendering()
                canvas.waitWhileRendering()
        look = QgsMapLayerStyle()
        look.readFromLayer(layer)
        undo.append(partial(_point_at, layer, layer.source(), look))
        layer.reload()  # closes the spare connections, which would last until the next event
        _point_at(layer, "")


def _point_at(layer: Any, source: str, look: QgsMapLayerStyle | None = None) -> None:
    if not sip.isdeleted(layer):
        options = QgsDataProvider.ProviderOptions()
        layer.setDataSource(source, layer.name(), layer.providerType(), options)
        if look:
            look.writeToLayer(layer)
            layer.triggerRepaint()


def _call(steps: Sequence[Callable[[], None]]) -> None:
    for step in steps:
        step()
