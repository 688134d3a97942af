"""Figures over direction, for the reports."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.direction import Profile
from ...reporting import figures
from ...writing.palette import FAINT, GUIDE, ORDINARY, SIGNIFICANT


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
    axes.set_ylabel(label)
    direction_axis(axes)


def by_scale(axes: Any, values: np.ndarray, scales: np.ndarray, label: str, colours: str) -> Any:
    """`values` by scale and whole degree of direction. Gives the mesh, for a colour bar."""
    step = np.sqrt(scales[-1] / scales[-2]) if len(scales) > 1 else 1.1
    edges = np.r_[scales / step, scales[-1] * step]
    mesh = axes.pcolormesh(np.arange(181) - 0.5, edges, values, cmap=colours)
    axes.set(yscale="log", ylabel=label)
    figures.log_axis(axes.yaxis)
    direction_axis(axes)
    return mesh


def direction_axis(axes: Any) -> None:
    axes.set(xlim=(0, 180), xticks=range(0, 181, 30))
    axes.set_xlabel("direction (degrees anticlockwise from east)")
