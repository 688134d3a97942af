"""How outputs look on the map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsArrowSymbolLayer,
    QgsFillSymbol,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsWkbTypes,
)

from .loading import Height, Style
from .palette import ACCORD, DIVERGING, FAINT, GUIDE, ORDINARY, SEQUENTIAL, SIGNIFICANT


def rose() -> Style:
    def apply(layer: Any) -> None:
        petal = '"kind" = \'petal\' AND "signif" = '
        set_rules(
            layer,
            ("Significant direction", f"{petal}1", _fill(SIGNIFICANT, 0.95)),
            ("Other directions", f"{petal}0", _fill(ORDINARY, 0.6)),
            ("Significance envelope", "\"kind\" = 'envelope'", outline(GUIDE, 0.55, "dash")),
            ("Null mean", "\"kind\" = 'null mean'", outline(GUIDE, 0.25, "dot")),
        )

    return Style(apply, Height.ROSE)


def ticks(east: float, north: float, strong: float, alpha: float) -> Style:
    """Ticks that are bold where `q_value` is at most `alpha`."""

    def apply(layer: Any) -> None:
        found, other = (_tick(east, north, strong, *pen) for pen in ((GUIDE, 0.5), (FAINT, 0.25)))
        _by_significance(layer, alpha, found, other)

    return Style(apply, Height.MARKS)


def plain_ticks(east: float, north: float) -> Style:
    """Ticks with no test of their own, which are faint unless their pattern has a direction."""

    def apply(layer: Any) -> None:
        found, other = (_tick(east, north, 0.7, colour, 0.25, 0.3) for colour in (GUIDE, FAINT))
        set_rules(
            layer,
            ("Local direction", '"found" = 1', found),
            ("The same, in a pattern with none", '"found" = 0', other),
        )

    return Style(apply, Height.MARKS)


def windows(east: float, north: float, strong: float, alpha: float | None) -> Style:
    """A tick in each window that has a direction. With no `alpha` there was no test."""

    def apply(layer: Any) -> None:
        if alpha is None:
            set_rules(layer, ("Direction, untested", "", _tick(east, north, strong, FAINT, 0.4, 0)))
            return
        found = _tick(east, north, strong, SIGNIFICANT, 0.7, 0)
        set_rules(
            layer,
            ("No direction found", '"signif" = 0', _marker(FAINT, 0.6)),
            (f"Direction (q ≤ {alpha:g})", '"signif" = 1', found),
        )

    return Style(apply, Height.MARKS)


def _tick(
    east: float, north: float, strong: float, colour: str, width: float, dot: float = 0.8
) -> QgsSymbol:
    """A line through each point along its `direction`, longer for greater `strength`.

    `east` and `north` are the half-length at strength `strong`, in layer coordinates. The line
    is drawn in those coordinates, so it points the right way in any project CRS.
    """
    size = f'min(sqrt("strength" / {strong:.6g}), 1.3)'
    symbol = _marker(colour, dot)
    symbol.appendSymbolLayer(_stroke("$geometry", east, north, size, colour, width))
    return symbol


def _stroke(
    middle: str, east: float, north: float, size: str, colour: str, width: float
) -> QgsSymbolLayer:
    """`middle` and `size` are expressions."""
    dx = f'{east:.9g} * {size} * cos(radians("direction"))'
    dy = f'{north:.9g} * {size} * sin(radians("direction"))'
    line = f"make_line(translate({middle}, -({dx}), -({dy})), translate({middle}, {dx}, {dy}))"
    generator = QgsGeometryGeneratorSymbolLayer.create(
        {"geometryModifier": line, "SymbolType": "Line"}
    )
    generator.setSubSymbol(_line(colour, width))
    return generator


def rectangles(east: float, north: float) -> Style:
    """An outline, and a tick through the middle of each that has a direction."""

    def apply(layer: Any) -> None:
        found = outline(GUIDE, 0.3)
        found.appendSymbolLayer(_stroke("centroid($geometry)", east, north, "1", SIGNIFICANT, 0.9))
        set_rules(
            layer,
            ("With a direction", '"signif" = 1', found),
            ("None found", '"signif" = 0', outline(GUIDE, 0.3)),
        )

    return Style(apply, Height.MARKS)


def local_roses(alpha: float) -> Style:
    def apply(layer: Any) -> None:
        _by_significance(layer, alpha, _fill(SIGNIFICANT, 0.9), _fill(ORDINARY, 0.5))

    return Style(apply, Height.MARKS)


def dots(label: str = "Points", size: float = 1.0) -> Style:
    return Style(lambda layer: set_rules(layer, (label, "", _marker(GUIDE, size))), Height.MARKS)


def graded(field: str, legend: str, columns: Mapping[str, np.ndarray]) -> Style:
    """Five classes of one of our fields, on features of any shape."""
    values = columns[field]
    signed = bool(np.nanmin(values, initial=0) < 0)
    edges = np.linspace(*value_range(np.asarray(values, float), signed), 6)

    def apply(layer: Any) -> None:
        rules = []
        for index, colour in enumerate(DIVERGING if signed else SEQUENTIAL):
            low, high = edges[index : index + 2]
            tests, label = [], f"{low:.3g} to {high:.3g}"
            if index == 0:
                label += f" ({legend})"
            else:
                tests.append(f'"{field}" >= {low:.9g}')
            if index < 4:
                tests.append(f'"{field}" < {high:.9g}')
            rules.append((label, " AND ".join(tests), _patch(layer, colour)))
        if "partial" in layer.fields().names() and isinstance(rules[0][2], QgsFillSymbol):
            hatch = QgsFillSymbol.createSimple(
                {"style": "b_diagonal", "color": FAINT, "outline_style": "no"}
            )
            rules.append(("Partial quadrat", '"partial" = 1', hatch))
        set_rules(layer, *rules)

    return Style(apply, Height.AREAS)


def flows(columns: Mapping[str, np.ndarray]) -> Style:
    largest = columns["amount"].max(initial=1e-9) * (
        4 if np.ptp(np.r_[columns["amount"], 1]) == 0 else 1
    )

    def apply(layer: Any) -> None:
        arrow = QgsArrowSymbolLayer()
        arrow.setIsCurved(False)
        arrow.setSubSymbol(_fill(GUIDE, 0.7))
        width = f'0.15 + 0.9 * "amount" / {largest:.6g}'
        sizes = {
            "ArrowWidth": 1,
            "ArrowStartWidth": 1,
            "ArrowHeadLength": 4,
            "ArrowHeadThickness": 2,
        }
        for name, factor in sizes.items():
            size = QgsProperty.fromExpression(f"{factor} * ({width})")
            arrow.setDataDefinedProperty(getattr(QgsSymbolLayer.Property, f"Property{name}"), size)
        symbol = _line(GUIDE, 1)
        symbol.changeSymbolLayer(0, arrow)  # the constructor would not take ownership of it
        set_rules(layer, ("Flow, wider for more individuals", "", symbol))

    return Style(apply, Height.AREAS)


def red_blue() -> Style:
    def apply(layer: Any) -> None:
        plain = '"kind" = \'neither\' AND "excess"'
        set_rules(
            layer,
            ("Patch", "\"kind\" = 'patch'", _marker(DIVERGING[4], 4.5)),
            ("Above the mean", f"{plain} > 0", _marker(DIVERGING[3], 2.5)),
            ("At or below the mean", f"{plain} <= 0", _marker(DIVERGING[1], 2.5)),
            ("Gap", "\"kind\" = 'gap'", _marker(DIVERGING[0], 4.5)),
        )

    return Style(apply, Height.MARKS)


def association() -> Style:
    def apply(layer: Any) -> None:
        plain = '"kind" = \'neither\' AND "local"'
        set_rules(
            layer,
            ("Associated", "\"kind\" = 'associated'", _marker(ACCORD[3], 4.5)),
            ("Alike", f"{plain} > 0", _marker(ACCORD[2], 2.5)),
            ("Opposed", f"{plain} <= 0", _marker(ACCORD[1], 2.5)),
            ("Dissociated", "\"kind\" = 'dissociated'", _marker(ACCORD[0], 4.5)),
        )

    return Style(apply, Height.MARKS)


def value_range(values: np.ndarray, signed: bool) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    if signed:
        high = max(-low, high) or 1.0
        return -high, high
    return low, high if high > low else low + 1


def _by_significance(layer: Any, alpha: float, found: QgsSymbol, other: QgsSymbol) -> None:
    test = f'coalesce("q_value", 1) <= {alpha:g}'
    set_rules(
        layer,
        ("Not significant", f"NOT {test}", other),
        (f"Significant (q ≤ {alpha:g})", test, found),
    )


def set_rules(layer: Any, *rules: Sequence[Any]) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _patch(layer: Any, colour: str) -> QgsSymbol:
    """A symbol of the layer's own kind, in one colour."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        symbol = QgsFillSymbol.createSimple(
            {"color": colour, "outline_color": FAINT, "outline_width": "0.1"}
        )
        symbol.setOpacity(0.7)
        return symbol
    lines = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    return _line(colour, 1.5) if lines else _marker(colour, 3)


def _fill(colour: str, opacity: float) -> QgsSymbol:
    symbol = QgsFillSymbol.createSimple({"color": colour, "outline_style": "no"})
    symbol.setOpacity(opacity)
    return symbol


def outline(colour: str, width: float, dashes: str = "solid") -> QgsSymbol:
    line = {"outline_color": colour, "outline_width": str(width), "outline_style": dashes}
    return QgsFillSymbol.createSimple({"style": "no", **line})


def _line(colour: str, width: float) -> QgsSymbol:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "capstyle": "round"})


def _marker(colour: str, size: float) -> QgsSymbol:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), "outline_style": "no"})
