"""How outputs look on the map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsArrowSymbolLayer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGeometryGeneratorSymbolLayer,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRasterShader,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QPainter

from .loading import Style
from .palette import DIVERGING, FAINT, GUIDE, ORDINARY, SEQUENTIAL, SIGNIFICANT

_RASTER, _AREAS, _MARKS, _ROSE = range(4)


def rose() -> Style:
    def apply(layer: Any) -> None:
        petal = '"kind" = \'petal\' AND "signif" = '
        _rules(
            layer,
            ("Significant direction", f"{petal}1", _fill(SIGNIFICANT, 0.95)),
            ("Other directions", f"{petal}0", _fill(ORDINARY, 0.6)),
            ("Significance envelope", "\"kind\" = 'envelope'", _outline(GUIDE, 0.55, "dash")),
            ("Null mean", "\"kind\" = 'null mean'", _outline(GUIDE, 0.25, "dot")),
        )

    return Style(apply, _ROSE)


def ticks(east: float, north: float, strong: float, alpha: float) -> Style:
    """Ticks that are bold where `q_value` is at most `alpha`."""

    def apply(layer: Any) -> None:
        found, other = (_tick(east, north, strong, *pen) for pen in ((GUIDE, 0.5), (FAINT, 0.25)))
        _by_significance(layer, alpha, found, other)

    return Style(apply, _MARKS)


def plain_ticks(east: float, north: float, *, found: bool) -> Style:
    """Ticks with no test of their own, which are faint unless the pattern has a direction."""
    label = "Local direction" if found else "Local direction (none is significant)"

    def apply(layer: Any) -> None:
        _rules(layer, (label, "", _tick(east, north, 0.7, GUIDE if found else FAINT, 0.25, 0.3)))

    return Style(apply, _MARKS)


def _tick(
    east: float, north: float, strong: float, colour: str, width: float, dot: float = 0.8
) -> QgsSymbol:
    """A line through each point along its `direction`, longer for greater `strength`.

    `east` and `north` are the half-length at strength `strong`, in layer coordinates. The line
    is drawn in those coordinates, so it points the right way in any project CRS.
    """
    size = f'min(sqrt("strength" / {strong:.6g}), 1.3)'
    dx = f'{east:.9g} * {size} * cos(radians("direction"))'
    dy = f'{north:.9g} * {size} * sin(radians("direction"))'
    line = f"make_line(translate($geometry, -({dx}), -({dy})), translate($geometry, {dx}, {dy}))"
    generator = QgsGeometryGeneratorSymbolLayer.create(
        {"geometryModifier": line, "SymbolType": "Line"}
    )
    generator.setSubSymbol(_line(colour, width))
    symbol = _marker(colour, dot)
    symbol.appendSymbolLayer(generator)
    return symbol


def local_roses(alpha: float) -> Style:
    def apply(layer: Any) -> None:
        _by_significance(layer, alpha, _fill(SIGNIFICANT, 0.9), _fill(ORDINARY, 0.5))

    return Style(apply, _MARKS)


def dots(label: str = "Points", size: float = 1.0) -> Style:
    return Style(lambda layer: _rules(layer, (label, "", _marker(GUIDE, size))), _MARKS)


def graded(field: str, values: np.ndarray, legend: str) -> Style:
    """Five classes of one of our fields, on features of any shape."""
    signed = bool(np.nanmin(values, initial=0) < 0)
    edges = np.linspace(*_range(np.asarray(values, float), signed), 6)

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
        _rules(layer, *rules)

    return Style(apply, _AREAS)


def flows(largest: float) -> Style:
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
        _rules(layer, ("Flow, wider for more individuals", "", symbol))

    return Style(apply, _AREAS)


def red_blue() -> Style:
    def apply(layer: Any) -> None:
        plain = '"kind" = \'neither\' AND "excess"'
        _rules(
            layer,
            ("Patch", "\"kind\" = 'patch'", _marker(DIVERGING[4], 4.5)),
            ("Above the mean", f"{plain} > 0", _marker(DIVERGING[3], 2.5)),
            ("At or below the mean", f"{plain} <= 0", _marker(DIVERGING[1], 2.5)),
            ("Gap", "\"kind\" = 'gap'", _marker(DIVERGING[0], 4.5)),
        )

    return Style(apply, _MARKS)


def intensity(values: np.ndarray, legend: str, signed: bool = False, band: int = 1) -> Style:
    """A see-through colour ramp for a raster's `band`, which holds these `values`."""
    low, high = _range(values, signed)

    def apply(layer: Any) -> None:
        ramp = QgsColorRampShader(low, high, _ramp(signed))
        ramp.classifyColorRamp(5)
        settings = QgsColorRampLegendNodeSettings()
        settings.setMinimumLabel(f"{low:.3g}")
        settings.setMaximumLabel(f"{high:.3g} ({legend})")
        ramp.setLegendSettings(settings)
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        renderer.setOpacity(0.65)
        layer.setRenderer(renderer)
        layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)

    return Style(apply, _RASTER)


def _range(values: np.ndarray, signed: bool) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    if signed:
        high = max(-low, high) or 1.0
        return -high, high
    return low, high if high > low else low + 1


def _ramp(signed: bool) -> QgsGradientColorRamp:
    colours = [QColor(colour) for colour in (DIVERGING if signed else SEQUENTIAL)]
    stops = [QgsGradientStop(i / 4, colours[i]) for i in (1, 2, 3)]
    return QgsGradientColorRamp(colours[0], colours[-1], False, stops)


def _by_significance(layer: Any, alpha: float, found: QgsSymbol, other: QgsSymbol) -> None:
    test = f'coalesce("q_value", 1) <= {alpha:g}'
    _rules(
        layer,
        ("Not significant", f"NOT {test}", other),
        (f"Significant (q ≤ {alpha:g})", test, found),
    )


def _rules(layer: Any, *rules: Sequence[Any]) -> None:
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


def _outline(colour: str, width: float, dashes: str) -> QgsSymbol:
    line = {"outline_color": colour, "outline_width": str(width), "outline_style": dashes}
    return QgsFillSymbol.createSimple({"style": "no", **line})


def _line(colour: str, width: float) -> QgsSymbol:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "capstyle": "round"})


def _marker(colour: str, size: float) -> QgsSymbol:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), "outline_style": "no"})
