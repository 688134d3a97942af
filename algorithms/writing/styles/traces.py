"""Traced rows and lines, their points and their gaps."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMarkerSymbol

from ....core.drawing.palette import FAINT, GUIDE, ORDINARY, SIGNIFICANT
from ..loading import Height, Style
from .symbols import line, marker, set_rules


def traced_lines() -> Style:
    def apply(layer: Any) -> None:
        kind = '"signif" = 1 AND "kind" = \'{}\''.format
        set_rules(
            layer,
            ("Planted row", kind("row"), line(SIGNIFICANT, 0.35)),
            ("Straight line", kind("alignment"), line(SIGNIFICANT, 0.7)),
            ("Not significant among the groups", '"signif" = 0', line(FAINT, 0.25)),
        )

    return Style(apply, Height.TICKS)


def members() -> Style:
    def apply(layer: Any) -> None:
        set_rules(
            layer,
            ("In a row or line", '"line" IS NOT NULL', marker(GUIDE, 1.1)),
            ("In none", '"line" IS NULL', marker(FAINT, 0.9)),
        )

    return Style(apply, Height.MARKS)


def gaps() -> Style:
    def apply(layer: Any) -> None:
        cross = {
            "name": "cross2",
            "outline_color": ORDINARY,
            "outline_width": "0.35",
            "size": "1.6",
        }
        set_rules(layer, ("Missing plant", "", QgsMarkerSymbol.createSimple(cross)))

    return Style(apply, Height.ROSE)
