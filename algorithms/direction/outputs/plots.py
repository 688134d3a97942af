"""Figures over direction, for the reports."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.direction import Profile
from ....core.direction.rose import full_length
from ...reporting import figures
from ...writing.dial import Dial
from ...writing.guides import round_numbers
from ...writing.palette import GUIDE, ORDINARY, PALE, PETAL, SIGNIFICANT


def profile(axes: Any, result: Profile, ring: int, label: str) -> None:
    """A statistic by direction, with the map's symbols. The two bold lines decide the test."""
    x, value = result.directions, result.value[ring]
    axes.plot(x, value, color=ORDINARY, linewidth=1.6, label="data", zorder=3)
    if np.isfinite(result.p_value):
        limit = result.envelope[ring]
        axes.plot(x, limit, "--", color=GUIDE, linewidth=1.6, label="limit of chance", zorder=4)
        axes.plot(x, result.null_mean[ring], ":", color=GUIDE, linewidth=0.8, label="null mean")
        if (beyond := result.p_values[ring] <= result.alpha).any():
            marks = {"color": SIGNIFICANT, "markersize": 3.5, "zorder": 5}
            axes.plot(x[beyond], value[beyond], "o", label="significant", **marks)
    axes.set_ylabel(label)
    direction_axis(axes)


def rose(axes: Any, result: Profile, dial: Dial, *, found: bool, small: bool = False) -> None:
    """The dominant direction's distance class, on polar `axes`, with the map's symbols."""
    ring = result.dominant.distance_class
    angles = np.radians(np.r_[result.directions, result.directions + 180])
    beyond = np.tile(found & (result.p_values[ring] <= result.alpha), 2)
    lengths, edges = np.tile(result.relative[ring], 2), np.pi / len(result.directions) / 2
    for chosen, colour in (~beyond, PETAL), (beyond, SIGNIFICANT):
        sides = np.column_stack([angles - edges, angles + edges]).ravel()
        axes.fill(sides, np.repeat(lengths * chosen, 2), color=colour, linewidth=0)
    round_again = np.r_[angles, angles[0]]
    envelope = np.resize(result.relative_envelope[ring], len(round_again))
    axes.plot(round_again, envelope, color=GUIDE, linestyle="--", linewidth=1)
    if np.isfinite(result.p_value) and not small:
        axes.plot(round_again, np.ones(len(round_again)), ":", color=GUIDE, linewidth=0.8)
    _compass(axes, dial.north, small)
    axes.set(ylim=(0, full_length(result)), xlim=(0, 2 * np.pi))
    marks = np.empty(0) if small else round_numbers(0, full_length(result))
    _rings(axes, marks, "×", (result.direction + 90) % 180)


def rose_of_counts(azimuths: np.ndarray, colour: str, title: str, figure: Any) -> None:
    """How many of the `azimuths` lie within 5° of every tenth degree."""
    axes, angles = figure.add_subplot(projection="polar"), np.radians(90 - np.arange(0, 360, 10))
    counts = np.tile(np.bincount(((azimuths + 5) // 10).astype(int) % 18, minlength=18), 2)
    axes.bar(angles, counts, np.radians(9), color=colour)
    _compass(axes, 90, small=False)
    marks = round_numbers(0, counts.max())
    _rings(axes, marks[marks % 1 == 0], "", (np.degrees(angles[counts.argmax()]) + 90) % 180)
    axes.set_title(title, fontsize="medium")


def _rings(axes: Any, marks: np.ndarray, suffix: str, direction: float) -> None:
    """Their labels stand over the petals, where matplotlib's own would lie under them."""
    axes.set_rgrids(marks, [""] * len(marks))
    backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
    for mark in marks:
        place = np.radians(direction), mark
        axes.text(*place, f"{mark:g}{suffix}", size="small", ha="center", va="center", bbox=backing)


def _compass(axes: Any, north: float, small: bool) -> None:
    azimuths = np.arange(0, 360, 90 if small else 30)
    names = ["NESW"[a // 90] if a % 90 == 0 else f"{a}°" for a in azimuths]
    axes.set_thetagrids((north - azimuths) % 360, ["N", "", "", ""] if small else names)
    axes.tick_params(pad=-3 if small else 1, labelsize="small")
    axes.grid(color=PALE, linewidth=0.3)
    axes.set_axisbelow(True)


def by_scale(axes: Any, values: np.ndarray, scales: np.ndarray, label: str, colours: str) -> Any:
    """`values` by scale and whole degree of direction. Gives the mesh, for a colour bar."""
    step = np.sqrt(scales[-1] / scales[-2]) if len(scales) > 1 else 1.1
    edges = np.r_[scales / step, scales[-1] * step]
    mesh = axes.pcolormesh(np.arange(181) - 0.5, edges, values, cmap=colours, rasterized=True)
    axes.set(yscale="log", ylabel=label)
    figures.log_axis(axes.yaxis)
    direction_axis(axes)
    return mesh


def direction_axis(axes: Any) -> None:
    axes.set(xlim=(0, 180), xticks=range(0, 181, 30))
    axes.set_xlabel("direction (degrees anticlockwise from east)")
