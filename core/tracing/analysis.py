"""Trace rows and lines: planted rows first, and then alignments among the points that are left."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from .. import limits
from ..arrays import Finder, as_complex, as_pairs
from ..axes import angle_between, axial, halved
from ..describe.outline import round_a_line
from ..describe.ridges import step_of
from ..errors import in_map_units, require
from ..inference import MonteCarlo
from ..inference.profiles import Peak, Profile
from ..lines.angles import WITHIN_A_SET, Preference, joined_up, preference
from ..lines.segments import FEWEST
from ..progress import Progress, announce, silent, stage
from ..quantities import in_unit
from ..study import Study
from .alignments import Alignments, find_alignments
from .planting.blocks import Block, Corner, Row, counted_from, fit_blocks
from .planting.known import ABOUT, Known, times
from .result import Gaps, Line, TraceResult

_THIN = 10.0  # a cloud that is so many times as long as wide is itself a line, and has no hull
_PETALS = 18
_ON_A_ROW = 0.25  # steps to each side


class TracedStudy(Study):
    """For a single call, which need not first try a hull that `trace_lines` would not use."""

    _stand_in = staticmethod(partial(round_a_line, ratio=_THIN))


def trace_lines(
    study: Study,
    *,
    along: float | None = None,
    row_spacing: float | None = None,
    plant_spacing: float | None = None,
    corner: Corner | None = None,
    serpentine: bool = False,
    progress: Progress = silent,
) -> TraceResult:
    """Find the planted rows and the straight alignments among the points.

    A grid has rows in several directions. Those are taken that run about `along` a given one, or
    that have a known `row_spacing` and `plant_spacing`, or else those that a grower would walk.
    Rows and places are counted from a `corner`, and if `serpentine`, every second row runs back.
    With no replicates only rows are sought, since their test needs none.

    >>> plants = np.indices((6, 20)).reshape(2, -1).T * (5.0, 2.0)
    >>> found = Study(np.delete(plants, 27, axis=0)).trace_lines()
    >>> len(found.lines), round(found.lines[0].direction), found.gaps.points.round().tolist()
    (6, 90, [[5.0, 14.0]])
    """
    if not study.pattern.has_area and (circle := round_a_line(study.pattern.points, _THIN)):
        study = study.standing_in(circle)
    for name, value in ("row", row_spacing), ("plant", plant_spacing):
        require(
            value is None or 0 < value < np.inf,
            f"The {name} spacing must be more than 0. Leave it empty to have it fitted.",
        )
    require(along is None or np.isfinite(along), "Give the direction of the rows as a number.")
    announce(progress, "Fitting planted rows")
    known = Known(along, row_spacing, plant_spacing)
    blocks, rows = _planting(study, known, corner, serpentine, stage(progress, 0, 0.4))
    lines, (line, order), gaps = _rows_of(study, blocks, rows)

    announce(progress, "Looking for alignments")
    rest = _in_no_row(study, blocks, line, lines)
    too_many, found, preferred = _too_many(len(rest), blocks, study.test), None, None
    if study.test.replicates and len(rest) >= FEWEST and not too_many:
        found = find_alignments(study, study.tested.points[rest], stage(progress, 0.4, 0.98))
        straight, (own, place), preferred = _straight_lines(
            study, found, rest, len(blocks), stage(progress, 0.98, 1)
        )
        line, order = np.where(own, own + len(lines), line), np.where(own, place, order)
        lines += straight
    p_values = [block.p_value for block in blocks] + ([found.p_value] if found else [])
    return TraceResult(
        pattern=study.pattern,
        lines=tuple(lines),
        line=line,
        order=order,
        gaps=gaps,
        spacings=tuple(block.spacing for block in blocks),
        preference=preferred,
        profile=_rose(lines, min(p_values, default=np.nan), preferred, study.test.alpha),
        null=found.null if found else None,
        replicates=found.replicates if found else 0,
        notes=(*study.as_given().notes, *too_many, *_unmet(study, blocks, lines, known)),
        doubt=study.tested.doubt or _hidden_by_rounding(study, blocks),
        test=study.settings,
        blocks=tuple(blocks),
    )


def _planting(
    study: Study, known: Known, corner: Corner | None, serpentine: bool, progress: Progress
) -> tuple[list[Block], list[list[Row]]]:
    pattern = study.pattern
    places, area = as_complex(study.tested.points - pattern.area.centre), pattern.area
    bearings = np.array([corner.value if corner else 0])
    direction = pattern.plane.direction_of(bearings, area.centre[None])[0]
    towards = np.exp(1j * np.radians(direction)) if corner else None
    fitted = [
        *fit_blocks(places, area if pattern.has_area else None, known, study.test.alpha, progress)
    ]
    return [block for block, _ in fitted], [counted_from(r, towards, serpentine) for _, r in fitted]


def _rows_of(
    study: Study, blocks: list[Block], by_block: list[list[Row]]
) -> tuple[list[Line], np.ndarray, Gaps]:
    """The rows as lines, each point's line and order, and the empty places."""
    origin, rows = study.pattern.area.centre, [row for own in by_block for row in own]
    lines = [
        _of_row(row, number, block, origin)
        for number, (block, own) in enumerate(zip(blocks, by_block), 1)
        for row in own
    ]
    numbers = _numbers([row.plants for row in rows], len(study.tested.points))
    return lines, numbers[:, study.tested.source], _gaps(rows, origin)


