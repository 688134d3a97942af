"""What Trace rows and lines found, in sentences."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .....core.axes import axial_difference
from .....core.errors import agreeing, counted
from .....core.tracing import Line, TraceResult
from ....reporting.quantities import length, listed, p_is
from ....writing.dial import Dial

_MOST_BLOCKS = 4  # in a verdict
_AS_CLOSE = 0.2  # the rows of a triangular grid are 0.87 steps apart
_CURVED = 20.0  # degrees that a row turns from its first third to its last, or across a block


def verdict(result: TraceResult, dial: Dial) -> str:
    advice = []
    if not result.lines and result.null:
        advice.append(
            "Lines of only a few points are often missed, and so are curved rows whose plants "
            "stand unevenly. Find direction can show whether many faint chains share a direction."
        )
    if result.spacings and abs(np.log(result.spacings[0] / result.lines[0].step)) < _AS_CLOSE:
        advice.append(
            "The points stand about as close across these rows as along them. To number the rows "
            "that run another way, set 'Azimuth of the rows' among the advanced parameters."
        )
    return " ".join(filter(None, [*statements(result, dial), *advice, result.doubt]))


def statements(result: TraceResult, dial: Dial) -> list[str]:
    rows = [line for line in result.lines if line.planted]
    straight = result.lines[len(rows) :]
    sentences = _rows(result, rows, dial) if rows else []
    if straight:
        return [*sentences, *_alignments(result, straight, dial, bool(rows))]
    if rows:
        return sentences
    if result.null is None:
        return ["No planted rows were found. No test was run, so single lines were not sought."]
    return [f"No planted rows or significant lines were found ({p_is(result.profile.p_value)})."]


def in_short(result: TraceResult, dial: Dial) -> str:
    """For the rose of a result that has lines."""
    things = "row" if all(line.planted for line in result.lines) else "line"
    axes = listed([dial.degrees(peak.direction) for peak in result.profile.peaks[:2]])
    which = f" along azimuth {axes}" if axes else ", with no preferred direction"
    return counted(len(result.lines), things) + which


def _rows(result: TraceResult, rows: Sequence[Line], dial: Dial) -> list[str]:
    blocks = [
        _block([row for row in rows if row.set == number], spacing, dial)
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
    return [
        f"The points stand in {several}{'; '.join(blocks)} ({evidence}).",
        f"{they} {_share(held, len(result.line))}.",
        gaps,
    ]


def _block(rows: Sequence[Line], spacing: float, dial: Dial) -> str:
    unit = dial.frame.unit
    thirds = [own.sum() for row in rows for own in np.array_split(row.pieces, 3) if len(own)]
    axis = float(np.angle(np.sum(np.square(thirds)), True) / 2)
    turns = axial_difference(np.angle(thirds, True), axis)
    curved = np.ptp(np.quantile(turns, (0.05, 0.95))) > _CURVED / (1 + (len(rows) == 1))
    words = counted(len(rows), "curved row" if curved else "row")
    if len(rows) > 1 and np.isfinite(spacing):
        words += f" {length(unit, spacing, figures=3)} apart,"
    words += f"{' roughly' * bool(curved)} along {dial.azimuth_in_words(axis)}"
    step = float(np.median([row.step for row in rows]))
    return words if np.isnan(step) else f"{words}, with a step of {length(unit, step, figures=3)}"


def _share(held: int, count: int) -> str:
    return f"all {count:,} points" if held == count else f"{held:,} of the {count:,} points"


def _alignments(
    result: TraceResult, lines: Sequence[Line], dial: Dial, after_rows: bool
) -> list[str]:
    opening, unit = "Among the other points, " * after_rows, dial.frame.unit
    lengths = length(unit, min(line.length for line in lines), max(line.length for line in lines))
    if result.preference is None:
        (line,) = lines
        return [
            f"{opening or 'In all, '}{line.count} points lie on one straight line, {lengths} long, "
            f"along {dial.azimuth_in_words(line.direction)} ({p_is(line.p_value)})."
        ]
    held = _share(sum(line.count for line in lines), len(result.line))
    traced = (
        f"{opening or 'In all, '}{len(lines):,} straight lines were traced, {lengths} long, each "
        f"with p ≤ {max(line.p_value for line in lines):.2g}. They hold {held}."
    )
    axes, evidence = result.preference.axes, p_is(result.preference.p_value)
    if np.isnan(result.preference.p_value):
        return [traced, "They run on from each other, as pieces of one line."]
    if not axes:
        return [traced, f"They show no significant preference for any direction ({evidence})."]
    which = "one direction, azimuth" if len(axes) == 1 else "two directions, azimuths"
    return [traced, f"They prefer {which} {listed([*map(dial.degrees, axes)])} ({evidence})."]
