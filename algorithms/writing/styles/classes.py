"""Features coloured by classes of one of our fields, with round limits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from qgis.core import QgsFillSymbol, QgsSymbol, QgsWkbTypes

from ....core.drawing.palette import DIVERGING, EMPTY, FAINT, PALE, SEQUENTIAL
from ....core.errors import plainly
from .base import Height, Style, line, marker, set_rules

Class = tuple[float, str, str]
"""Its lower limit, label and colour."""


def graded(field: str, columns: Mapping[str, np.ndarray]) -> Style:
    """Up to five classes of equal width, on features of any shape."""
    values = columns[field][np.isfinite(columns[field])]
    signed = bool(values.min(initial=0) < -1e-9 * np.abs(values).max(initial=0))
    step = round_up(np.abs(values).max(initial=0) / (2.5 if signed else 5) or 1)
    lows = step * (np.arange(5) - 2.5 if signed else np.arange(5))
    colours = DIVERGING if signed else SEQUENTIAL
    classes = [(a, f"{plain(a)} to {plain(a + step)}", c) for a, c in zip(lows, colours)]
    return _style(field, [each for each in classes if signed or each[0] <= values.max(initial=0)])


def multiples(field: str, columns: Mapping[str, np.ndarray]) -> Style:
    """Of what chance would give, in classes that widen if the highest are far above it."""
    step = 2.0 if np.quantile(columns[field], 0.9) < 4 else 4.0
    lows = 0, 1 / step, 0.8, 1.25, step
    ranges = [f"{plain(low)} to {plain(high)}" for low, high in zip(lows[1:], lows[2:])]
    labels = f"Under {plain(lows[1])}", *ranges, f"Over {plain(step)}"
    colours = *DIVERGING[:2], PALE, *DIVERGING[3:]
    classes = [(a, f"{label} times chance", c) for a, label, c in zip(lows, labels, colours)]
    return _style(field, classes, 1.8)


def counts(field: str, values: np.ndarray) -> Style:
    return _style(field, count_classes(values))


def count_classes(values: np.ndarray) -> list[Class]:
    """None, and then up to five ranges of whole numbers, wider at the top if counts are skewed."""
    filled = values[values > 0]
    if not filled.size:
        return [(0, "0", EMPTY)]
    least, most = int(filled.min()), int(filled.max())
    spread = np.geomspace if most - least > 5 * (np.median(filled) - least) else np.linspace
    limits = [
        int(float(f"{limit:.{1 if spread is np.geomspace else 2}g}"))
        for limit in spread(least, most + 1, 6)[1:-1]
    ]
    lows = sorted({least, *(limit for limit in limits if least < limit <= most)})
    highs, shades = [*(low - 1 for low in lows[1:]), most], np.linspace(0, 4, len(lows)).round()
    ranges = (
        (low, f"{low:,}" if low == high else f"{low:,} to {high:,}", SEQUENTIAL[int(shade)])
        for low, high, shade in zip(lows, highs, shades)
    )
    return [(0, "0", EMPTY), *ranges]


def round_up(value: float) -> float:
    """To 1, 2, 3, 4, 5, 6 or 8 times a power of ten."""
    options = 10.0 ** np.floor(np.log10(value)) * np.array([1, 2, 3, 4, 5, 6, 8, 10])
    return float(options[options >= value * (1 - 1e-9)][0])


def plain(value: float) -> str:
    """For a legend."""
    return plainly(value, commas=True)


def _style(field: str, classes: list[Class], size: float = 3) -> Style:
    def apply(layer: Any) -> None:
        rules = []
        for index, (low, label, colour) in enumerate(classes):
            tests = [f'"{field}" >= {low:.9g}' if index else f'"{field}" IS NOT NULL']
            tests += [f'"{field}" < {above[0]:.9g}' for above in classes[index + 1 : index + 2]]
            rules.append((label, " AND ".join(tests), _patch(layer, colour, size)))
        if "partial" in layer.fields().names() and isinstance(rules[0][2], QgsFillSymbol):
            hatch = {"style": "b_diagonal", "color": FAINT, "outline_style": "no"}
            rules.append(("Partial quadrat", '"partial" = 1', QgsFillSymbol.createSimple(hatch)))
        set_rules(layer, *rules)

    return Style(apply, Height.AREAS)


def _patch(layer: Any, colour: str, size: float) -> QgsSymbol:
    """A symbol of the layer's own kind, in one colour."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        edged = {"color": colour, "outline_color": FAINT, "outline_width": "0.1"}
        symbol = QgsFillSymbol.createSimple(edged)
        symbol.setOpacity(0.85)
        return symbol
    lines = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    return line(colour, 1.5) if lines else marker(colour, size)
