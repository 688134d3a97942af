"""The layer definition file in FOLDER, which opens a run's layers together and in their order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.PyQt.QtXml import QDomDocument

from ..framework.job import Job
from ..framework.saving.formats import is_misread, spelled_for_qgis
from ..reading.globe import Crs
from .styles.base import Style

_SHOWN = {"checked": "Qt::Checked", "expanded": "1"}


@dataclass(frozen=True)
class _Entry:
    name: str
    crs: Crs
    qml: str
    style: Style


def note(job: Job, name: str, crs: Crs, qml: str, style: Style) -> None:
    """That the output `name` has been written, with this style."""
    if job.folder and name in job.folder.holds:
        job.memory.setdefault("in the folder", []).append(_Entry(name, crs, qml, style))


def write(job: Job) -> None:
    if not (job.folder and (entries := job.memory.get("in the folder"))):
        return
    document = QDomDocument("qgis-layer-definition")

    def add(parent: Any, tag: str, text: str = "", **attributes: str) -> Any:
        element = parent.appendChild(document.createElement(tag)).toElement()
        if text:
            element.appendChild(document.createTextNode(text))
        for key, value in attributes.items():
            element.setAttribute(key, value)
        return element

    root = add(document, "qlr")
    group = add(add(root, "layer-tree-group"), "layer-tree-group", name=job.heading(), **_SHOWN)
    layers = add(root, "maplayers")
    for entry in sorted(entries, key=lambda each: -each.style.height):
        output, source = job.algorithm.parameterDefinition(entry.name), job.folder.holds[entry.name]
        title, is_raster = job.titled(output.description()), output.type() != "sink"
        node = add(group, "layer-tree-layer", id=entry.name, name=title, **_SHOWN)
        if label := entry.style.band_label:
            add(add(node, "customproperties"), "property", key="legend/label-0", value=label)
        look = QDomDocument()
        look.setContent(entry.qml)
        layer = layers.appendChild(document.importNode(look.documentElement(), True)).toElement()
        layer.setTagName("maplayer")
        layer.setAttribute("type", "raster" if is_raster else "vector")
        file, bar, table = source.partition("|")
        whole = job.folder.path / file
        file = spelled_for_qgis(whole) if is_misread(whole) else f"./{file}"
        parts = {"id": entry.name, "datasource": file + bar + table, "layername": title}
        for tag, text in {**parts, "provider": "gdal" if is_raster else "ogr"}.items():
            add(layer, tag, text)
        entry.crs.writeXml(add(layer, "srs"), document)
    job.destinations.save_text("FOLDER", job.folder.file(".qlr"), document.toString(2))
