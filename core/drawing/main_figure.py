"""A tool's main figure: a map with its scale and north, beside the rose and the evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable

import numpy as np

from ..area import Pattern
from ..arrays import unit_vectors
from ..errors import agreeing
from ..quantities import with_unit
from . import figures, plots
from .canvas import PAGE_WIDTH, Drawing
from .palette import GUIDE, SIGNIFICANT, SIGNIFICANT_TEXT
from .roses import Rose
from .view import View

Box = tuple[float, float, float, float]
"""Left, top, width and height, in inches from the figure's top left corner."""

_MAP = 4.2  # the side of a map that has the other panels beside it
_PANEL = 2.3  # the height of one of those
_STRIP = 1.6  # and of a panel that takes the whole width
_FOOT = 0.42  # under a map, for its scale bar, key and north arrow
_WIDE = 1.7  # a map with more width to its height has the other panels under it
_BACKING = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}


@dataclass(frozen=True)
class Panel:
    caption: str  # whole sentences
    draw: Callable[[Any], None]  # on its axes
    polar: bool = False
    keyed: bool = False  # whether it needs room for a colour bar


def main_figure(title: str, view: View, ground: Panel, *others: Panel) -> Drawing:
    """`ground` draws on the map, in the plane's coordinates. There are up to three `others`."""
    panels = [ground, *others]
    boxes = _boxes(view, len(others))
    lettered = (f"({letter}) {panel.caption}" for letter, panel in zip("abcd", panels))
    height = max(top + tall for _, top, _, tall in boxes)
    caption, draw = " ".join([title, *lettered]), partial(_draw, view, panels, boxes)
    return Drawing("main", caption, draw, height, by_hand=True, for_print=True)


