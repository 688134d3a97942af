"""FOLDER: one place for every output that was given no file of its own."""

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

from ..sources import input_name
from .destinations import Destinations

# These would start an analysis of their own, or can be many times as large as all the rest.
_ON_REQUEST = "SUB_RECTANGLES", "LOCAL_ROSES"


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
        words = re.findall(r"[^\W_]+", input_name(algorithm, parameters, context).lower()[:40])
        path, stem = Path(given.file_of("FOLDER")).absolute(), "-".join([algorithm.name(), *words])
        folder = cls(path, stem, {**parameters, "FOLDER": str(path)}, {})
        for definition in algorithm.destinationParameterDefinitions():
            name, target = definition.name(), given.target(definition.name())
            unplaced = target == "TEMPORARY_OUTPUT" or target.startswith("memory:")
            if name != "FOLDER" and (unplaced or not (target or name in _ON_REQUEST)):
                folder._take(name, definition.type())
        return folder

    def file(self, ending: str) -> Path:
        return self.path / f"{self.stem}{ending}"

    def _take(self, name: str, kind: str) -> None:
        if name in ("REPORT", "FIGURES"):
            self.parameters[name] = str(self.file(".html" if name == "REPORT" else "-figures"))
            return
        table = name.lower()
        if kind == "sink":
            uri = QgsDataSourceUri()
            uri.setDatabase(str(self.file(".gpkg")))
            uri.setDataSource("", table, "geom")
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
