"""Roses, dots and flows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from qgis.core import QgsArrowSymbolLayer, QgsFillSymbol, QgsSymbol

from ....core.drawing.palette import ACCORD, DIVERGING, FAINT, GUIDE, PETAL, SIGNIFICANT
from .base import Height, Style, define_by, fill, line, marker, outline, ruled


def rose() -> Style:
    petal = '"kind" = \'petal\' AND "signif" = '
    return ruled(
        Height.ROSE,
        ("Significant", f"{petal}1", _seamless(SIGNIFICANT)),
        ("Not significant", f"{petal}0", _seamless(PETAL)),
        ("Limit of chance", "\"kind\" = 'envelope'", outline(GUIDE, 0.35, "dash")),
        ("Mean by chance", "\"kind\" = 'null mean'", outline(GUIDE, 0.2, "dot")),
    )


def _seamless(colour: str) -> QgsSymbol:
    """Thin petals side by side would otherwise show hairlines between them."""
    edged = {"color": colour, "outline_color": colour, "outline_width": "0.1", "joinstyle": "round"}
    return QgsFillSymbol.createSimple(edged)


def local_roses(alpha: float) -> Style:
    test = f'coalesce("q_value", 1) <= {alpha:g}'
    return ruled(
        Height.MARKS,
        ("Not significant", f"NOT {test}", fill(FAINT, 0.5)),
        (f"Significant (q ≤ {alpha:g})", test, fill(SIGNIFICANT, 0.9)),
    )


def dots(label: str = "Points", size: float = 1.0) -> Style:
    return ruled(Height.MARKS, (label, "", marker(GUIDE, size)))


def flows(columns: Mapping[str, np.ndarray]) -> Style:
    amounts = columns["amount"]
    largest = amounts.max(initial=1e-9) * (4 if np.all(amounts == 1) else 1)
    widest = 0.9 * np.clip(np.sqrt(50 / max(len(amounts), 1)), 0.4, 1)  # mm; many would be a heap
    width = f'0.12 + {widest:.2f} * "amount" / {largest:.6g}'
    arrow = QgsArrowSymbolLayer()
    arrow.setIsCurved(False)
    arrow.setSubSymbol(fill(GUIDE, 0.6))
    for name, factor in {"Width": 1, "StartWidth": 1, "HeadLength": 4, "HeadThickness": 2}.items():
        define_by(arrow, f"Arrow{name}", f"{factor} * ({width})")
    symbol = line(GUIDE, 1)
    symbol.changeSymbolLayer(0, arrow)  # the constructor would not take ownership of it
    return ruled(Height.AREAS, ("Flow (wider for more)", "", symbol))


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
    return ruled(Height.MARKS, *zip(labels, tests, map(marker, colours[::-1], sizes)))
