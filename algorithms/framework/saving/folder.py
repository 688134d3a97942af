"""FOLDER: one place for the usual layers, the tables, and any other output that was asked for."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingOutputLayerDefinition

from ..parameters import TABLE
from ..sources import Sources, layer_location
from .destinations import Destinations

_ON_REQUEST = "COVARIANCE"  # a table that is an analysis of its own


@dataclass(frozen=True)
class Folder:
    path: Path
    stem: str  # of every file's name, so that several tools and inputs can share the folder
    parameters: dict[str, Any]  # the run's, with the outputs sent here
    holds: dict[str, str]  # by output, its source from within the folder

    @classmethod
    def of(cls, run: Sources, given: Destinations) -> Folder | None:
        if not (run.algorithm.parameterDefinition("FOLDER") and given.target("FOLDER")):
            return None
        path = Path(given.file_of("FOLDER")).absolute()
        folder = cls(path, _stem(run), {**run.parameters, "FOLDER": str(path)}, {})
        for definition in run.algorithm.destinationParameterDefinitions():
            name, target = definition.name(), given.target(definition.name())
            unplaced = target == "TEMPORARY_OUTPUT" or target.startswith("memory:")
            if name != "FOLDER" and (unplaced or (not target and _is_usual(definition))):
                folder._take(definition)
        return folder

    def file(self, ending: str) -> Path:
        return self.path / f"{self.stem}{ending}"

    def _take(self, definition: Any) -> None:
        name = definition.name()
        if name in ("REPORT", "FIGURES"):
            self.parameters[name] = str(self.file(".html" if name == "REPORT" else "-figures"))
            return
        table = name.lower()
        if definition.type() == "sink":
            uri = QgsDataSourceUri()
            uri.setDatabase(str(self.file(".gpkg")))
            uri.setDataSource("", table, "geom" * _has_shapes(definition))
            target = f"ogr:{uri.uri(False)}"
            self.holds[name] = f"{self.stem}.gpkg|layername={table}"
        else:
            target = str(self.file(f"-{table}.tif"))
            self.holds[name] = f"{self.stem}-{table}.tif"
        earlier = self.parameters.get(name)
        project = getattr(earlier, "destinationProject", None)
        place = QgsProcessingOutputLayerDefinition(target, project)
        place.destinationName = getattr(earlier, "destinationName", "")
        self.parameters[name] = place


def _stem(run: Sources) -> str:
    """QGIS names a table after its file, unless it is in the project."""
    name = run.input_name()[:40]
    layer = run.layer_of("INPUT") if run.parameters.get("INPUT") else None
    if layer is not None and Path(layer_location(layer).get("path") or "").stem == layer.name():
        name += f" {layer_location(layer).get('layerName') or ''}"[:40]
    words = re.findall(r"[^\W_]+", name.lower())
    return "-".join(dict.fromkeys([run.algorithm.name(), *words]))


def _has_shapes(definition: Any) -> bool:
    return definition.type() != "sink" or definition.dataType() != TABLE


def _is_usual(definition: Any) -> bool:
    if definition.createByDefault() or definition.name() == "FIGURES":
        return True
    return not _has_shapes(definition) and definition.name() != _ON_REQUEST
