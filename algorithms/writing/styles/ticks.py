"""Lines through places along their direction.

They are drawn in the layer's own coordinates, so they point the right way in any project CRS.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsExpression,
    QgsGeometryGeneratorSymbolLayer,
    QgsMarkerSymbol,
    QgsSymbol,
    QgsSymbolLayer,
)

from ....core.drawing.palette import FAINT, GUIDE, SERIES, SIGNIFICANT
from ..dial import Dial
from .base import Height, Style, define_by, line, moved, outline, ruled, set_rules

_ACROSS = 56  # the most ticks that are drawn across the view; there may be half as many
_LEVELS = 14


def shown_at(places: np.ndarray, first: np.ndarray, dial: Dial) -> np.ndarray:
    """The widest spacing of ticks, a power of two in the layer's units, at which each is drawn.

    Each cell of that size is shown by one: that which shows a larger cell, or else any that is to
    go `first`, and the nearest its middle.
    """
    places = places / dial.length_of_x_unit()
    top = np.ceil(np.log2(np.ptp(places, axis=0).max() or 1))
    widest = np.zeros(len(places))
    for size in 2 ** (top - np.arange(_LEVELS)):
        cells, within = np.divmod(places, size)
        order = np.lexsort((np.abs(within - size / 2).sum(axis=1), ~first, widest == 0, *cells.T))
        chosen = order[np.r_[True, np.diff(cells[order], axis=0).any(axis=1)]]
        widest[chosen] = np.maximum(widest[chosen], size)
        if len(chosen) == len(places):
            break
    return np.where(widest > 0, widest, size / 2)


def ticks(dial: Dial, strong: float, alpha: float) -> Style:
    """Bold where `q_value` is at most `alpha`. See `_thinned`."""
    test, (shown, steps) = f'coalesce("q_value", 1) <= {alpha:g}', _thinned(dial)
    return ruled(
        Height.TICKS,
        ("Not significant", f"{shown} AND NOT {test}", _tick(*steps, strong, FAINT, 0.2)),
        (f"Significant (q ≤ {alpha:g})", f"{shown} AND {test}", _tick(*steps, strong, GUIDE, 0.45)),
    )


def untested_ticks(dial: Dial) -> Style:
    """In a pattern that has no direction they are only chance, and begin switched off."""
    shown, steps = _thinned(dial)

    def apply(layer: Any) -> None:
        set_rules(
            layer,
            ("Local direction", f'{shown} AND "found" = 1', _tick(*steps, 0.7, GUIDE, 0.3)),
            ("Chance directions", f'{shown} AND "found" = 0', _tick(*steps, 0.7, FAINT, 0.2)),
        )
        layer.renderer().rootRule().children()[1].setActive(False)

    return Style(apply, Height.TICKS)


def windows(
    east: float, north: float, strong: float, alpha: float | None, groups: Sequence[str]
) -> Style:
    """A tick in each window that has a direction. With no `alpha` there was no test.

    `east` and `north` are its half length in a window of width 1. A few `groups` get a colour each.
    """
    steps = f'{east:.9g} * "window"', f'{north:.9g} * "window"'
    clear = '"signif" = 1 AND "form" {} \'unclear\''.format
    shown = "TRUE" if alpha is None else clear("!=")

    def tick(colour: str) -> QgsSymbol:
        symbol = _tick(*steps, strong, "#ffffff", 1.2)  # a casing, to stand out from dense points
        for field in "direction", "direction2":
            core = _tick(*steps, strong, colour, 0.7, field)
            for index in range(field != "direction", core.symbolLayerCount()):
                symbol.appendSymbolLayer(core.symbolLayer(index).clone())
        return symbol

    if alpha is None:
        label, rest = "Direction, untested", _tick(*steps, strong, FAINT, 0.4)
    else:
        label, rest = f"Direction (q ≤ {alpha:g})", tick(SIGNIFICANT)
    found = [(label, shown, rest)]
    if 0 < len(groups) <= len(SERIES):
        own = (f'{shown} AND "group" = {QgsExpression.quotedString(name)}' for name in groups)
        found = list(zip((f"{name}: {label.lower()}" for name in groups), own, map(tick, SERIES)))
    if alpha is None:
        return ruled(Height.MARKS, *found)
    return ruled(
        Height.MARKS,
        ("No direction found", '"signif" = 0', _pen_mark("cross", FAINT, 0.2, 1.6)),
        *found,
        ("Neighbours' axis; form unclear", clear("="), _tick(*steps, strong, GUIDE, 0.3)),
    )


def window_outlines() -> Style:
    return ruled(
        Height.AREAS,
        ("No direction found", '"signif" = 0', outline(FAINT, 0.1, "dot")),
        ("With a direction", '"signif" = 1', outline(SIGNIFICANT, 0.25)),
    )


def rectangles(east: float, north: float) -> Style:
    """An outline, and a tick through the middle of each that has a direction."""
    found, steps = outline(GUIDE, 0.3), (f"{east:.9g}", f"{north:.9g}")
    found.appendSymbolLayer(_stroke("centroid($geometry)", *steps, SIGNIFICANT, 0.9))
    return ruled(
        Height.MARKS,
        ("With a direction", '"signif" = 1', found),
        ("None found", '"signif" = 0', outline(GUIDE, 0.3)),
    )


def _thinned(dial: Dial) -> tuple[str, tuple[str, str]]:
    """Which ticks to draw, and their half length each way, so that more appear on zooming in."""
    east, north = dial.steps(dial.bounds[2] - dial.bounds[0])
    view = f"bounds_width({moved('@map_extent', '@map_crs', '@layer_crs')})"
    spacing = f"2 ^ ceil(log(2, coalesce({view}, {1.5 * abs(east):.9g}) / {_ACROSS}))"
    halves = (f"{0.42 * step / abs(east):.6g} * {spacing}" for step in (east, north))
    shown = f'"direction" IS NOT NULL AND "shown_at" >= 0.99 * {spacing}'
    return shown, (next(halves), next(halves))


def _tick(
    east: str, north: str, strong: float, colour: str, width: float, field: str = "direction"
) -> QgsSymbol:
    """It has the half length `east` and `north`, both expressions, at the strength `strong`."""
    size = f'clamp(0.4, sqrt("strength" / {strong:.6g}), 1.2)'
    symbol = _pen_mark("line", colour, width, 4, 90)  # for a legend, which has no direction to draw
    define_by(symbol.symbolLayer(0), "LayerEnabled", '"direction" IS NULL')
    symbol.appendSymbolLayer(
        _stroke("$geometry", f"{east} * {size}", f"{north} * {size}", colour, width, field)
    )
    return symbol


def _pen_mark(shape: str, colour: str, width: float, size: float, angle: float = 0) -> QgsSymbol:
    pen = {"outline_color": colour, "outline_width": width, "size": size, "angle": angle}
    return QgsMarkerSymbol.createSimple({"name": shape, **{k: str(v) for k, v in pen.items()}})


def _stroke(
    middle: str, east: str, north: str, colour: str, width: float, field: str = "direction"
) -> QgsSymbolLayer:
    dx, dy = f'{east} * cos(radians("{field}"))', f'{north} * sin(radians("{field}"))'
    ends = f"translate({middle}, -({dx}), -({dy})), translate({middle}, {dx}, {dy})"
    generator = QgsGeometryGeneratorSymbolLayer.create(
        {"geometryModifier": f"make_line({ends})", "SymbolType": "Line"}
    )
    generator.setSubSymbol(line(colour, width))
    return generator
