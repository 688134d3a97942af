"""What stands behind a run's parameters: their layers, files and names."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any, Callable, TypeVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProperty,
    QgsProviderRegistry,
)
from qgis.PyQt import sip

from .credentials import name_of
from .qt import is_null
from .saving.gdal_errors import opened

Result = TypeVar("Result")

# By the type of a parameter, the ways of reading it that may search the project for a layer.
_LOOK_UPS = {
    "source": ("VectorLayer", "Source"),
    "raster": ("RasterLayer",),
    "crs": ("Crs",),
    "extent": ("Extent", "ExtentCrs"),
}


class Sources:
    """An algorithm with the values given for it. A dialog has this much before there is a `Job`."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.memory: dict[Hashable, Any] = {}

    def remember(self, key: Hashable, read: Callable[[], Result]) -> Result:
        """What `read` gives. It is called once for all the parts of a run."""
        if key not in self.memory:
            self.memory[key] = read()
        return self.memory[key]

    def look_up(self) -> Sources:
        """Find all that the parameters name, while still on the thread that prepares a run.

        QGIS frees the project's variables whenever it searches for a layer. From another thread
        that crashes the desktop, if it is then reading them to draw the map or to start a run.
        """
        for definition in self.algorithm.parameterDefinitions():
            for form in _LOOK_UPS.get(definition.type(), ()):
                self.found(form, definition.name())
        return self

    def found(self, form: str, name: str) -> Any:
        """A parameter as one of the forms in `_LOOK_UPS`."""
        value = self.parameters.get(name)
        value = _plain(value, self.context) if form.endswith("Layer") else value
        read = getattr(self.algorithm, f"parameterAs{form}")
        return self.remember((form, name), lambda: read({name: value}, name, self.context))

    def given(self, name: str) -> bool:
        value = self.parameters.get(name)
        return not is_null(value) and value != ""

    @property
    def has_area(self) -> bool:
        return self.given("STUDY_AREA") or self.given("EXTENT")

    def number(self, name: str) -> float:
        return self.algorithm.parameterAsDouble(self.parameters, name, self.context)

    def fields(self, name: str) -> list[str]:
        # The method was renamed in QGIS 3.32.
        read: Any = getattr(self.algorithm, "parameterAsStrings", None)
        read = read or self.algorithm.parameterAsFields
        return list(dict.fromkeys(read(self.parameters, name, self.context)))

    def description_of(self, name: str) -> str:
        return self.algorithm.parameterDefinition(name).description()

    def layer_of(self, name: str) -> Any:
        """The layer behind an input parameter; None if there is none, or it has been removed."""
        is_raster = self.algorithm.parameterDefinition(name).type() == "raster"
        layer = self.found("RasterLayer" if is_raster else "VectorLayer", name)
        return None if layer is None or sip.isdeleted(layer) else layer

    def unloadable_text(self, name: str) -> Path | None:
        """The path, if the input is a file that QGIS cannot open at all, such as UTF-16 or .xy."""
        value = _plain(self.parameters.get(name), self.context)
        is_file = isinstance(value, (str, Path)) and os.path.isfile(value)
        return Path(value) if is_file and self.layer_of(name) is None else None

    def name_of(self, name: str) -> str:
        """Of the layer given for a parameter. Use no other: QGIS's own may hold a password."""

        def read() -> str:
            if text := self.unloadable_text(name):
                return text.stem
            layer = self.layer_of(name)
            return "" if layer is None else name_of(layer)

        return self.remember(("name", name), read)

    def input_name(self) -> str:
        """Of the layer or file that is analysed; empty if there is none."""
        for name in ("INPUT", "RASTER"):
            if self.algorithm.parameterDefinition(name) and self.given(name):
                return self.name_of(name)
        return ""

    def heading(self) -> str:
        """A report's name, from the tool and its input."""
        return ": ".join(filter(None, (self.algorithm.displayName(), self.input_name())))


def layer_location(layer: Any) -> dict[str, Any]:
    """The parts of a layer's source, such as ``path`` and ``layerName``."""
    source = re.sub(r"^GPKG:(.*?):(?=\||$)", r"\1", layer.source())  # see `spelled_for_qgis`
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), source)


def open_with_gdal(layer: Any) -> Any:
    """The dataset behind a layer, or None. QGIS's own source string is not one that GDAL takes."""
    if layer.providerType() not in ("gdal", "ogr"):
        return None
    parts = layer_location(layer)
    path = "".join(parts.get(key) or "" for key in ("vsiPrefix", "path", "vsiSuffix"))
    kind = "RASTER" if layer.providerType() == "gdal" else "VECTOR"
    if kind == "RASTER" and parts.get("layerName"):
        path = f"GPKG:{path}:{parts['layerName']}"
    return opened(path, kind, options=parts.get("openOptions") or [])


def _plain(value: Any, context: QgsProcessingContext) -> Any:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        return value.valueAsString(context.expressionContext())[0]
    return value
