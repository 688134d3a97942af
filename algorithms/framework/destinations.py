"""Where a run's outputs go: checked before the work, and put back as they were if it fails."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ...core.errors import InputError, require
from ...core.folders import try_writing_in
from . import formats, locations
from .locations import Location
from .rollback import Rollback
from .sources import input_layer, unloadable_text


class Destinations:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._styles: set[Path] = set()
        self.rollback = Rollback()

    def target(self, name: str) -> str:
        """The destination as the user gave it; empty if the output is skipped."""
        value = self._parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.valueAsString(self._context.expressionContext())[0]
        return str(value) if value else ""

    def location(self, name: str) -> Location | None:
        """None for an output that is skipped or temporary."""
        definition = self._algorithm.parameterDefinition(name)
        kind, suffix = definition.type(), definition.defaultFileExtension()
        return locations.of_destination(self.target(name), kind, suffix)

    def check(self) -> None:
        """Refuse a destination that cannot be written, or that would replace something in use."""
        taken, files = list(self._inputs), []
        for definition in self._algorithm.destinationParameterDefinitions():
            if (location := self.location(definition.name())) is None:
                continue
            label = f"'{definition.description()}'"
            for other, owner in taken:
                require(
                    not location.overlaps(other),
                    f"The output {label} would overwrite {owner} at {other.path or other.table}. "
                    "Choose another file or table.",
                )
            taken.append((location, f"the output {label}"))
            if location.path:
                _check_format(definition, location.path.suffix[1:], label)
                files.append((location.path, label))
        for path, label in files:
            self._try_writing(path, label)

    def writing(self, name: str) -> None:
        """Note that an output is about to be written."""
        if location := self.location(name):
            self.rollback.before_writing(location)

    def style_file(self, path: Path) -> Path | None:
        """Where the style of `path` goes, unless an input or another output has that name."""
        style = path.resolve().with_suffix(".qml")
        theirs = (found.path.with_suffix(".qml") for found, _ in self._inputs if found.path)
        if any(locations.same_file(style, other) for other in (*self._styles, *theirs)):
            return None
        self._styles.add(style)
        self.rollback.before_writing(Location(style))
        return style

    @cached_property
    def _inputs(self) -> list[tuple[Location, str]]:
        found = []
        for definition in self._algorithm.parameterDefinitions():
            if definition.type() in ("source", "raster"):
                given = self._algorithm, self._parameters, definition.name(), self._context
                owner = f"the input '{definition.description()}'"
                if (layer := input_layer(*given)) is not None:
                    found += [(location, owner) for location in locations.of_layer(layer)]
                elif text := unloadable_text(*given):
                    found.append((Location(text.resolve()), owner))
        return found

    def _try_writing(self, path: Path, label: str) -> None:
        try:
            if path.exists():
                path.open("r+b").close()
            self.rollback.make_folder(path.parent)
            try_writing_in(path.parent)
        except OSError as error:
            self.rollback.undo()
            raise InputError(
                f"The output {label} cannot be written to {path} ({error.strerror}). Choose "
                "a folder you can write to, and close any program that has the file open."
            ) from None


def _check_format(definition: Any, extension: str, label: str) -> None:
    if definition.type() == "rasterDestination":
        require(
            formats.holds_a_raster(extension),
            f"A .{extension} file cannot hold the values of the output {label}. Use .tif.",
        )
    elif definition.type() == "sink":
        require(
            formats.holds_fields(extension),
            f"A .{extension} file cannot hold the fields of the output {label}. Use .gpkg.",
        )
        require(
            definition.hasGeometry() or formats.holds_a_table(extension),
            f"The output {label} is a table, which a .{extension} file cannot hold. Use .gpkg, "
            ".csv or .xlsx.",
        )
