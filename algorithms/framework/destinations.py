"""Where a run's outputs go: checked before the work, and removed again if it fails."""

from __future__ import annotations

import contextlib
import re
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ...core.errors import InputError, require
from .sources import input_layer, layer_location, unloadable_text

_SIDE_FILES = {".shp": (".dbf", ".shx", ".prj", ".cpg"), ".tif": (".tif.aux.xml",)}


class Destinations:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._written: list[Path] = []

    def target(self, name: str) -> str:
        """The destination as the user gave it; empty if the output is skipped."""
        value = self._parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.valueAsString(self._context.expressionContext())[0]
        return str(value) if value else ""

    def check(self) -> None:
        """Refuse a destination that cannot be written, or that would replace something in use."""
        taken = self._input_files()
        for definition in self._algorithm.destinationParameterDefinitions():
            path, table = _file_and_table(self.target(definition.name()))
            if path is None:
                continue
            if not path.suffix:
                path = path.with_suffix(f".{definition.defaultFileExtension()}")
            label = f"'{definition.description()}'"
            for other, other_table, owner in taken:
                require(
                    other != path or (table and other_table and table != other_table),
                    f"The output {label} would overwrite {owner} at {path}. Choose another file.",
                )
            taken.append((path, table, f"the output {label}"))
            try:
                _try_writing(path)
            except OSError as error:
                raise InputError(
                    f"The output {label} cannot be written to {path} ({error.strerror}). Choose "
                    "a folder you can write to, and close any program that has the file open."
                ) from None

    def writing(self, name: str) -> None:
        """Note that an output is about to be written. A database that is added to is left be."""
        path, table = _file_and_table(self.target(name))
        if path is not None and not (table and path.exists()):
            self._written.append(path)

    def style_file(self, path: Path) -> Path | None:
        """Where the style of `path` goes, unless an input or another output has that name."""
        style = path.resolve().with_suffix(".qml")
        if style in self._written or style in (
            p.with_suffix(".qml") for p, *_ in self._input_files()
        ):
            return None
        self._written.append(style)
        return style

    def discard(self) -> None:
        """Remove what has been written."""
        for path in self._written:
            for suffix in (path.suffix, *_SIDE_FILES.get(path.suffix.lower(), ())):
                with contextlib.suppress(OSError):
                    path.with_suffix(suffix).unlink()

    def _input_files(self) -> list[tuple[Path, str, str]]:
        files = []
        for definition in self._algorithm.parameterDefinitions():
            if definition.type() in ("source", "raster"):
                given = self._algorithm, self._parameters, definition.name(), self._context
                layer = input_layer(*given)
                parts: dict[str, Any] = (
                    {"path": unloadable_text(*given)} if layer is None else layer_location(layer)
                )
                if parts.get("path"):
                    path = Path(parts["path"]).resolve()
                    table = parts.get("layerName") or path.stem
                    files.append((path, table, f"the input '{definition.description()}'"))
        return files


def _file_and_table(target: str) -> tuple[Path | None, str]:
    if match := re.match(r"""ogr:dbname='(.*)' table="(.*?)\"""", target):
        return Path(match[1]).resolve(), match[2]
    target = target.removeprefix("ogr:")
    if not target or target == "TEMPORARY_OUTPUT" or re.match(r"\w\w+:|/vsi", target):
        return None, ""
    return Path(target).resolve(), ""


def _try_writing(path: Path) -> None:
    if path.exists():
        path.open("r+b").close()
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=path.parent).close()
