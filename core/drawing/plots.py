"""Figures over direction, for the reports. Their axes give azimuths."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..axes import axial
from ..direction import Profile
from ..quantities import fitting_unit
from . import figures
from .palette import GUIDE, ORDINARY, PALE, PETAL, SIGNIFICANT
from .roses import Rose, full_length
from .view import Compass, View, round_numbers


def by_azimuth(view: View, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Their azimuths in rising order, and that order."""
    azimuths = view.bearings(directions)["azimuth"]
    return np.sort(azimuths), np.argsort(azimuths)


def profile(axes: Any, result: Profile, ring: int, label: str, view: View) -> None:
    """A statistic by direction, with the map's symbols. The two bold lines decide the test."""
    x, order = by_azimuth(view, result.directions)
    value = result.value[ring, order]
    axes.plot(x, value, color=ORDINARY, linewidth=1.3, label="data", zorder=3)
    if np.isfinite(result.p_value):
        limit, mean = result.envelope[ring, order], result.null_mean[ring, order]
        axes.plot(x, limit, "--", color=GUIDE, linewidth=1.3, label="limit of chance", zorder=4)
        axes.plot(x, mean, ":", color=GUIDE, linewidth=0.8, label="mean by chance")
        if (beyond := result.p_values[ring, order] <= result.alpha).any():
            marks = {"color": SIGNIFICANT, "markersize": 2.5, "zorder": 5}
            axes.plot(x[beyond], value[beyond], "o", label="significant", **marks)
    axes.set_ylabel(label)
    azimuth_axis(axes)


def all_round(profile: Profile) -> tuple[np.ndarray, np.ndarray]:
    """Radians round the whole circle, and the petals there: of the dominant class, or of all the
    classes of a rose of sides, which has no dominant one.
    """
    if profile.has_sides:
        return np.radians(profile.directions), profile.relative.mean(axis=0)
    angles = np.concatenate([profile.directions, profile.directions + 180])
    return np.radians(angles), np.tile(profile.relative[profile.dominant.distance_class], 2)


def rose(axes: Any, drawn: Rose, *, found: bool, marked: bool = True) -> None:
    """On polar `axes`, with the map's symbols. Of several classes, it shows the dominant one."""
    result = drawn.profile
    if drawn.equal_area:
        _equal_area_rose(axes, drawn, found, marked)
        return
    if result.has_sides:
        _ringed_rose(axes, drawn, found, marked)
        return
    ring = result.dominant.distance_class
    angles, lengths = all_round(result)
    beyond = np.tile(found & (result.p_values[ring] <= result.alpha), 2)
    sides = np.add.outer(angles, np.array([-1, 1]) * np.pi / len(angles)).ravel()
    for chosen, colour in (~beyond, PETAL), (beyond, SIGNIFICANT):
        axes.fill(sides, np.repeat(lengths * chosen, 2), color=colour, linewidth=0)
    round_again = np.r_[angles, angles[0]]
    envelope = np.resize(result.relative_envelope[ring], len(round_again))
    axes.plot(round_again, envelope, color=GUIDE, linestyle="--", linewidth=0.8)
    if np.isfinite(result.p_value) and drawn.has_chance and marked:
        _dotted_circle(axes, 1)
    finish_rose(axes, drawn.compass, full_length(result), drawn.clear if marked else None)


def _equal_area_rose(axes: Any, drawn: Rose, found: bool, marked: bool) -> None:
    own = drawn.lengths
    angles, lengths = all_round(own)
    beyond = np.resize(found & (own.p_values[0] <= own.alpha), len(angles))
    colours, width = np.where(beyond, SIGNIFICANT, PETAL), 2 * np.pi / len(angles)
    axes.bar(angles, lengths, width, color=colours, edgecolor="white", linewidth=0.3)
    finish_rose(axes, drawn.compass, full_length(own), None)
    if marked:
        _dotted_circle(axes, 1)
        axes.set_rgrids([*drawn.rings()], [""] * len(drawn.rings()))
        _label_rings(axes, drawn.rings(), drawn.clear)


def _ringed_rose(axes: Any, drawn: Rose, found: bool, marked: bool) -> None:
    """Each class of distance has a ring of its own, the nearest innermost."""
    result, full = drawn.profile, full_length(drawn.profile)
    angles, rings = np.radians(result.directions), np.arange(len(result.relative))
    for ring in rings:
        colours = np.where(found & (result.p_values[ring] <= result.alpha), SIGNIFICANT, PETAL)
        axes.bar(angles, result.relative[ring] / full, 0.92 * angles[1], ring, color=colours)
        _dotted_circle(axes, ring + 1 / full)
    finish_rose(axes, drawn.compass, len(rings), None)
    axes.set_rgrids(rings + 1, [""] * len(rings))
    behind = 90 if np.sin(np.radians(result.direction)) < 0 else 270
    _label_rings(axes, dict(zip(rings + 0.75, drawn.classes if marked else ())), behind)


