"""FOLDER: one place for the usual layers, the tables, and any other output that was asked for."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
)

from ..parameters import TABLE
from ..sources import input_layer, input_name, layer_location
from .destinations import Destinations

_ON_REQUEST = "COVARIANCE"  # a table that is an analysis of its own


@dataclass(frozen=True)
class Folder:
    path: Path
    stem: str  # of every file's name, so that several tools and inputs can share the folder
    parameters: dict[str, Any]  # the run's, with the outputs sent here
    holds: dict[str, str]  # by output, its source from within the folder

    @classmethod
    def of(
        cls,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> Folder | None:
        given = Destinations(algorithm, parameters, context)
        if not (algorithm.parameterDefinition("FOLDER") and given.target("FOLDER")):
            return None
        path, stem = Path(given.file_of("FOLDER")).absolute(), _stem(algorithm, parameters, context)
        folder = cls(path, stem, {**parameters, "FOLDER": str(path)}, {})
        for definition in algorithm.destinationParameterDefinitions():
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
            target, self.holds[name] = (
                f"ogr:{uri.uri(False)}",
                f"{self.stem}.gpkg|layername={table}",
            )
        else:
            target, self.holds[name] = str(self.file(f"-{table}.tif")), f"{self.stem}-{table}.tif"
        earlier = self.parameters.get(name)
        place = QgsProcessingOutputLayerDefinition(
            target, getattr(earlier, "destinationProject", None)
        )
        place.destinationName = getattr(earlier, "destinationName", "")
        self.parameters[name] = place


def _stem(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> str:
    """QGIS names a table after its file, unless it is in the project."""
    name = input_name(algorithm, parameters, context)[:40]
    layer = (
        input_layer(algorithm, parameters, "INPUT", context) if parameters.get("INPUT") else None
    )
    if layer is not None and Path(layer_location(layer).get("path") or "").stem == layer.name():
        name += f" {layer_location(layer).get('layerName') or ''}"[:40]
    return "-".join(dict.fromkeys([algorithm.name(), *re.findall(r"[^\W_]+", name.lower())]))


def _has_shapes(definition: Any) -> bool:
    return definition.type() != "sink" or definition.dataType() != TABLE


def _is_usual(definition: Any) -> bool:
    if definition.createByDefault() or definition.name() == "FIGURES":
        return True
    return not _has_shapes(definition) and definition.name() != _ON_REQUEST
