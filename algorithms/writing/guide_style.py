"""How GUIDES looks: thin lines, and text that grows with its diagram."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsFillSymbol,
    QgsMapUnitScale,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from .loading import Height, Style
from .palette import FAINT, GUIDE, SIGNIFICANT_TEXT
from .styles import set_rules

_DRAWING = {
    "FillColor": "if(\"kind\" = 'backing', '255,255,255,170', '255,255,255,0')",
    "StrokeColor": f"if(\"kind\" = 'line', '{FAINT}', '{GUIDE}')",
    "StrokeWidth": "if(\"kind\" = 'line', 0.1, 0.25)",
    "StrokeStyle": "if(\"kind\" IN ('line', 'frame', 'backing'), 'solid', 'no')",
}
_MILLIMETRES = 2.3, 3.9  # the least and the greatest height of the text
# In the map's own units, which the layer's need not be.
_HEIGHT = "bounds_height(coalesce(try(transform($geometry, @layer_crs, @map_crs)), $geometry))"


def style(*, always_legible: bool) -> Style:
    """Unless it is `always_legible`, text shrinks with its diagram until it is left out."""

    def apply(layer: Any) -> None:
        symbol = QgsFillSymbol.createSimple({"style": "solid", "color": "255,255,255,0"})
        for name, expression in _DRAWING.items():
            key = getattr(QgsSymbolLayer.Property, f"Property{name}")
            symbol.symbolLayer(0).setDataDefinedProperty(
                key, QgsProperty.fromExpression(expression)
            )
        set_rules(layer, ("", "", symbol))
        layer.setLabeling(QgsVectorLayerSimpleLabeling(_labels(always_legible)))
        layer.setLabelsEnabled(True)

    return Style(apply, Height.GUIDES)


def _labels(always_legible: bool) -> QgsPalLayerSettings:
    limits, letters, settings = QgsMapUnitScale(), QgsTextFormat(), QgsPalLayerSettings()
    limits.minSizeMM, limits.maxSizeMM = _MILLIMETRES
    limits.minSizeMMEnabled, limits.maxSizeMMEnabled = always_legible, True
    letters.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMapUnits)
    letters.setSizeMapUnitScale(limits)
    letters.setColor(QColor(GUIDE))
    letters.buffer().setEnabled(True)
    letters.buffer().setSize(0.6)
    settings.setFormat(letters)
    settings.fieldName, settings.displayAll, settings.centroidWhole = "text", True, True
    settings.fontLimitPixelSize, settings.fontMinPixelSize = not always_legible, 5
    settings.placement = getattr(Qgis, "LabelPlacement", QgsPalLayerSettings).OverPoint
    settings.obstacleSettings().setIsObstacle(False)
    expressions = {
        "Size": _HEIGHT,
        "Bold": "\"kind\" = 'finding'",
        "Color": f"if(\"kind\" = 'finding', '{SIGNIFICANT_TEXT}', '{GUIDE}')",
    }
    for name, expression in expressions.items():
        key = getattr(QgsPalLayerSettings.Property, name)
        settings.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))
    return settings
