"""What stands behind an input parameter."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
)

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".psv")


def input_layer(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> Any:
    """The layer behind an input parameter, or None."""
    value = parameters.get(name)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.valueAsString(context.expressionContext())[0]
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
    """The path, if the input is a text table that QGIS cannot open at all, such as UTF-16."""
    value = parameters.get(name)
    if not (isinstance(value, str) and value.lower().endswith(TEXT_SUFFIXES)):
        return None
    unopened = Path(value).is_file() and input_layer(algorithm, parameters, name, context) is None
    return Path(value) if unopened else None
