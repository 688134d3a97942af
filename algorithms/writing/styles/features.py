"""The user's own features by their direction, and ellipses."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from qgis.core import QgsExpression, QgsFillSymbol, QgsMarkerSymbol, QgsSymbol, QgsWkbTypes
from qgis.PyQt.QtGui import QColor

from ....core.drawing.palette import FAINT, GROUPS, ORDINARY, SERIES
from .base import Height, Style, define_by, line, outline, ruled, set_rules


def in_sets(is_axial: bool, signs: tuple[int, int], columns: Mapping[str, np.ndarray]) -> Style:
    """A colour for each set. A point is a tick or an arrow; `signs` are the canvas's axes'."""
    turned = 'radians("direction")'
    angle = f"degrees(atan2({signs[0]} * cos({turned}), {signs[1]} * sin({turned})))"

    def symbol(layer: Any, colour: str) -> QgsSymbol:
        if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
            edge = QColor(colour).darker(160).name()  # so that those which touch stay apart
            return QgsFillSymbol.createSimple({"color": colour, "outline_color": edge})
        if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
            return line(colour, 0.5)
        pen = {
            "color": colour,
            "outline_color": colour,
            "outline_width": "0.45" if is_axial else "0",
        }
        own = QgsMarkerSymbol.createSimple(
            {"name": "line" if is_axial else "arrow", "size": "3", **pen}
        )
        define_by(own.symbolLayer(0), "Angle", angle)
        return own

    def apply(layer: Any) -> None:
        sets = range(1, int(columns["set"].max(initial=0)) + 1)
        rules = [(f"Set {n}", f'"set" = {n}', symbol(layer, SERIES[n - 1])) for n in sets]
        set_rules(layer, ("In no set", '"set" = 0', symbol(layer, FAINT)), *rules)

    return Style(apply, Height.MARKS)


def ellipses(columns: Mapping[str, np.ndarray]) -> Style:
    """A few groups, or plots, get a colour each."""
    field = next((name for name in ("group", "area") if name in columns), "")
    names = [*dict.fromkeys(columns[field])] if field else []
    if not 0 < len(names) <= len(GROUPS):
        return ruled(Height.MARKS, ("Ellipse", "", outline(ORDINARY, 0.6)))
    tests = (f'"{field}" = {QgsExpression.quotedString(name)}' for name in names)
    return ruled(Height.MARKS, *zip(names, tests, (outline(colour, 0.6) for colour in GROUPS)))
