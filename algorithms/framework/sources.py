"""What stands behind an input parameter."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProperty,
    QgsProviderRegistry,
)

from .credentials import name_of
from .saving.gdal_errors import opened


def input_layer(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> Any:
    """The layer behind an input parameter, or None."""
    value = _plain(parameters.get(name), context)
    if algorithm.parameterDefinition(name).type() == "raster":
        return algorithm.parameterAsRasterLayer({name: value}, name, context)
    return algorithm.parameterAsVectorLayer({name: value}, name, context)


def layer_location(layer: Any) -> dict[str, Any]:
    """The parts of a layer's source, such as ``path`` and ``layerName``."""
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def unloadable_text(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> Path | None:
    """The path, if the input is a file that QGIS cannot open at all, such as UTF-16 or .xy."""
    value = _plain(parameters.get(name), context)
    if not (isinstance(value, (str, Path)) and os.path.isfile(value)):
        return None
    return Path(value) if input_layer(algorithm, parameters, name, context) is None else None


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


def heading(algorithm: QgsProcessingAlgorithm, source: str) -> str:
    """A report's name, from the tool and its `input_name`."""
    return ": ".join(filter(None, (algorithm.displayName(), source)))


def input_name(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> str:
    """Of the layer or file that is analysed; empty if there is none."""
    for name in ("INPUT", "RASTER"):
        if algorithm.parameterDefinition(name) and parameters.get(name) not in (None, ""):
            return name_of_input(algorithm, parameters, name, context)
    return ""


def name_of_input(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> str:
    if text := unloadable_text(algorithm, parameters, name, context):
        return text.stem
    layer = input_layer(algorithm, parameters, name, context)
    return "" if layer is None else name_of(layer)
