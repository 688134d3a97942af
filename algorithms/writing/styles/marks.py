"""Roses, dots and flows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsArrowSymbolLayer,
    QgsFillSymbol,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
)

from ....core.drawing.palette import ACCORD, DIVERGING, FAINT, GUIDE, PETAL, SIGNIFICANT
from ..loading import Height, Style
from .symbols import fill, line, marker, outline, set_rules


def rose() -> Style:
    def apply(layer: Any) -> None:
        petal = '"kind" = \'petal\' AND "signif" = '
        set_rules(
            layer,
            ("Significant", f"{petal}1", _seamless(SIGNIFICANT)),
            ("Not significant", f"{petal}0", _seamless(PETAL)),
            ("Limit of chance", "\"kind\" = 'envelope'", outline(GUIDE, 0.35, "dash")),
            ("Mean by chance", "\"kind\" = 'null mean'", outline(GUIDE, 0.2, "dot")),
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
    amounts = columns["amount"]
    largest = amounts.max(initial=1e-9) * (4 if np.all(amounts == 1) else 1)
    widest = 0.9 * np.clip(np.sqrt(50 / max(len(amounts), 1)), 0.4, 1)  # mm; many would be a heap

    def apply(layer: Any) -> None:
        arrow = QgsArrowSymbolLayer()
        arrow.setIsCurved(False)
        arrow.setSubSymbol(fill(GUIDE, 0.6))
        width = f'0.12 + {widest:.2f} * "amount" / {largest:.6g}'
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
    labels = "Patch", "Above the mean", "At or below the mean", "Gap"
    return _two_sided("excess", labels, (*DIVERGING[:2], *DIVERGING[3:]))


def association() -> Style:
    return _two_sided("local", ("Associated", "Alike", "Opposed", "Dissociated"), ACCORD)


def _two_sided(field: str, labels: Sequence[str], colours: Sequence[str]) -> Style:
    """The first and last labels are the two marked kinds. The colours run from the last."""
    high, low = (f"\"kind\" = '{label.lower()}'" for label in labels[::3])
    plain = f'"kind" = \'neither\' AND "{field}"'
    tests, sizes = (high, f"{plain} > 0", f"{plain} <= 0", low), (4.5, 2.5, 2.5, 4.5)

    def apply(layer: Any) -> None:
        set_rules(layer, *zip(labels, tests, map(marker, colours[::-1], sizes)))

    return Style(apply, Height.MARKS)