def _in_no_row(study: Study, blocks: list[Block], line: np.ndarray, rows: list[Line]) -> np.ndarray:
    """Rows of the tested points, in random order. Those between unstepped rows lie in stripes."""
    if any(np.isnan(block.census.step) for block in blocks):
        return np.empty(0, int)
    free = (line == 0) & ~_on_rows(study.pattern.points, line, rows)
    return np.random.default_rng(0).permutation(np.unique(study.tested.source[free]))


def _straight_lines(
    study: Study, found: Alignments, rest: np.ndarray, before: int, progress: Progress
) -> tuple[list[Line], np.ndarray, Preference | None]:
    """The alignments among the `rest` in order, each point's line and order, and their sets."""
    tested, members = study.tested, [rest[each.members] for each in found.lines]
    lines, preferred = [], None
    for each, own in zip(found.lines, members):
        step = step_of(np.hypot(*np.diff(tested.points[own], axis=0).T))
        width = float(np.ptp((as_complex(tested.points[own]) / _way(each.ends)).imag))
        lines.append(Line(as_pairs(each.ends), False, 0, len(own), 0, step, each.p_value, width))
    if len(lines) > 1:
        ends = joined_up(np.array([each.ends for each in found.lines]))
        preferred = preference(study, ends, progress)
        lines = _in_sets(lines, preferred.axes, before)
    ranks = _across(lines, preferred.axes if preferred else (), before)
    numbers = _numbers([members[i] for i in ranks], len(tested.points))[:, tested.source]
    return [lines[i] for i in ranks], numbers, preferred


def _way(ends: np.ndarray) -> complex:
    return complex(np.exp(1j * np.angle(ends[1] - ends[0])))


def _numbers(members: list[np.ndarray], count: int) -> np.ndarray:
    """Each point's line and order. -1 among the `members` is an empty place."""
    numbers = np.zeros((2, count + 1), int)
    for number, own in enumerate(members, 1):
        numbers[0, own], numbers[1, own] = number, np.arange(1, len(own) + 1)
    return numbers[:, :-1]


def _on_rows(points: np.ndarray, line: np.ndarray, rows: list[Line]) -> np.ndarray:
    """Which of the points with no line lie on a row all the same, as a second stem does."""
    near, places = np.zeros(len(points), bool), as_complex(points[line == 0])
    if rows and len(places):
        spans = np.concatenate([row.pieces for row in rows])
        middles = np.concatenate([as_complex(row.path[:-1]) for row in rows]) + spans / 2
        piece = Finder(middles).nearest(places)[1]
        offsets = (places - middles[piece]) / spans[piece]
        near[line == 0] = (np.abs(offsets.real) < 1) & (np.abs(offsets.imag) < _ON_A_ROW)
    return near


def _gaps(rows: list[Row], origin: np.ndarray) -> Gaps:
    places = np.concatenate([[], *(row.path[row.gaps] for row in rows)])
    line = np.repeat(np.arange(1, len(rows) + 1), [row.census.missing for row in rows])
    order = np.concatenate([np.empty(0, int), *(np.flatnonzero(row.gaps) + 1 for row in rows)])
    sure = np.concatenate([np.empty(0, bool), *(row.sure[row.gaps] for row in rows)])
    return Gaps(as_pairs(places) + origin, line, order, sure)


