"""How GUIDES looks: thin lines, and text that grows with its diagram."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsFillSymbol,
    QgsMapUnitScale,
    QgsPalLayerSettings,
    QgsProperty,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from ....core.drawing.palette import FAINT, GUIDE, SIGNIFICANT, SIGNIFICANT_TEXT
from .base import Height, Style, define_by, moved, set_rules

_DRAWING = {
    "FillColor": "if(\"kind\" = 'backing', '255,255,255,200', '255,255,255,0')",
    "StrokeColor": (
        f"CASE WHEN \"kind\" = 'line' THEN '{FAINT}' WHEN \"kind\" = 'fit' THEN '{SIGNIFICANT}' "
        f"ELSE '{GUIDE}' END"
    ),
    "StrokeWidth": "if(\"kind\" = 'line', 0.1, if(\"kind\" = 'fit', 0.6, 0.25))",
    "StrokeStyle": "if(\"kind\" IN ('line', 'frame', 'fit'), 'solid', 'no')",
}
_LARGEST = 4.2  # millimetres of text
# In the map's own units, which the layer's need not be.
_HEIGHT = f"bounds_height(coalesce({moved('$geometry', '@layer_crs', '@map_crs')}, $geometry))"


def guides() -> Style:
    def apply(layer: Any) -> None:
        symbol = QgsFillSymbol.createSimple(
            {"style": "solid", "color": "255,255,255,0", "outline_color": FAINT}
        )
        for name, expression in _DRAWING.items():
            define_by(symbol.symbolLayer(0), name, expression)
        set_rules(layer, ("Rings and axes", "", symbol))
        layer.setLabeling(QgsVectorLayerSimpleLabeling(_labels()))
        layer.setLabelsEnabled(True)

    return Style(apply, Height.GUIDES, beside=True)


def _labels() -> QgsPalLayerSettings:
    limits, letters, settings = QgsMapUnitScale(), QgsTextFormat(), QgsPalLayerSettings()
    # A least size would also be applied to the space between letters.
    limits.maxSizeMMEnabled, limits.maxSizeMM = True, _LARGEST
    letters.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMapUnits)
    letters.setSizeMapUnitScale(limits)
    letters.setColor(QColor(GUIDE))
    letters.buffer().setEnabled(True)
    letters.buffer().setSize(0.7)
    plate = letters.background()
    plate.setEnabled(True)
    plate.setSize(QSizeF(0.8, 0.2))
    plate.setOpacity(0.85)
    settings.setFormat(letters)
    settings.fieldName, settings.displayAll, settings.centroidWhole = "text", True, True
    settings.fontLimitPixelSize, settings.fontMinPixelSize = True, 4
    settings.placement = getattr(Qgis, "LabelPlacement", QgsPalLayerSettings).OverPoint
    settings.obstacleSettings().setIsObstacle(False)
    expressions = {
        "Size": _HEIGHT,
        "ShapeDraw": "\"kind\" != 'label'",
        "Bold": "\"kind\" = 'finding'",
        "Color": f"if(\"kind\" = 'finding', '{SIGNIFICANT_TEXT}', '{GUIDE}')",
    }
    for name, expression in expressions.items():
        key = getattr(QgsPalLayerSettings.Property, name)
        settings.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))
    return settings
