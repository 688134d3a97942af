"""FOLDER: one place for the usual layers, the tables, and any other output that was asked for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingOutputLayerDefinition

from ..parameters import TABLE
from ..sources import Sources, layer_location
from . import shelf
from .destinations import Destinations
from .identity import identity_of
from .locations import Location
from .ownership import is_our_table, was_edited

_FILES = {"REPORT": ".html", "FIGURES": "-figures", "WAYPOINTS": ".gpx"}
_ON_REQUEST = "COVARIANCE"  # a table that is an analysis of its own


@dataclass(frozen=True)
class Folder:
    path: Path
    stem: str  # of every file's name, so that several tools and inputs can share the folder
    parameters: dict[str, Any]  # the run's, with the outputs sent here
    holds: dict[str, str]  # by output, its source from within the folder
    record: shelf.Record
    news: str  # what it replaces, or why it has another name than the usual

    @classmethod
    def of(cls, run: Sources, given: Destinations) -> Folder | None:
        if not (run.algorithm.parameterDefinition("FOLDER") and given.target("FOLDER")):
            return None
        path = Path(given.file_of("FOLDER")).absolute()
        outputs, wanted = run.algorithm.destinationParameterDefinitions(), _stem(run)
        record = shelf.Record(run.algorithm.name(), identity_of(run))
        endings = [
            ".gpkg",
            ".qlr",
            *_FILES.values(),
            *(f"-{d.name().lower()}.tif" for d in outputs),
        ]
        with given.writing("FOLDER"):
            given.make_folder(path.resolve())
            stem = shelf.reserve(path, wanted, record, endings)
        given.on_abandon.append(partial(shelf.withdraw, file := path / f"{stem}{shelf.ENDING}"))
        parameters = {**run.parameters, "FOLDER": str(path)}
        folder = cls(path, stem, parameters, {}, record, _news(file, wanted))
        for definition in outputs:
            name, target = definition.name(), given.target(definition.name())
            unplaced = target == "TEMPORARY_OUTPUT" or target.startswith("memory:")
            if name != "FOLDER" and (unplaced or (not target and _is_usual(definition))):
                folder._take(definition)
        return folder

    def file(self, ending: str) -> Path:
        return self.path / f"{self.stem}{ending}"

    def earlier(self) -> list[Location]:
        """What the last run on the same inputs left here, and the user has not edited since."""
        last, home = shelf.Record.read(self.file(shelf.ENDING)) or self.record, self.path.resolve()
        files = (home / name for name in last.files)
        database = self.file(".gpkg").resolve()
        return [
            *(Location(file) for file in files if file.is_file() and not was_edited(file)),
            *(Location(database, table) for table in last.tables if is_our_table(database, table)),
        ]

    def close(self, destinations: Destinations) -> None:
        """Record what has been drafted, and have the rest of the earlier results go."""
        home, database = self.path.resolve(), self.file(".gpkg").resolve()
        written = [(each.path or home, each.table) for each in destinations.written()]
        files = [at for at, table in written if home in at.parents and not table]
        tables = [table for at, table in written if at == database and table.upper() in self.holds]
        names = sorted(file.relative_to(home).as_posix() for file in files)
        stale = [each for each in self.earlier() if (each.path, each.table) not in written]
        text = replace(self.record, files=names, tables=tables).text()
        with destinations.writing("FOLDER"):
            destinations.tidy(self.file(shelf.ENDING), text, stale)

    def _take(self, definition: Any) -> None:
        name = definition.name()
        if name in _FILES:
            self.parameters[name] = str(self.file(_FILES[name]))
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
    name, table = run.input_name(), ""
    layer = run.layer_of("INPUT") if run.parameters.get("INPUT") else None
    if layer is not None and Path(layer_location(layer).get("path") or "").stem == layer.name():
        table = layer_location(layer).get("layerName") or ""
    words = shelf.words_in(name[:40])
    more = (word for word in shelf.words_in(table[:40]) if word not in words)
    return "-".join([run.algorithm.name(), *words, *more])


def _news(record: Path, wanted: str) -> str:
    if (last := shelf.Record.read(record)) and last.files:
        return (
            f"This run replaces the files named {record.stem} in {record.parent}, which came from "
            "the same tool and inputs. To keep them, cancel it and choose another folder."
        )
    return (record.stem != wanted) * (
        f"The folder has results named {wanted} that may be of other inputs, so they are kept. "
        f"This run's files are named {record.stem}."
    )


def _has_shapes(definition: Any) -> bool:
    return definition.type() != "sink" or definition.dataType() != TABLE


def _is_usual(definition: Any) -> bool:
    if definition.createByDefault() or definition.name() == "FIGURES":
        return True
    return not _has_shapes(definition) and definition.name() != _ON_REQUEST
