"""The plain symbols that styles are made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsFillSymbol, QgsLineSymbol, QgsMarkerSymbol, QgsRuleBasedRenderer, QgsSymbol


def set_rules(layer: Any, *rules: Sequence[Any]) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def fill(colour: str, opacity: float) -> QgsSymbol:
    symbol = QgsFillSymbol.createSimple({"color": colour, "outline_style": "no"})
    symbol.setOpacity(opacity)
    return symbol


def outline(colour: str, width: float, dashes: str = "solid") -> QgsSymbol:
    line = {"outline_color": colour, "outline_width": str(width), "outline_style": dashes}
    return QgsFillSymbol.createSimple({"style": "no", **line})


def line(colour: str, width: float) -> QgsSymbol:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "capstyle": "round"})


def marker(colour: str, size: float) -> QgsSymbol:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), "outline_style": "no"})


def moved(geometry: str, source: str, target: str) -> str:
    """An expression for it in another CRS, or NULL. QGIS would complain of a plot's own CRS."""
    same = f"coalesce({source}, '') = coalesce({target}, '')"
    return f"if({same}, {geometry}, try(transform({geometry}, {source}, {target})))"
