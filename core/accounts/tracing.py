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
from ..quantities import fitting_unit, length, listed, p_is, per_hectare, rounded
from ..tracing import Block, Line, TraceResult
from .account import Account, Estimate

_MOST_BLOCKS = 4  # in a verdict
_AS_CLOSE = 0.2  # the rows of a triangular grid are 0.87 steps apart
_CURVED = 10.0  # degrees by which a row turns, or by which the rows of a fan differ
_SHORT = 4  # places, which are too few to show how a row runs
_PATCH = 10  # empty places in a run, beyond which the ground may not have been planted
_OF_ONE_LINE = 1.0  # degrees: the standard error where there are too few lines to show one
_FINEST = 1e-6  # of its length: the least width that is given for a line
_THIN = 50  # times as long as wide. A wider alignment is called a strip.
_LABELLED = 5  # rows
_MOST_LABELS, _EVERY = 16, (1, 5, 10, 20, 50, 100, 200, 500)  # rows, on the map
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
        if result.blocks:
            advice += _doubts(result)
        if result.blocks and abs(np.log(result.spacings[0] / result.lines[0].step)) < _AS_CLOSE:
            advice.append(
                "The points stand about as close across these rows as along them. To number the "
                "rows that run another way, set 'Azimuth of the rows'."
            )
        return [*advice, result.doubt]

    def among_groups(self, title: str) -> str:
        if not (blocks := self.result.blocks):
            return ""
        rows = counted(sum(line.planted for line in self.result.lines), "row")
        return f"The points of {title} stand in {rows}. {_gaps(blocks)[0]}"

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
        ground += " Crosses mark the empty places in rows." * bool(result.gaps.sure.any())
        ground += " Circles mark those that are unsure." * (not result.gaps.sure.all())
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
        panels = [Panel(ground, partial(draw_map, result, view))]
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
        _block([row for row in rows if row.set == number], block, view)
        for number, block in enumerate(result.blocks[:_MOST_BLOCKS], 1)
    ]
    if more := len(result.blocks[_MOST_BLOCKS:]):
        blocks.append(f"and {more} more")
    several = f"{len(result.blocks)} blocks: " * (len(blocks) > 1)
    evidence = p_is(max(row.p_value for row in rows))
    in_rows = int(np.sum((result.line > 0) & (result.line <= len(rows))))
    hold = f"{agreeing(len(rows), 'It holds', 'They hold')} {_share(in_rows, len(result.line))}"
    density = sum(row.count for row in rows) / sum(block.census.ground for block in result.blocks)
    if np.isfinite(stocking := per_hectare(view.unit, density)) and stocking >= 1:
        hold += f", at {rounded(stocking, 3)} plants to the hectare"
    stand = f"The points stand in {several}{'; '.join(blocks)} ({evidence})."
    return [stand, f"{hold}.", *_gaps(result.blocks)]


def _gaps(blocks: Sequence[Block]) -> list[str]:
    stepped = [block.census for block in blocks if np.isfinite(block.census.step)]
    held, missing = (sum(getattr(each, name) for each in stepped) for name in ("plants", "missing"))
    sentences = ["No place in a row is empty."] * bool(stepped)
    if missing:
        sentences = [
            f"{counted(missing, 'place in a row is', 'places in the rows are')} empty, so "
            f"{min(round(100 * held / (held + missing), 1), 99.9):g}% of the places are filled."
        ]
    if unsure := sum(each.unsure for each in stepped):
        sentences[0] += f" Of those gaps, {unsure:,} {agreeing(unsure, 'is', 'are')} unsure."
    if lanes := sum(block.lanes for block in blocks):
        strips = counted(
            lanes, "empty strip was taken for a lane", "empty strips were taken for lanes"
        )
        sentences.append(f"{strips}, and not for missing plants.")
    if len(stepped) < len(blocks):
        which = f" of {counted(len(blocks) - len(stepped), 'block')}" * bool(stepped)
        sentences.append(
            f"The points keep no even step along the rows{which}, so missing plants cannot be "
            f"told{' there' * bool(stepped)}."
        )
    return sentences


def _doubts(result: TraceResult) -> list[str]:
    """On empty places that may never have been planted."""
    gaps, doubts = result.gaps, []
    unsure = np.bincount(gaps.line, ~gaps.sure, len(result.lines) + 1)[1:]
    dead = [
        n
        for n, line in enumerate(result.lines, 1)
        if 0 < unsure[n - 1] == line.missing > 5 * line.count
    ]
    if dead:
        which = listed([*map(str, dead)]) if len(dead) <= _LABELLED else ""
        rows = f"{agreeing(len(dead), 'Row', 'Rows')} {which}" if which else f"{len(dead):,} rows"
        doubts.append(
            f"{rows} {agreeing(len(dead), 'has', 'have')} no plants, or hardly any. The points "
            "cannot tell a dead row from a lane, so the gaps there are unsure."
        )
    if others := int(np.delete(unsure, np.array(dead, int) - 1).sum()):
        remedy = "" if result.pattern.has_area else " Give a study area to settle that."
        doubts.append(
            f"{counted(others, 'gap at the edge is', 'gaps at the edge are')} unsure, "
            f"because the rows may have been planted shorter there.{remedy}"
        )
    runs = [
        line.census.longest_gap for line, n in zip(result.lines, unsure) if line.census and not n
    ]
    if max(runs, default=0) >= _PATCH:
        doubts.append(
            f"Up to {max(runs):,} places are empty in one run. If that ground was never planted, "
            "as for a pond or a building, leave it out of the study area."
        )
    return doubts


