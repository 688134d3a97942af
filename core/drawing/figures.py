"""Pieces of figures, drawn on matplotlib axes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..area import Grid, StudyArea
from ..quantities import fitting_unit
from .lettering import tidy
from .palette import FAINT, GUIDE

ABOVE = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.2}  # for a legend

_MAX_DOTS = 20_000
_ACROSS = 3
_THINNEST = 0.12  # a map's shorter side over its longer


def plain(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return tidy(text).replace("$", r"\$")


def paths(axes: Any, pieces: Iterable[np.ndarray], **style: Any) -> None:
    """As one line with gaps, which is quick to draw and has one entry in a legend."""
    gap = np.full((1, 2), np.nan)
    axes.plot(*np.vstack([part for piece in pieces for part in (piece, gap)]).T, **style)


def outline(axes: Any, area: StudyArea, **style: Any) -> None:
    paths(axes, area.rings, **{"color": GUIDE, "linewidth": 1, **style})


def dots(
    axes: Any, points: np.ndarray, total: int, colour: str = FAINT, scale: float = 1, **look: Any
) -> None:
    """At most `_MAX_DOTS` of `total` points are drawn, and the more they are the smaller."""
    shown = points[:: -(-max(total, 1) // _MAX_DOTS)]
    size = np.clip(75 / np.sqrt(total or 1), 0.8, 4)
    marks = {"marker": "o", "markersize": scale * size, "markeredgewidth": 0, **look}
    axes.plot(*shown.T, linestyle="none", color=colour, **marks)


def image(axes: Any, values: np.ndarray, grid: Grid, colours: str = "Greys") -> Any:
    west, south, east, north = grid.bounds
    step = -(-max(grid.shape) // 800)
    shown = values[::step, ::step]
    return axes.imshow(shown, colours, origin="lower", extent=(west, east, south, north))


def signed_image(axes: Any, values: np.ndarray, grid: Grid) -> Any:
    """Red above zero and blue below."""
    picture = image(axes, values, grid, "RdBu_r")
    picture.set_clim(np.array([-1, 1]) * (np.nanmax(np.abs(values)) or 1))
    return picture


def log_axis(axis: Any) -> None:
    """Plain numbers at 1, 2 and 5 on a logarithmic axis."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    steps = (1.0,) if high > 1000 * low else (1, 2, 5) if high > 5 * low else "all"
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
    axis.set_minor_formatter(NullFormatter())


def panels(figure: Any, count: int, x_label: str, y_label: str) -> list[Any]:
    """Axes in rows of three, labelled along the bottom and the left."""
    across = min(count, _ACROSS)
    every = [figure.add_subplot(-(-count // across), across, i + 1) for i in range(count)]
    for axes in every[-across:]:
        axes.set_xlabel(x_label)
    for axes in every[::across]:
        axes.set_ylabel(y_label)
    return every


def panels_height(count: int) -> float:
    return 1.4 + 2.3 * -(-count // _ACROSS)


def as_map(axes: Any, title: str, unit: str) -> None:
    """Call this after drawing. Units along one line get some ground on each side of it."""
    limits = np.array([axes.get_xlim(), axes.get_ylim()])
    spans = np.ptp(limits, axis=1)
    limits += np.outer((_THINNEST * spans.max() - spans).clip(0), (-0.5, 0.5))
    axes.set(xlim=limits[0], ylim=limits[1])
    unit, size = fitting_unit(unit, spans.max() / 3)
    axes.set(aspect="equal", title=title, xlabel=f"east ({unit})")
    if axes is axes.figure.axes[0]:
        axes.set_ylabel(f"north ({unit})")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter(
            lambda value, _: f"{round(value / size, 9) + 0.0:.10g}".replace("-", "\u2212")
        )
    for name, span in zip("xy", spans):
        axes.locator_params(name, nbins=4 if span > 0.25 * spans.max() else 2)
    axes.tick_params(labelsize="small")


def legend(axes: Any) -> None:
    """Above the axes, in as many columns as they have room for. What is not drawn is left out."""
    for line in axes.lines:
        if not np.isfinite(np.asarray(line.get_ydata(), float)).any():
            line.set_label("")
    width = axes.figure.get_figwidth() * axes.get_position().width
    columns = 6 if width > 4 else 3 if width > 2.4 else 2
    axes.legend(ncol=columns, frameon=False, columnspacing=1, labelspacing=0.2, **ABOVE)


def key(picture: Any, label: str) -> None:
    """A colour bar as tall as its picture."""
    axes = picture.axes
    axes.figure.colorbar(picture, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=label)


def map_height(bounds: tuple[float, float, float, float]) -> float:
    """Inches for two maps side by side."""
    west, south, east, north = bounds
    return float(np.clip(4 * (north - south) / (east - west), 1.2, 5) + 0.95)