def _of_row(row: Row, number: int, block: Block, origin: np.ndarray) -> Line:
    own = row.census
    path = as_pairs(row.path if len(row.path) > 1 else row.path[0] + row.way * np.array([-1, 1]))
    counts = own.plants, own.missing
    return Line(path + origin, True, number, *counts, own.step, block.p_value, row.width, own)


def _in_sets(lines: list[Line], axes: tuple[float, ...], before: int) -> list[Line]:
    """Sets are numbered on from the blocks `before` them."""
    if not axes:
        return lines
    turns = angle_between(np.array([[line.direction] for line in lines]), np.array(axes))
    sets = (before + 1 + turns.argmin(axis=1)) * (turns.min(axis=1) <= WITHIN_A_SET)
    return [replace(line, set=number) for line, number in zip(lines, sets.tolist())]


def _across(lines: list[Line], axes: tuple[float, ...], before: int) -> list[int]:
    """Their order: each set from left to right, and then the rest as they are."""

    def place(line: Line) -> tuple[float, float]:
        if not line.set:
            return np.inf, 0
        way = np.exp(1j * np.radians(90 - axial(90 - axes[line.set - before - 1])))
        return line.set, -float((as_complex(line.path).mean() / way).imag)

    return sorted(range(len(lines)), key=lambda index: place(lines[index]))


def _too_many(count: int, blocks: list[Block], test: MonteCarlo) -> list[str]:
    """A note, if there are rows to show. Otherwise so many points are refused."""
    limit, remedy = limits.MAX_ALIGNMENT_POINTS, "Search one part of the ground at a time."
    if count <= limit or not test.replicates:
        return []
    if not blocks:
        what = "points in no planted row to search for alignments"
        limits.check_count(count, limit, what, remedy)
    return [
        f"Alignments were not sought among the {count:,} points that are in no row, because the "
        f"limit is {limit:,}. {remedy}"
    ]


def _unmet(study: Study, blocks: list[Block], lines: list[Line], known: Known) -> list[str]:
    """A note on whatever the grower gave that no block bears out."""
    if not blocks:
        return []
    notes, directions = [], [_main_direction(lines, n) for n in range(1, len(blocks) + 1)]
    if known.along is not None and angle_between(np.array(directions), known.along).min() > ABOUT:
        notes.append("No rows run near the direction that was asked for, so others were traced.")
    spacings = [each for block in blocks for each in (block.spacing, block.within)]
    steps = [block.census.step for block in blocks]
    for name, given, found in (
        ("row", known.row_spacing, spacings),
        ("plant", known.plant_spacing, steps),
    ):
        if given and 1 not in times(given, np.array(found)):
            note = (
                f"The points do not bear out a {name} spacing of {in_map_units(given)}, so it was "
                "not used. Check its unit, and that the two spacings are not swapped."
            )
            notes.append(in_unit(note, study.pattern.plane.unit))
    return notes


def _hidden_by_rounding(study: Study, blocks: list[Block]) -> str:
    pattern, blur = study.pattern, study.tested.blur
    if blocks or (2 * blur) ** 2 < pattern.area.area / len(pattern.points):
        return ""
    return (
        f"The coordinates are taken to be rounded to {in_map_units(blur)}, which would hide rows "
        "that far apart. If the points were planted so, set the coordinate precision to 0."
    )


def _rose(lines: list[Line], p_value: float, preferred: Preference | None, alpha: float) -> Profile:
    """Petals are significant where they hold rows, or alignments of a preferred direction."""
    pieces = np.concatenate([np.empty(0, complex), *(line.pieces for line in lines)])
    in_a_set = np.repeat([line.set > 0 for line in lines], [len(line.path) - 1 for line in lines])
    petal = np.round(np.angle(pieces) / np.pi * _PETALS).astype(int) % _PETALS
    value, own = (np.bincount(petal, abs(pieces) * w, _PETALS)[None] for w in (1, in_a_set))
    axes = (
        [_main_direction(lines, lines[0].set)]
        if lines and (lines[0].planted or len(lines) == 1)
        else []
    )
    axes += preferred.axes if preferred else ()
    peaks = [Peak(axis, 0, np.nan, p_value, bool(axes)) for axis in axes or [np.nan]]
    p_values = np.where((2 * own > value) | (len(lines) == 1), p_value, np.nan)
    return Profile.of_data(value / (value.mean() or 1), p_values, peaks, alpha)


def _main_direction(lines: list[Line], number: int) -> float:
    """The mean of one block or set."""
    pieces = np.concatenate([line.pieces for line in lines if line.set == number])
    return float(halved(np.sum(pieces**2)))
