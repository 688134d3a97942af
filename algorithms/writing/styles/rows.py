"""Traced rows and lines, their points and their gaps, labelled as a grower counts them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    Qgis,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ....core.drawing.palette import FAINT, GUIDE, ORDINARY, SIGNIFICANT, SIGNIFICANT_TEXT
from .base import Height, Style, line, marker, ruled

# A step before the start of a line, or at its start if it has no step.
_BEFORE_IT = 'start_point(extend($geometry, coalesce("step" / "length", 0) * length($geometry), 0))'


def traced_lines() -> Style:
    kind = '"signif" = 1 AND "kind" = \'{}\''.format
    style = ruled(
        Height.TICKS,
        ("Planted row", kind("row"), line(SIGNIFICANT, 0.35)),
        ("Straight line", kind("alignment"), line(SIGNIFICANT, 0.7)),
        ("Not significant among the groups", '"signif" = 0', line(FAINT, 0.25)),
    )
    return _labelled(style, "line", SIGNIFICANT_TEXT, _BEFORE_IT)


def members() -> Style:
    return ruled(
        Height.MARKS,
        ("In a row or line", '"line" IS NOT NULL', marker(GUIDE, 1.1)),
        ("In none", '"line" IS NULL', marker(FAINT, 0.9)),
    )


def gaps() -> Style:
    look = {"outline_color": ORDINARY, "outline_width": "0.35", "size": "1.6", "color": "0,0,0,0"}
    cross, ring = (QgsMarkerSymbol.createSimple({"name": n, **look}) for n in ("cross2", "circle"))
    rules = ("Missing plant", '"sure" = 1', cross), ("Perhaps never planted", '"sure" = 0', ring)
    return _labelled(ruled(Height.ROSE, *rules), "order", ORDINARY)


def _labelled(style: Style, field: str, colour: str, at: str = "") -> Style:
    """QGIS leaves out labels that would collide, so more appear as you zoom in."""

    def apply(layer: Any) -> None:
        style.apply(layer)
        letters, settings = QgsTextFormat(), QgsPalLayerSettings()
        letters.setSize(8 if at else 6.5)
        letters.setColor(QColor(colour))
        letters.buffer().setEnabled(True)
        letters.buffer().setSize(0.5)
        settings.setFormat(letters)
        places = getattr(Qgis, "LabelPlacement", QgsPalLayerSettings)
        settings.fieldName, settings.priority = field, 10 if at else 3
        settings.placement, settings.dist = places.OverPoint if at else places.AroundPoint, 1
        settings.geometryGenerator, settings.geometryGeneratorEnabled = at, bool(at)
        settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
        settings.obstacleSettings().setIsObstacle(not at)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
        layer.setLabelsEnabled(True)

    return replace(style, apply=apply)
