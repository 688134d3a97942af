"""Trace rows and lines: planted rows first, and then alignments among the points that are left."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .. import limits
from ..area import Pattern, StudyArea
from ..area.pattern import distinct
from ..arrays import Finder, as_complex, as_pairs
from ..axes import angle_between, axial, halved
from ..describe.outline import round_a_line
from ..describe.ridges import step_of
from ..inference import MonteCarlo
from ..inference.profiles import Peak, Profile
from ..lines.angles import WITHIN_A_SET, Preference, joined_up, preference
from ..lines.segments import FEWEST
from ..nulls import NullSummary
from ..progress import Progress, announce, silent, stage
from ..results import RoseResult
from ..study import Study
from .alignments import Alignments, find_alignments
from .rows.bands import find_bands
from .rows.blocks import Block, Row, find_blocks, runs_along

_THIN = 10.0  # a cloud that is so many times as long as wide is itself a line, and has no hull
_PETALS = 18
_MOST = 0.75  # if rows with an even step hold less of the points, those with none may do better
_ON_A_ROW = 0.25  # steps to each side


@dataclass(frozen=True, eq=False)
class Line:
    """A planted row, or an alignment.

    Attributes
    ----------
    path
        Its vertices. A row with an even step has one at every place, and other lines only their
        two ends.
    set
        From 1: a row's block, or else the preferred direction that an alignment follows. 0 is none.
    count, missing
        Its points, and the empty places between them that are in the study area.
    step
        From one place to the next, or NaN if the points follow each other unevenly.
    p_value
        Allowing for the whole search. A row has that of its block.
    """

    path: np.ndarray
    planted: bool
    set: int
    count: int
    missing: int
    step: float
    p_value: float

    @property
    def pieces(self) -> np.ndarray:
        """From each vertex to the next, as complex numbers."""
        return np.diff(as_complex(self.path))

    @property
    def length(self) -> float:
        return float(np.abs(self.pieces).sum())

    @property
    def direction(self) -> float:
        """Of a curved row, the mean."""
        return float(halved(np.sum(self.pieces**2)))

    @property
    def survival(self) -> float:
        stepped = self.planted and self.step > 0
        return self.count / (self.count + self.missing) if stepped else np.nan


@dataclass(frozen=True, eq=False)
class Gaps:
    """The empty places of planted rows."""

    points: np.ndarray
    line: np.ndarray
    order: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class TraceResult(RoseResult):
    """What `trace_lines` found.

    Attributes
    ----------
    lines
        Rows, and then alignments, each block or set from left to right. Alignments of no set come
        last, the surest first.
    line, order
        By point of `pattern`: its line and its place along that, both from 1, or 0 for none.
    spacings
        From row to row, by block.
    preference
        Of the alignments, if there are several.
    profile
        The rose: length by direction over its mean, with the p-value of the whole search.
    null
        None if alignments were not sought.
    doubt
        A sentence, if a grid could as well be real as rounding, or the other way round.
    """

    pattern: Pattern
    lines: tuple[Line, ...]
    line: np.ndarray
    order: np.ndarray
    gaps: Gaps
    spacings: tuple[float, ...]
    preference: Preference | None
    profile: Profile
    null: NullSummary | None
    replicates: int
    notes: tuple[str, ...]
    doubt: str
    test: MonteCarlo = MonteCarlo()

    @property
    def significant(self) -> bool:
        return bool(self.lines)


class TracedStudy(Study):
    """For a single call, which need not first try a hull that `trace_lines` would not use."""

    _stand_in = staticmethod(partial(round_a_line, ratio=_THIN))


def trace_lines(
    study: Study, *, along: float | None = None, progress: Progress = silent
) -> TraceResult:
    """Find the planted rows and the straight alignments among the points.

    Rows are the lines along which plants stand closest, unless there are some that run about
    `along` a given direction. With no replicates only rows are sought, since their
    test needs none.

    >>> plants = np.indices((6, 20)).reshape(2, -1).T * (5.0, 2.0)
    >>> found = Study(np.delete(plants, 27, axis=0)).trace_lines()
    >>> len(found.lines), round(found.lines[0].direction), found.gaps.points.round().tolist()
    (6, 90, [[5.0, 14.0]])
    """
    if not study.pattern.has_area and (circle := round_a_line(study.pattern.points, _THIN)):
        study = study.standing_in(circle)
    announce(progress, "Tracing planted rows")
    blocks = _planted_blocks(study, along, stage(progress, 0, 0.4))
    lines, (line, order), gaps = _rows_of(study.pattern, blocks)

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
        notes=(*study.as_given().notes, *too_many, *_unmet(blocks, along)),
        doubt=study.tested.doubt,
        test=study.settings,
    )


def _planted_blocks(study: Study, along: float | None, progress: Progress) -> list[Block]:
    """Rows with an even step or, if those hold too few of the points, rows with none."""
    area, blur, alpha = study.pattern.area, study.tested.blur, study.test.alpha
    points = study.pattern.points[distinct(study.pattern.points)]
    blocks = find_blocks(as_complex(points - area.centre), blur, along, alpha, progress)
    if (held := _plants_in(blocks)) >= _MOST * len(points):
        return blocks
    bands = find_bands(points, area, blur, alpha)
    return [bands] if bands and _MOST * _plants_in([bands]) > held else blocks


def _rows_of(pattern: Pattern, blocks: list[Block]) -> tuple[list[Line], np.ndarray, Gaps]:
    """The rows as lines, each point's line and order, and the empty places."""
    first, origin = distinct(pattern.points), pattern.area.centre
    rows = [(row, number, block) for number, block in enumerate(blocks, 1) for row in block.rows]
    numbers = _numbers([row.plants for row, *_ in rows], first.sum())[:, first.cumsum() - 1]
    gaps = _gaps([row for row, *_ in rows], origin, pattern.area if pattern.has_area else None)
    missing = np.bincount(gaps.line, minlength=len(rows) + 1)[1:].tolist()
    return [_of_row(*each, origin, count) for each, count in zip(rows, missing)], numbers, gaps