def small_maps(caption: str, maps: Sequence[tuple[str, View, Callable[[Any], None]]]) -> Drawing:
    """A main figure of maps, two abreast. Each has a name, its ground, and what draws on it."""
    width, rows = PAGE_WIDTH / 2, -(-len(maps) // 2)
    shapes = (np.ptp(np.reshape(view.bounds, (2, 2)), axis=0) for _, view, _ in maps)
    tall = np.clip((width - 0.2) * max(north / east for east, north in shapes), 0.8, 2.3)
    height = tall + _FOOT + 0.3

    def draw(figure: Any) -> None:
        for index, (name, view, ground) in enumerate(maps):
            row, column = divmod(index, 2)
            box = column * width, row * height, width, height
            ground(axes := _axes_in(figure, box, (0.1, 0.1, 0.3, _FOOT)))
            _finish_map(axes, view, width - 0.2, tall)
            axes.set_title(figures.plain(name[:40]), weight="bold", size="medium")

    return Drawing("main", caption, draw, rows * height, by_hand=True, for_print=True)


def _boxes(view: View, others: int) -> list[Box]:
    width, height = np.ptp(np.reshape(view.bounds, (2, 2)), axis=0)
    if width > _WIDE * height:
        tall, each = max(PAGE_WIDTH * height / width, 0.8) + _FOOT + 0.2, PAGE_WIDTH / (others or 1)
        row = ((index * each, tall, each, _PANEL) for index in range(others))
        return [(0, 0, PAGE_WIDTH, tall), *row]
    if not others:
        return [((PAGE_WIDTH - _MAP) / 2, 0, _MAP, 2 * _PANEL)]
    beside = [(_MAP, index * _PANEL, PAGE_WIDTH - _MAP, _PANEL) for index in range(2)]
    return [(0, 0, _MAP, 2 * _PANEL), *beside, (0, 2 * _PANEL, PAGE_WIDTH, _STRIP)][: others + 1]


def _axes_in(figure: Any, box: Box, margins: Sequence[float], polar: bool = False) -> Any:
    """`margins` are left, right, top and bottom."""
    (left, top, width, height), (west, east, north, south) = box, margins
    size = figure.get_size_inches()
    corner = left + west, size[1] - top - height + south
    place = np.r_[corner / size, (width - west - east, height - north - south) / size]
    return figure.add_axes(place, projection="polar" if polar else None)


def _draw(view: View, panels: Sequence[Panel], boxes: Sequence[Box], figure: Any) -> None:
    size, axes_in = figure.get_size_inches(), partial(_axes_in, figure)
    for index, (panel, box) in enumerate(zip(panels, boxes)):
        corner = (box[0] + 0.04) / size[0], 1 - (box[1] + 0.05) / size[1]
        figure.text(*corner, f"({'abcd'[index]})", weight="bold", size="large", va="top")
        if not index:
            axes = axes_in(box, (0.1, 0.1, 0.22, _FOOT))
            panel.draw(axes)
            _finish_map(axes, view, box[2] - 0.2, box[3] - 0.22 - _FOOT)
        elif panel.polar:
            panel.draw(axes_in(box, (0.3, 0.3, 0.26, 0.26), polar=True))
        else:
            panel.draw(axes_in(box, (0.55, 0.55 if panel.keyed else 0.12, 0.28, 0.38)))


def _finish_map(axes: Any, view: View, width: float, height: float) -> None:
    """Fill `axes`, of that size in inches, with the ground. What explains it goes underneath."""
    from matplotlib.transforms import Affine2D

    corners = np.reshape(view.bounds, (2, 2))
    per_inch = 1.03 * (np.ptp(corners, axis=0) / (width, height)).max()
    x, y = corners.mean(axis=0)[:, None] + per_inch * np.outer((width, height), (-0.5, 0.5))
    axes.set(xlim=x, ylim=y, aspect="auto")
    axes.set_axis_off()
    inches = {"transform": Affine2D().scale(1 / width, 1 / height) + axes.transAxes}
    options = 10 ** np.floor(np.log10(0.9 * per_inch)) * np.array([1, 2, 5])
    bar = options[options <= 0.9 * per_inch * (1 + 1e-9)][-1]
    ends = 0.15 + np.array([0, 0, bar, bar]) / per_inch, (-0.23, -0.27, -0.27, -0.23)
    axes.plot(*ends, color=GUIDE, linewidth=1, clip_on=False, **inches)
    axes.text(ends[0].mean(), -0.2, with_unit(view.unit, bar), ha="center", **inches)
    middle, way = np.array([width - 0.2, -0.24]), unit_vectors(view.north)
    head = {"width": 0.008, "head_width": 0.07, "length_includes_head": True, "color": GUIDE}
    axes.arrow(*middle - 0.12 * way, *0.22 * way, clip_on=False, **head, **inches)
    axes.text(*middle + 0.18 * way, "N", ha="center", va="center", weight="bold", **inches)
    if axes.get_legend_handles_labels()[0]:
        _add_key(axes, ends[0][-1] + 0.15, width - 0.45, width)


def _add_key(axes: Any, left: float, right: float, width: float) -> None:
    """Under a map of that `width`, between the scale bar and the north arrow. All are in inches."""
    below = {"loc": "upper center", "bbox_to_anchor": ((left + right) / 2 / width, 0)}
    tight = {"borderaxespad": 0.2, "columnspacing": 0.8, "handlelength": 1.2, "labelspacing": 0.2}
    renderer = axes.figure.canvas.get_renderer()
    for columns, size in (3, 6.5), (3, 5.5), (2, 5.5), (2, 4.5), (2, 3.5):
        key = axes.legend(ncol=columns, fontsize=size, frameon=False, **below, **tight)
        if key.get_window_extent(renderer).width <= (right - left) * axes.figure.dpi:
            break
    for mark in key.get_lines():
        mark.set_markersize(3.5)


def map_panel(pattern: Pattern) -> Panel:
    inside = " and the outline of the study area" * pattern.has_area
    caption = f"The {len(pattern.points):,} points{inside}."
    return Panel(caption, partial(draw_site, pattern=pattern))


def draw_site(axes: Any, pattern: Pattern, colour: str = GUIDE) -> None:
    if pattern.has_area:
        figures.outline(axes, pattern.area, linewidth=0.6)
    figures.dots(axes, pattern.points, len(pattern.points), colour, 0.62)


def with_arrows(ground: Panel, view: View, directions: Sequence[float]) -> Panel:
    """The same map, with a two-headed arrow through its middle for each direction."""

    def draw(axes: Any) -> None:
        ground.draw(axes)
        for direction in directions:
            _draw_arrow(axes, view, direction)

    arrows = agreeing(len(directions), "arrow shows the direction", "arrows show the directions")
    return Panel(ground.caption + f" The {arrows} found." * bool(directions), draw)


def _draw_arrow(axes: Any, view: View, direction: float) -> None:
    from matplotlib.patheffects import withStroke

    shape = {"arrowstyle": "<|-|>", "shrinkA": 0, "shrinkB": 0}
    casing = withStroke(linewidth=2.8, foreground="white")
    pen = {"color": SIGNIFICANT, "linewidth": 1.3, "path_effects": [casing]}
    half = 0.45 * view.radius * unit_vectors(direction)
    axes.annotate("", view.centre + half, view.centre - half, arrowprops={**shape, **pen})
    end = half if view.north - 180 < direction <= view.north else -half
    letters = {"color": SIGNIFICANT_TEXT, "weight": "bold", "ha": "center", "va": "center"}
    axes.text(*view.centre + 1.25 * end, view.degrees(direction), bbox=_BACKING, **letters)


def rose_panel(view: View, drawn: Rose, caption: str) -> Panel:
    found = view.finds(drawn.profile)
    return Panel(caption, partial(plots.rose, drawn=drawn, found=found), polar=True)
