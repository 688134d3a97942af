"""What a style is, how it is saved, and the plain symbols that styles are made of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Callable

from qgis.core import (
    QgsFields,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtXml import QDomDocument

from ...framework.qt import make_field
from ..aliases import aliases_of

Rule = tuple[str, str, QgsSymbol]
"""A legend's entry, the condition that its features meet, and their symbol."""


class Height(IntEnum):
    """A layer is stacked above those of lower height."""

    TABLE, RASTER, AREAS, TICKS, GUIDES, MARKS, ROSE = range(7)


@dataclass(frozen=True)
class Style:
    apply: Callable[[Any], None]
    height: Height
    band_label: str = ""  # for a raster, in place of "Band 1 (Gray)"
    beside: bool = False  # whether it may lie outside the view of the data


def with_aliases(style: Style | None, names: Sequence[str]) -> Style:
    """`style`, which also gives these fields' `names` in words. A table has no other."""

    def apply(layer: Any) -> None:
        if style:
            style.apply(layer)
        for name, alias in aliases_of(names).items():
            layer.setFieldAlias(layer.fields().indexOf(name), alias)

    return replace(style, apply=apply) if style else Style(apply, Height.TABLE)


def qml_of(layer: QgsMapLayer, style: Style) -> str:
    """The text to save with a file."""
    style.apply(layer)
    document = QDomDocument()
    layer.exportNamedStyle(document)
    return document.toString(2)


def vector_qml(style: Style, fields: QgsFields, kind: Any) -> str:
    """Only the fields' names are used: an input's own field may hold another layer's address."""
    shape = "None" if kind == QgsWkbTypes.Type.NoGeometry else QgsWkbTypes.displayString(kind)
    model = QgsVectorLayer(shape, "", "memory")
    model.dataProvider().addAttributes([make_field(name, "U") for name in fields.names()])
    model.updateFields()
    return qml_of(model, style)


def ruled(height: Height, *rules: Rule) -> Style:
    return Style(lambda layer: set_rules(layer, *rules), height)


def set_rules(layer: Any, *rules: Rule) -> None:
    """Each layer gets its own copy of a symbol, since a rule takes ownership of it."""
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol.clone(), 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def define_by(symbol_layer: QgsSymbolLayer, name: str, expression: str) -> None:
    """Make its property `name`, such as StrokeWidth, follow an expression."""
    key = getattr(QgsSymbolLayer.Property, f"Property{name}")
    symbol_layer.setDataDefinedProperty(key, QgsProperty.fromExpression(expression))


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
