"""Figures over direction, for the reports."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.direction import Profile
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


def direction_axis(axes: Any) -> None:
    axes.set(xlim=(0, 180), xticks=range(0, 181, 30))
    axes.set_xlabel("direction (degrees anticlockwise from east)")