def rose_of_counts(axes: Any, azimuths: np.ndarray, colour: str, compass: Compass) -> None:
    """How many of the `azimuths` lie within 5° of every tenth degree."""
    angles = np.radians(compass.direction_of(np.arange(0, 360, 10)))
    counts = np.tile(np.bincount(((azimuths + 5) // 10).astype(int) % 18, minlength=18), 2)
    axes.bar(angles, counts, np.radians(9), color=colour)
    clear = axial(np.degrees(angles[counts.argmax()]) + 90)
    finish_rose(axes, compass, max(1.05 * counts.max(), 4), clear, "")


def finish_rose(
    axes: Any, compass: Compass, full: float, clear: float | None, suffix: str = "×"
) -> None:
    """The compass, and rings that are labelled along the direction `clear`, if there is one."""
    places = compass.direction_of(np.array([*compass.names])) % 360
    axes.set_thetagrids(places, [*compass.names.values()])
    axes.tick_params(pad=-2, labelsize="small")
    axes.grid(color=PALE, linewidth=0.3)
    axes.set_axisbelow(True)
    marks = np.empty(0) if clear is None else round_numbers(0, full)
    axes.set_rgrids(marks, [""] * len(marks))
    axes.set(ylim=(0, full), xlim=(0, 2 * np.pi))
    marks = marks[1::2] if len(marks) > 3 else marks
    _label_rings(axes, {mark: f"{mark:g}{suffix}" for mark in marks}, clear or 0)


def _dotted_circle(axes: Any, radius: float) -> None:
    axes.plot(np.linspace(0, 2 * np.pi, 121), [radius] * 121, ":", color=GUIDE, linewidth=0.7)


def _label_rings(axes: Any, labels: dict[float, str], direction: float) -> None:
    """They stand over the petals, where matplotlib's own would lie under them."""
    backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.6}
    for radius, text in labels.items():
        place = np.radians(direction), radius
        axes.text(*place, text, size="small", ha="center", va="center", bbox=backing)


def by_scale(
    axes: Any, values: np.ndarray, scales: np.ndarray, what: str, colours: str, view: View
) -> Any:
    """`values` by scale and whole degree of direction. Gives the mesh, for a colour bar."""
    step = np.sqrt(scales[-1] / scales[-2]) if len(scales) > 1 else 1.1
    unit, size = fitting_unit(view.unit, scales[-1] / 3)
    edges = np.r_[scales / step, scales[-1] * step] / size
    azimuths, order = by_azimuth(view, np.arange(180))
    across = np.r_[azimuths - 0.5, azimuths[-1] + 0.5]
    mesh = axes.pcolormesh(across, edges, values[:, order], cmap=colours, rasterized=True)
    axes.set(yscale="log", ylabel=f"{what} ({unit})")
    figures.log_axis(axes.yaxis)
    azimuth_axis(axes)
    return mesh


def azimuth_axis(axes: Any) -> None:
    axes.set(xlim=(0, 180), xticks=range(0, 181, 30), xlabel="azimuth (degrees)")


def scores(
    axes: Any, lengths: np.ndarray, values: np.ndarray, limits: list[float], what: str, unit: str
) -> None:
    """A test's score at each of some `lengths`. Two `limits` get a line at zero between them."""
    unit, size = fitting_unit(unit, lengths[-1] / 3)
    axes.plot(lengths / size, values, "o-", color=ORDINARY, markersize=2.5, linewidth=1.2)
    if len(limits) == 2:
        axes.axhline(0, color=GUIDE, linewidth=0.5)
    for limit in filter(np.isfinite, limits):
        axes.axhline(limit, color=GUIDE, linestyle="--", linewidth=0.8)
    axes.set(xscale="log", xlabel=f"{what} ({unit})", ylabel="score")
    figures.log_axis(axes.xaxis)


def offsets(axes: Any, points: np.ndarray, reach: float, unit: str) -> float:
    """Points round one centre, as in a Fry plot. Gives the length of one of the axes' units."""
    unit, size = fitting_unit(unit, reach)
    figures.dots(axes, points / size, len(points), GUIDE, 0.85)
    limits = -1.04 * reach / size, 1.04 * reach / size
    axes.set(xlim=limits, ylim=limits, aspect="equal")
    axes.set(xlabel=f"east ({unit})", ylabel=f"north ({unit})")
    axes.locator_params(nbins=5)
    return size
