"""Pieces of report figures, drawn on matplotlib axes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.area import Grid, StudyArea
from ..writing.palette import FAINT, GUIDE

_MAX_DOTS = 20_000
_ACROSS = 3


def plain(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def outline(axes: Any, area: StudyArea, **style: Any) -> None:
    gap = np.full((1, 2), np.nan)
    rings = np.concatenate([part for ring in area.rings for part in (ring, gap)])
    axes.plot(*rings.T, **{"color": GUIDE, "linewidth": 1, **style})


def dots(axes: Any, points: np.ndarray, total: int, colour: str = FAINT) -> None:
    """At most `_MAX_DOTS` of `total` points are drawn."""
    shown = points[:: -(-total // _MAX_DOTS)]
    size = np.clip(75 / np.sqrt(total), 0.8, 4)
    axes.plot(*shown.T, "o", color=colour, markersize=size, markeredgewidth=0)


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
    axes.set(aspect="equal", title=title, xlabel=f"east ({unit})")
    if axes is axes.figure.axes[0]:
        axes.set_ylabel(f"north ({unit})")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=4)
    axes.tick_params(labelsize="small")


def legend(axes: Any) -> None:
    """Above the axes, in as many columns as the figure has room for."""
    place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.2}
    axes.legend(
        ncol=6 if axes.figure.get_figwidth() > 5 else 3, frameon=False, columnspacing=1, **place
    )


def map_height(bounds: tuple[float, float, float, float]) -> float:
    """Inches for two maps side by side."""
    west, south, east, north = bounds
    return float(np.clip(4 * (north - south) / (east - west), 1.2, 5) + 0.6)
