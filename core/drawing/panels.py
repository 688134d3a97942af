"""Panels that the main figures of several tools have."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..area.pattern import Pattern
from ..arrays import unit_vectors
from . import figures, plots
from .main_figure import Panel
from .palette import GUIDE, SIGNIFICANT, SIGNIFICANT_TEXT
from .roses import Rose
from .view import View

_BACKING = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}


def map_panel(pattern: Pattern, view: View, axes: Sequence[float] = ()) -> Panel:
    """The points, with an arrow along each of these `axes`."""

    def draw(on: Any) -> None:
        draw_site(on, pattern)
        draw_axes(on, view, axes)

    inside = " and the outline of the study area" * pattern.has_area
    return Panel(f"The {len(pattern.points):,} points{inside}.{about_arrows(axes)}", draw)


def draw_site(axes: Any, pattern: Pattern, colour: str = GUIDE) -> None:
    if pattern.has_area:
        figures.outline(axes, pattern.area, linewidth=0.6)
    figures.dots(axes, pattern.points, len(pattern.points), colour, 0.62)


def about_arrows(axes: Sequence[float]) -> str:
    if len(axes) > 1:
        return " The arrows show the directions found."
    return " The arrow shows the direction found." * len(axes)


def draw_axes(axes: Any, view: View, directions: Sequence[float]) -> None:
    """Two-headed arrows through the middle of the ground."""
    from matplotlib.patheffects import withStroke

    casing = {"path_effects": [withStroke(linewidth=2.8, foreground="white")]}
    pen = {
        "arrowstyle": "<|-|>",
        "color": SIGNIFICANT,
        "linewidth": 1.3,
        "shrinkA": 0,
        "shrinkB": 0,
    }
    for direction in directions:
        half = 0.45 * view.radius * unit_vectors(direction)
        axes.annotate("", view.centre + half, view.centre - half, arrowprops={**pen, **casing})
        place = view.centre + 1.25 * half * (
            1 if view.north - 180 < direction <= view.north else -1
        )
        letters = {"color": SIGNIFICANT_TEXT, "weight": "bold", "ha": "center", "va": "center"}
        axes.text(*place, view.degrees(direction), bbox=_BACKING, **letters)


def rose_panel(view: View, drawn: Rose, caption: str) -> Panel:
    found = view.finds(drawn.profile)
    return Panel(caption, partial(plots.rose, drawn=drawn, found=found), polar=True)