def _block(rows: Sequence[Line], block: Block, view: View) -> str:
    long = [row for row in rows if len(row.path) > _SHORT] or rows
    thirds = [[own.sum() for own in np.array_split(row.pieces, 3) if len(own)] for row in long]
    axis = float(halved(np.sum(np.concatenate(thirds) ** 2)))
    turns = [np.ptp(np.angle(np.divide(own, own[0]), True)) for own in thirds]
    curved = np.quantile(turns, 0.75) > _CURVED / (1 + (len(rows) == 1))
    spread = np.ptp(axial_difference(np.array([row.direction for row in long]), axis))
    fans = not curved and spread > _CURVED
    words = counted(len(rows), "curved row" if curved else "straight row" if fans else "row")
    words += " that fan out" * bool(fans) + _apart(len(rows), block, view.unit, bool(fans))
    words += f"{' roughly' * bool(curved or fans)} along {view.azimuth_in_words(axis)}"
    steps = [row.step for row in long]
    if np.isnan(steps[0]):
        return words
    if max(steps) > (1 + _AS_CLOSE / 2) * min(steps):
        return f"{words}, with steps of {length(view.unit, min(steps), max(steps), figures=3)}"
    return f"{words}, with a step of {length(view.unit, float(np.median(steps)), figures=3)}"


def _apart(rows: int, block: Block, unit: str, varies: bool) -> str:
    if np.isnan(block.spacing):
        return ""
    spacing = length(unit, block.spacing, figures=3)
    if block.bed == 1:
        return f"{', about' * varies} {spacing} apart,"
    bed, of = ("pair", "") if block.bed == 2 else ("bed", f" of {block.bed}")
    beds = f"{rows // block.bed:,} " * (rows % block.bed == 0)
    within = f"{length(unit, block.within, figures=3)} apart within a {bed}"
    return f", as {beds}{bed}s{of}, {within} and {spacing} from {bed} to {bed},"


def _share(held: int, count: int) -> str:
    return f"all {count:,} points" if held == count else f"{held:,} of the {count:,} points"


def _alignments(result: TraceResult, lines: Sequence[Line], view: View) -> list[str]:
    opening = "In all," if len(lines) == len(result.lines) else "Among the other points,"
    sizes = [line.length for line in lines]
    widths = [max(line.width, _FINEST * line.length) for line in lines]
    long, wide = (length(view.unit, min(each), max(each)) for each in (sizes, widths))
    lengths, thing = (
        f"{long} long and {wide} wide",
        "line" if widths[0] < sizes[0] / _THIN else "strip",
    )
    if result.preference is None:
        (line,) = lines
        return [
            f"{opening} {line.count} points lie in one straight {thing}, {lengths}, "
            f"along {view.azimuth_in_words(line.direction)} ({p_is(line.p_value)})."
        ]
    held = _share(sum(line.count for line in lines), len(result.line))
    traced = (
        f"{opening} {len(lines):,} straight lines were traced, {lengths}, each "
        f"with p ≤ {max(line.p_value for line in lines):.2g}. They hold {held}."
    )
    axes, evidence = result.preference.axes, p_is(result.preference.p_value)
    if np.isnan(result.preference.p_value):
        return [traced, "They run on from each other, as pieces of one line."]
    if not axes:
        return [traced, f"They show no significant preference for any direction ({evidence})."]
    which = "one direction, azimuth" if len(axes) == 1 else "two directions, azimuths"
    return [traced, f"They prefer {which} {listed([*map(view.degrees, axes)])} ({evidence})."]


def draw_map(result: TraceResult, view: View, axes: Any) -> None:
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
    every = next(n for n in _EVERY if len(rows) <= _MOST_LABELS * n or n == _EVERY[-1])
    for index in range(len(rows) * (len(rows) > 1)):
        first = index == 0 or rows[index].set != rows[index - 1].set
        if first or (index + 1) % every == 0:
            start, way = rows[index].path[0], rows[index].path[0] - rows[index].path[1]
            beyond = {"xytext": 7 * way / np.hypot(*way), "textcoords": "offset points"}
            axes.annotate(index + 1, start, size="small", ha="center", va="center", **beyond)
    for own, marker, label in (
        (result.gaps.sure, "x", "empty place"),
        (~result.gaps.sure, "o", "unsure"),
    ):
        if own.any():
            look = {"marker": marker, "markeredgewidth": 0.6 * width, "markerfacecolor": "none"}
            figures.dots(
                axes, result.gaps.points[own], len(result.line), ORDINARY, 1, label=label, **look
            )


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
