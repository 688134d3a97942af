"""Pieces of report figures, drawn on matplotlib axes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.area import StudyArea
from ...core.direction import Profile
from .palette import FAINT, GUIDE, ORDINARY, SIGNIFICANT

_MAX_DOTS = 20_000


def plain(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics or hide from a legend."""
    return text.replace("$", r"\$").replace("_", "\u200b_", text.startswith("_"))


def outline(axes: Any, area: StudyArea, **style: Any) -> None:
    gap = np.full((1, 2), np.nan)
    rings = np.concatenate([part for ring in area.rings for part in (ring, gap)])
    axes.plot(*rings.T, **{"color": GUIDE, "linewidth": 1, **style})


def dots(axes: Any, points: np.ndarray, total: int, colour: str = FAINT) -> None:
    """At most `_MAX_DOTS` of `total` points are drawn."""
    shown = points[:: -(-total // _MAX_DOTS)]
    size = np.clip(75 / np.sqrt(total), 0.8, 4)
    axes.plot(*shown.T, "o", color=colour, markersize=size, markeredgewidth=0)


def as_map(axes: Any, title: str) -> None:
    axes.set(aspect="equal", title=title)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=4)
    axes.tick_params(labelsize=8)


def profile(axes: Any, result: Profile, ring: int, label: str) -> None:
    """A statistic by direction, with its null mean and global envelope."""
    x, value = result.directions, result.value[ring]
    axes.plot(x, value, color=ORDINARY, label="data")
    if np.isfinite(result.p_value):
        axes.plot(x, result.null_mean[ring], color=FAINT, linewidth=1, label="null mean")
        axes.plot(x, result.envelope[ring], color=GUIDE, linewidth=1, label="envelope")
        beyond = result.p_values[ring] <= result.alpha
        if beyond.any():
            axes.plot(x[beyond], value[beyond], ".", color=SIGNIFICANT, label="significant")
    axes.set(xlim=(0, 180), xticks=range(0, 181, 30), ylabel=label)
    axes.set_xlabel("direction (degrees anticlockwise from east)")


def legend(axes: Any) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def map_height(bounds: tuple[float, float, float, float]) -> float:
    """Inches for two maps side by side."""
    west, south, east, north = bounds
    return float(np.clip(4 * (north - south) / (east - west), 1.2, 5) + 0.6)
