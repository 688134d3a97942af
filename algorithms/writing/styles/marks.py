"""Roses, dots and flows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from qgis.core import (
    QgsArrowSymbolLayer,
    QgsFillSymbol,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
)

from ..loading import Height, Style
from ..palette import ACCORD, DIVERGING, FAINT, GUIDE, PETAL, SIGNIFICANT
from .symbols import fill, line, marker, outline, set_rules


def rose() -> Style:
    def apply(layer: Any) -> None:
        petal = '"kind" = \'petal\' AND "signif" = '
        set_rules(
            layer,
            ("Significant", f"{petal}1", _seamless(SIGNIFICANT)),
            ("Not significant", f"{petal}0", _seamless(PETAL)),
            ("Limit of chance", "\"kind\" = 'envelope'", outline(GUIDE, 0.35, "dash")),
            ("Null mean", "\"kind\" = 'null mean'", outline(GUIDE, 0.2, "dot")),
        )

    return Style(apply, Height.ROSE)


def _seamless(colour: str) -> QgsSymbol:
    """Thin petals side by side would otherwise show hairlines between them."""
    edged = {"color": colour, "outline_color": colour, "outline_width": "0.1", "joinstyle": "round"}
    return QgsFillSymbol.createSimple(edged)


def local_roses(alpha: float) -> Style:
    def apply(layer: Any) -> None:
        test = f'coalesce("q_value", 1) <= {alpha:g}'
        set_rules(
            layer,
            ("Not significant", f"NOT {test}", fill(FAINT, 0.5)),
            (f"Significant (q ≤ {alpha:g})", test, fill(SIGNIFICANT, 0.9)),
        )

    return Style(apply, Height.MARKS)


def dots(label: str = "Points", size: float = 1.0) -> Style:
    return Style(lambda layer: set_rules(layer, (label, "", marker(GUIDE, size))), Height.MARKS)


def flows(columns: Mapping[str, np.ndarray]) -> Style:
    largest = columns["amount"].max(initial=1e-9) * (
        4 if np.ptp(np.r_[columns["amount"], 1]) == 0 else 1
    )

    def apply(layer: Any) -> None:
        arrow = QgsArrowSymbolLayer()
        arrow.setIsCurved(False)
        arrow.setSubSymbol(fill(GUIDE, 0.7))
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
        symbol = line(GUIDE, 1)
        symbol.changeSymbolLayer(0, arrow)  # the constructor would not take ownership of it
        set_rules(layer, ("Flow (wider for more)", "", symbol))

    return Style(apply, Height.AREAS)


def red_blue() -> Style:
    def apply(layer: Any) -> None:
        plain = '"kind" = \'neither\' AND "excess"'
        set_rules(
            layer,
            ("Patch", "\"kind\" = 'patch'", marker(DIVERGING[4], 4.5)),
            ("Above the mean", f"{plain} > 0", marker(DIVERGING[3], 2.5)),
            ("At or below the mean", f"{plain} <= 0", marker(DIVERGING[1], 2.5)),
            ("Gap", "\"kind\" = 'gap'", marker(DIVERGING[0], 4.5)),
        )

    return Style(apply, Height.MARKS)


def association() -> Style:
    def apply(layer: Any) -> None:
        plain = '"kind" = \'neither\' AND "local"'
        set_rules(
            layer,
            ("Associated", "\"kind\" = 'associated'", marker(ACCORD[3], 4.5)),
            ("Alike", f"{plain} > 0", marker(ACCORD[2], 2.5)),
            ("Opposed", f"{plain} <= 0", marker(ACCORD[1], 2.5)),
            ("Dissociated", "\"kind\" = 'dissociated'", marker(ACCORD[0], 4.5)),
        )

    return Style(apply, Height.MARKS)