def _in_no_row(study: Study, blocks: list[Block], line: np.ndarray, rows: list[Line]) -> np.ndarray:
    """Rows of the tested points, in random order. Those between unstepped rows lie in stripes."""
    if not all(block.stepped for block in blocks):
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
        lines.append(Line(as_pairs(each.ends), False, 0, len(own), 0, step, each.p_value))
    if len(lines) > 1:
        ends = joined_up(np.array([each.ends for each in found.lines]))
        preferred = preference(study, ends, progress)
        lines = _in_sets(lines, preferred.axes, before)
    ranks = _across(lines, preferred.axes if preferred else (), before)
    numbers = _numbers([members[i] for i in ranks], len(tested.points))[:, tested.source]
    return [lines[i] for i in ranks], numbers, preferred


def _plants_in(blocks: list[Block]) -> int:
    return sum(int((row.plants >= 0).sum()) for block in blocks for row in block.rows)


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


def _gaps(rows: list[Row], origin: np.ndarray, area: StudyArea | None) -> Gaps:
    empty = [np.flatnonzero(row.plants < 0) for row in rows]
    places = np.concatenate([[], *(row.path[own] for row, own in zip(rows, empty))])
    points, order = as_pairs(places) + origin, np.concatenate([np.empty(0, int), *empty]) + 1
    line = np.repeat(np.arange(1, len(rows) + 1), [len(own) for own in empty])
    inside = area.covers(points) if area else slice(None)
    return Gaps(points[inside], line[inside], order[inside])


def _of_row(row: Row, number: int, block: Block, origin: np.ndarray, missing: int) -> Line:
    step = float(np.abs(np.diff(row.path)).mean()) if block.stepped else np.nan
    path, count = row.path if block.stepped else row.path[[0, -1]], int((row.plants >= 0).sum())
    return Line(as_pairs(path) + origin, True, number, count, missing, step, block.p_value)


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


def _unmet(blocks: list[Block], along: float | None) -> list[str]:
    if along is None or not blocks or runs_along(blocks, along):
        return []
    return ["No rows run near the direction that was asked for, so the closest rows were traced."]


def _rose(lines: list[Line], p_value: float, preferred: Preference | None, alpha: float) -> Profile:
    """Petals are significant where they hold rows, or alignments of a preferred direction."""
    pieces = np.concatenate([np.empty(0, complex), *(line.pieces for line in lines)])
    in_a_set = np.repeat([line.set > 0 for line in lines], [len(line.path) - 1 for line in lines])
    petal = np.round(np.angle(pieces) / np.pi * _PETALS).astype(int) % _PETALS
    value, own = (np.bincount(petal, abs(pieces) * w, _PETALS)[None] for w in (1, in_a_set))
    axes = [_main_direction(lines)] if lines and (lines[0].planted or len(lines) == 1) else []
    axes += preferred.axes if preferred else ()
    peaks = [Peak(axis, 0, np.nan, p_value, bool(axes)) for axis in axes or [np.nan]]
    p_values = np.where((2 * own > value) | (len(lines) == 1), p_value, np.nan)
    return Profile.of_data(value / (value.mean() or 1), p_values, peaks, alpha)


def _main_direction(lines: list[Line]) -> float:
    """The mean of the first block's rows, which is the largest."""
    pieces = np.concatenate([line.pieces for line in lines if line.set == lines[0].set])
    return float(halved(np.sum(pieces**2)))
