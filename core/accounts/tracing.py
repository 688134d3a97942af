"""What Trace rows and lines found, in sentences and in its main figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..axes import axial_difference, halved
from ..direction import Outline
from ..drawing import figures
from ..drawing.canvas import Drawing
from ..drawing.main_figure import Panel, draw_site, main_figure, rose_panel
from ..drawing.palette import FAINT, GUIDE, ORDINARY, SIGNIFICANT
from ..drawing.roses import Rose, caption
from ..drawing.view import View
from ..errors import agreeing, counted
from ..quantities import fitting_unit, length, listed, p_is
from ..tracing import Line, TraceResult
from .account import Account, Estimate

_MOST_BLOCKS = 4  # in a verdict
_AS_CLOSE = 0.2  # the rows of a triangular grid are 0.87 steps apart
_CURVED = 20.0  # degrees that a row turns from its first third to its last, or across a block
_OF_ONE_LINE = 1.0  # degrees: the standard error where there are too few lines to show one
_LABELLED = 5  # rows
_MOST_VERTICES = 40  # of a row, as it is drawn


class TraceAccount(Account):
    result: TraceResult

    def statements(self) -> list[str]:
        result = self.result
        rows = [line for line in result.lines if line.planted]
        straight = result.lines[len(rows) :]
        sentences = _rows(result, rows, self.view) if rows else []
        if straight:
            return [*sentences, *_alignments(result, straight, self.view)]
        if rows:
            return sentences
        if result.null is None:
            return ["No planted rows were found. No test was run, so single lines were not sought."]
        return [f"No planted rows or significant lines were found ({p_is(result.p_value)})."]

    def advice(self) -> list[str]:
        result, advice = self.result, []
        if not result.lines and result.null:
            advice.append(
                "Lines of only a few points are often missed, and so are curved rows whose plants "
                "stand unevenly. Find direction can show whether many faint chains share a "
                "direction."
            )
        if result.spacings and abs(np.log(result.spacings[0] / result.lines[0].step)) < _AS_CLOSE:
            advice.append(
                "The points stand about as close across these rows as along them. To number the "
                "rows that run another way, set 'Azimuth of the rows' among the advanced "
                "parameters."
            )
        return [*advice, result.doubt]

    def band(self) -> Outline | None:
        return None if self.result.lines else super().band()

    def is_undecidable(self) -> bool:
        """Planted rows need no replicates."""
        return super().is_undecidable() and not self.result.lines

    def rose(self) -> Rose:
        result, view = self.result, self.view
        said = caption(view, result.profile, "Lines", "No significant lines")
        if result.lines and not view.labels.overruled_at:
            said = _in_short(result, view)
        key = "length of line, as a multiple of the mean"
        return replace(Rose.of_axes(result.profile, view, key), caption=said, has_chance=False)

    def estimates(self) -> list[Estimate]:
        """Each main direction's error comes from the scatter of the lines near it."""
        directions, found = np.array([line.direction for line in self.result.lines]), []
        for peak in self.result.profile.peaks:
            turns = axial_difference(directions, peak.direction)
            turns = turns[np.abs(turns) <= 30]
            error = turns.std(ddof=1) / np.sqrt(len(turns)) if len(turns) > 2 else _OF_ONE_LINE
            found.append((self.view.azimuth(peak.direction), float(error)))
        return found

    def drawing(self) -> Drawing:
        result, view = self.result, self.view
        rows = [line for line in result.lines if np.isfinite(line.survival)]
        traced = ", and the lines that were traced" if result.lines else ". No line was significant"
        ground = f"The {len(result.line):,} points{traced}."
        ground += " Crosses mark the empty places in rows." * bool(len(result.gaps.line))
        ground += " Some rows are labelled with their numbers." * (len(rows) > 1)
        rose = (
            "The rose of the lines, weighted by length. Each petal is the length that runs within "
            "5° of its direction, as a multiple of the mean."
        )
        if result.profile.peaks:
            rose += " Rows, and lines of a preferred direction, are orange."
        if len(rows) > 1:
            filled = "The share of each row's places that are filled."
            evidence = Panel(filled, partial(_draw_survival, result))
        else:
            sizes = "The number of points on each line, against its length."
            evidence = Panel(sizes, partial(_draw_sizes, result, view))
        panels = [Panel(ground, partial(_draw_map, result, view))]
        panels += [rose_panel(view, self.rose(), rose), evidence] * bool(result.lines)
        return main_figure("Rows and lines in the pattern of points.", view, *panels)


def _in_short(result: TraceResult, view: View) -> str:
    """For the rose of a result that has lines."""
    things = "row" if all(line.planted for line in result.lines) else "line"
    axes = listed([view.degrees(peak.direction) for peak in result.profile.peaks[:2]])
    which = f" along azimuth {axes}" if axes else ", with no preferred direction"
    return counted(len(result.lines), things) + which


