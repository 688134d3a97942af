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
_LARGEST = 4.2  # millimetres of text
# In the map's own units, which the layer's need not be.
_HEIGHT = "bounds_height(coalesce(try(transform($geometry, @layer_crs, @map_crs)), $geometry))"


def style() -> Style:
    def apply(layer: Any) -> None:
        symbol = QgsFillSymbol.createSimple({"style": "solid", "color": "255,255,255,0"})
        for name, expression in _DRAWING.items():
            key = getattr(QgsSymbolLayer.Property, f"Property{name}")
            symbol.symbolLayer(0).setDataDefinedProperty(
                key, QgsProperty.fromExpression(expression)
            )
        set_rules(layer, ("", "", symbol))
        layer.setLabeling(QgsVectorLayerSimpleLabeling(_labels()))
        layer.setLabelsEnabled(True)

    return Style(apply, Height.GUIDES)


def _labels() -> QgsPalLayerSettings:
    limits, letters, settings = QgsMapUnitScale(), QgsTextFormat(), QgsPalLayerSettings()
    # A least size would also be applied to the space between letters.
    limits.maxSizeMMEnabled, limits.maxSizeMM = True, _LARGEST
    letters.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMapUnits)
    letters.setSizeMapUnitScale(limits)
    letters.setColor(QColor(GUIDE))
    letters.buffer().setEnabled(True)
    letters.buffer().setSize(0.6)
    settings.setFormat(letters)
    settings.fieldName, settings.displayAll, settings.centroidWhole = "text", True, True
    settings.fontLimitPixelSize, settings.fontMinPixelSize = True, 4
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
