"""Figures over direction, for the reports."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.direction import Profile
from ....core.direction.rose import full_length
from ...reporting import figures
from ...writing.dial import Dial
from ...writing.guides import round_numbers
from ...writing.palette import FAINT, GUIDE, ORDINARY, PALE, SIGNIFICANT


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


def rose(axes: Any, result: Profile, dial: Dial, *, found: bool, small: bool = False) -> None:
    """The dominant direction's distance class, on polar `axes`, with the map's symbols."""
    ring = result.dominant.distance_class
    angles = np.radians(np.r_[result.directions, result.directions + 180])
    beyond = np.tile(found & (result.p_values[ring] <= result.alpha), 2)
    lengths, edges = np.tile(result.relative[ring], 2), np.pi / len(result.directions) / 2
    for chosen, colour in (~beyond, ORDINARY if found else PALE), (beyond, SIGNIFICANT):
        sides = np.column_stack([angles - edges, angles + edges]).ravel()
        axes.fill(sides, np.repeat(lengths * chosen, 2), color=colour, linewidth=0)
    round_again = np.r_[angles, angles[0]]
    envelope = np.resize(result.relative_envelope[ring], len(round_again))
    axes.plot(round_again, envelope, color=GUIDE, linestyle="--", linewidth=1)
    azimuths = np.arange(0, 360, 90 if small else 30)
    names = ["NESW"[a // 90] if a % 90 == 0 else f"{a}°" for a in azimuths]
    axes.set_thetagrids((dial.north - azimuths) % 360, ["N", "", "", ""] if small else names)
    axes.set(ylim=(0, full_length(result)), xlim=(0, 2 * np.pi))
    marks = np.empty(0) if small else round_numbers(0, full_length(result))
    axes.set_rgrids(marks, [f"{mark:g}×" for mark in marks], angle=(result.direction + 90) % 180)
    axes.tick_params(pad=-3 if small else 1, labelsize="small")
    axes.grid(color=FAINT, linewidth=0.4)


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