def _rows(result: TraceResult, rows: Sequence[Line], view: View) -> list[str]:
    blocks = [
        _block([row for row in rows if row.set == number], spacing, view)
        for number, spacing in enumerate(result.spacings[:_MOST_BLOCKS], 1)
    ]
    if more := len(result.spacings[_MOST_BLOCKS:]):
        blocks.append(f"and {more} more")
    several = f"{len(result.spacings)} blocks: " * (len(blocks) > 1)
    evidence = p_is(max(row.p_value for row in rows))
    held, missing = sum(row.count for row in rows), sum(row.missing for row in rows)
    they = agreeing(len(rows), "It holds", "They hold")
    gaps = "No place in a row is empty."
    if np.isnan(rows[0].step):
        gaps = "The points keep no even step along the rows, so missing plants cannot be told."
    if missing:
        gaps = (
            f"{counted(missing, 'place in a row is', 'places in the rows are')} empty, so "
            f"{np.floor(1000 * held / (held + missing)) / 10:g}% of the places are filled."
        )
    stand = f"The points stand in {several}{'; '.join(blocks)} ({evidence})."
    return [stand, f"{they} {_share(held, len(result.line))}.", gaps]


def _block(rows: Sequence[Line], spacing: float, view: View) -> str:
    unit = view.unit
    thirds = [own.sum() for row in rows for own in np.array_split(row.pieces, 3) if len(own)]
    axis = float(halved(np.sum(np.square(thirds))))
    turns = axial_difference(np.angle(thirds, True), axis)
    curved = np.ptp(np.quantile(turns, (0.05, 0.95))) > _CURVED / (1 + (len(rows) == 1))
    words = counted(len(rows), "curved row" if curved else "row")
    if len(rows) > 1 and np.isfinite(spacing):
        words += f" {length(unit, spacing, figures=3)} apart,"
    words += f"{' roughly' * bool(curved)} along {view.azimuth_in_words(axis)}"
    step = float(np.median([row.step for row in rows]))
    return words if np.isnan(step) else f"{words}, with a step of {length(unit, step, figures=3)}"


def _share(held: int, count: int) -> str:
    return f"all {count:,} points" if held == count else f"{held:,} of the {count:,} points"


def _alignments(result: TraceResult, lines: Sequence[Line], view: View) -> list[str]:
    opening = "In all," if len(lines) == len(result.lines) else "Among the other points,"
    sizes = [line.length for line in lines]
    lengths = length(view.unit, min(sizes), max(sizes))
    if result.preference is None:
        (line,) = lines
        return [
            f"{opening} {line.count} points lie on one straight line, {lengths} long, "
            f"along {view.azimuth_in_words(line.direction)} ({p_is(line.p_value)})."
        ]
    held = _share(sum(line.count for line in lines), len(result.line))
    traced = (
        f"{opening} {len(lines):,} straight lines were traced, {lengths} long, each "
        f"with p ≤ {max(line.p_value for line in lines):.2g}. They hold {held}."
    )
    axes, evidence = result.preference.axes, p_is(result.preference.p_value)
    if np.isnan(result.preference.p_value):
        return [traced, "They run on from each other, as pieces of one line."]
    if not axes:
        return [traced, f"They show no significant preference for any direction ({evidence})."]
    which = "one direction, azimuth" if len(axes) == 1 else "two directions, azimuths"
    return [traced, f"They prefer {which} {listed([*map(view.degrees, axes)])} ({evidence})."]


def _draw_map(result: TraceResult, view: View, axes: Any) -> None:
    draw_site(axes, result.pattern)
    width = float(np.clip(6 / np.sqrt(len(result.lines) + 1), 0.2, 1.1))
    for planted, label in (True, "row"), (False, "straight line"):
        paths = [line.path for line in result.lines if line.planted == planted]
        thinned = [np.vstack([p[:: len(p) // _MOST_VERTICES + 1], p[-1]]) for p in paths]
        colour = SIGNIFICANT if planted or not result.spacings else ORDINARY
        colour = FAINT if view.labels.overruled_at else colour
        if paths:
            figures.paths(axes, thinned, color=colour, linewidth=width, label=label, zorder=1)
    rows = [line for line in result.lines if line.planted]
    for index in np.unique(np.linspace(0, len(rows) - 1, _LABELLED * (len(rows) > 1)).astype(int)):
        start, way = rows[index].path[0], rows[index].path[0] - rows[index].path[1]
        beyond = {"xytext": 7 * way / np.hypot(*way), "textcoords": "offset points"}
        axes.annotate(index + 1, start, size="small", ha="center", va="center", **beyond)
    if len(gaps := result.gaps.points):
        cross = {"marker": "x", "markeredgewidth": 0.6 * width, "label": "empty place"}
        figures.dots(axes, gaps, len(result.line), ORDINARY, 1, **cross)


def _draw_survival(result: TraceResult, axes: Any) -> None:
    survival = [100 * line.survival for line in result.lines if line.planted]
    edges = np.arange(len(survival) + 1) + 0.5
    axes.plot(edges[1:] - 0.5, survival, "o", color=GUIDE, markersize=3 if len(edges) < 60 else 1)
    axes.set(xlim=edges[[0, -1]], ylim=(0, 105), xlabel="row", ylabel="places filled (%)")
    axes.xaxis.get_major_locator().set_params(integer=True)


def _draw_sizes(result: TraceResult, view: View, axes: Any) -> None:
    lengths = np.array([line.length for line in result.lines])
    unit, size = fitting_unit(view.unit, lengths.max())
    axes.plot(lengths / size, [line.count for line in result.lines], "o", color=GUIDE, markersize=3)
    axes.set(xlabel=f"length of the line ({unit})", ylabel="points on it")
    axes.set(xlim=(0, 1.1 * lengths.max() / size), ylim=(0, 1.1 * axes.get_ylim()[1]))
    axes.yaxis.get_major_locator().set_params(integer=True)
