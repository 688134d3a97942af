"""From courses to blocks of numbered rows, each with its plants and its empty places."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from ...arrays import Finder, as_pairs, best_runs, expand_ranges
from ...axes import angle_between, halved
from ...describe.planted import EQUAL_STEPS, FIRST_AZIMUTH, azimuth_order
from ...progress import Progress, stage, stages
from .chains import Chains, link_plants
from .courses import Course, find_courses
from .numbering import arrange

_FEWEST = 3  # plants in a row
_SCATTERS, _FARTHEST = 4.5, 0.6  # from its place: in standard deviations, and at most in steps
_MEDIAN_MISS = 1.18  # standard deviations, for a round normal error
_LEAST_SCATTER = 0.06  # steps, so that one plant that was set a little aside keeps its row
_FEWEST_MISSING = 0.1
_DEAREST_GAP = 6.0  # in log likelihood, since plants also die in patches. A row must gain as much.
_ABOUT = 20.0  # degrees
_RIVALS = 6
_SQUEEZES = 1.0, 1.6, 2.5, 4.0
_ROUND = 2.5  # steps


@dataclass(frozen=True, eq=False)
class Row:
    """Arrays by place, from the first plant to the last."""

    path: np.ndarray
    plants: np.ndarray  # the point at each, or -1

    @cached_property
    def stride(self) -> int:
        """The number of places from plant to plant that all its gaps are multiples of."""
        return int(np.gcd.reduce(np.flatnonzero(self.plants >= 0)))


@dataclass(frozen=True, eq=False)
class Block:
    """The rows of one course, from left to right."""

    rows: list[Row]
    spacing: float  # NaN for a single row
    p_value: float
    stepped: bool  # whether its plants keep an even step, so that gaps can be told


def find_blocks(
    places: np.ndarray, blur: float, along: float | None, alpha: float, progress: Progress
) -> list[Block]:
    """The largest comes first. The places must be distinct.

    Rounding to `blur` makes rows of its own, so a step must be longer. For rows that run about
    `along` a direction, the ground is squeezed that way until their plants stand closest.
    """
    if along is None:
        return _blocks(places, blur, None, alpha, progress)
    way, trials = np.exp(1j * np.radians(along)), []

    def stretched(points: np.ndarray, factor: float) -> np.ndarray:
        return points + (factor - 1) * (points / way).real * way

    def restored(block: Block, factor: float) -> Block:
        return replace(block, rows=[Row(stretched(r.path, factor), r.plants) for r in block.rows])

    for squeeze, part in zip(_SQUEEZES, stages(progress, [4, 1, 1, 1])):
        blocks = _blocks(stretched(places, 1 / squeeze), blur / squeeze, along, alpha, part)
        trials.append([restored(block, squeeze) for block in blocks])
        if not trials[0] or runs_along(trials[-1], along):
            return trials[-1]
    return trials[0]


def runs_along(blocks: list[Block], direction: float) -> bool:
    """Whether the rows of any of them do, roughly."""
    doubled = [sum((row.path[-1] - row.path[0]) ** 2 for row in each.rows) for each in blocks]
    return bool((angle_between(halved(doubled), direction) <= _ABOUT).any())


def _blocks(
    places: np.ndarray, blur: float, along: float | None, alpha: float, progress: Progress
) -> list[Block]:
    """Each course in turn takes its plants from the points that are left."""
    finder, free = Finder(places), np.ones(len(places), bool)
    offered = [c for c in find_courses(finder, stage(progress, 0, 0.3)) if c.step > 2 * blur]
    courses = []
    for done, course in enumerate(offered):
        progress(0.3 + 0.1 * done / len(offered))
        if course.p_value(places[course.members], finder) <= alpha:
            courses.append(course)
    found = []
    for course, p_value in _in_turn(courses, finder, free, along, alpha):
        own, start = course.members[free[course.members]], 1 - 0.6 * free.mean()
        part = stage(progress, start, start + 0.6 * len(own) / len(places))
        chains = link_plants(places[own], course.steps_at(places[own]), part)
        found.append((course, p_value, rows := _rows_of(chains, places[own], own)))
        for row in rows:
            # A row with a longer step may only cut across others, which have the first choice.
            free[row.plants[row.plants >= 0]] &= row.stride > 1
    blocks = [
        numbered(kept, course.direction, p_value, stepped=True)
        for course, p_value, rows in found
        if (kept := list(_settled(rows, free)))
    ]
    return sorted(blocks, key=lambda block: -sum(len(row.path) for row in block.rows))


def _in_turn(
    courses: list[Course], finder: Finder, free: np.ndarray, along: float | None, alpha: float
) -> Iterator[tuple[Course, float]]:
    """Each that still passes its test among the `free` points, with its p-value.

    Those that run `along` a direction go first, and any doubtful one waits for its fellows.
    """
    rivals = sorted(courses, key=lambda each: -len(each.members))[:_RIVALS]

    def is_aside(course: Course) -> bool:
        return along is not None and bool(angle_between(course.direction, along) > _ABOUT)

    def is_doubtful(course: Course) -> bool:
        others = (each for each in rivals if each is not course)
        return course.is_short(finder) or any(course.is_outdone(each, finder) for each in others)

    for _, fellows in groupby(sorted(_shortest_step_first(courses), key=is_aside), is_aside):
        waiting = deque((course, False) for course in fellows)
        while waiting:
            course, has_waited = waiting.popleft()
            own = finder.places[course.members[free[course.members]]]
            if len(own) < _FEWEST or (p_value := course.p_value(own, Finder(own))) > alpha:
                continue
            if has_waited or not is_doubtful(course):
                yield course, p_value
            else:
                waiting.append((course, True))


def _settled(rows: list[Row], free: np.ndarray) -> Iterator[Row]:
    """Those with a longer step get that step, if their plants are still `free`, and take them."""
    for row in rows:
        held = row.plants[row.plants >= 0]
        if row.stride == 1:
            yield row
        elif free[held].all():
            # A few plants may be two steps apart by chance.
            own = slice(None, None, row.stride if len(held) > 2 * _FEWEST else 1)
            free[held] = False
            yield Row(row.path[own], row.plants[own])


def _shortest_step_first(courses: list[Course]) -> Iterator[Course]:
    """Rows are the lines along which plants stand closest. Equal ones go by azimuth."""
    steps = np.array([course.step for course in courses])
    azimuths = np.array([azimuth_order(course.direction) for course in courses])
    # The step of a small course is less sure.
    shortest = steps / [EQUAL_STEPS + 0.5 / len(course.members) ** 0.5 for course in courses]
    for _ in courses:
        chosen = int(np.where(shortest < steps.min(), azimuths, np.inf).argmin())
        steps[chosen] = shortest[chosen] = np.inf
        yield courses[chosen]


def numbered(rows: list[Row], direction: float, p_value: float, *, stepped: bool) -> Block:
    """The rows from left to right, each running one way."""
    way = np.exp(1j * np.radians(90 - FIRST_AZIMUTH - azimuth_order(direction)))
    order, backward, spacing = arrange([row.path for row in rows], way)
    ways = np.where(backward, -1, 1)
    turned = [Row(rows[i].path[:: ways[i]], rows[i].plants[:: ways[i]]) for i in order]
    return Block(turned, spacing, p_value, stepped)


def _rows_of(chains: Chains, places: np.ndarray, numbers: np.ndarray) -> list[Row]:
    """Every place of every chain takes the point that is nearest to it, if that is near enough.

    A chain that has run on into strays or into another block is then cut back.
    """
    kept = chains.last - chains.first + 1 >= _FEWEST
    if not kept.any():
        return []
    chain, path, step = _every_place(chains, kept[chains.chain])
    away, nearest = Finder(places).nearest(path)
    away = away / step
    scatter = max(np.median(away[away < _FARTHEST]) / _MEDIAN_MISS, _LEAST_SCATTER)
    best = np.argsort(away, kind="stable")
    best = best[np.unique(nearest[best], return_index=True)[1]]
    filled = np.sort(best[away[best] < min(_SCATTERS * scatter, _FARTHEST)])
    plants = np.full(len(path), -1)
    plants[filled] = numbers[nearest[filled]]

    # How much likelier each is as a plant than as one of the other points round it.
    others = _density(np.delete(places, nearest[filled]), path[filled], step[filled])
    gains = -np.log(2 * np.pi * scatter**2 * others) - (away[filled] / scatter) ** 2 / 2
    missing = max(1 - len(filled) / len(path), _FEWEST_MISSING)
    costs = np.minimum((np.diff(filled, prepend=-1) - 1) * -np.log(missing), _DEAREST_GAP)
    rows = []
    for own in np.split(np.arange(len(filled)), np.flatnonzero(np.diff(chain[filled])) + 1):
        first, last, gain = best_runs(gains[own], costs[own].cumsum())
        if last - first + 1 >= _FEWEST and gain > _DEAREST_GAP:
            whole = slice(filled[own[first]], filled[own[last]] + 1)
            rows.append(Row(path[whole], plants[whole]))
    return rows


def _density(others: np.ndarray, places: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Of the `others` round each place, per square step."""
    found = np.ones(len(places))
    if len(others):
        tree = Finder(others).tree
        found += tree.query_ball_point(as_pairs(places), _ROUND * steps, return_length=True)
    return found / (np.pi * _ROUND**2)


def _every_place(chains: Chains, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Its chain, position and length of step. A gap bows as the steps at its ends turn."""
    spans = np.maximum(np.diff(chains.place, append=0), 1)
    before, passed = expand_ranges(np.zeros_like(spans), spans * kept)
    after, share = np.minimum(before + 1, len(spans) - 1), passed / spans[before]
    start, end = chains.steadied[before], chains.steadied[after]
    bow = (chains.step[before] - chains.step[after]) * spans[before] * share * (1 - share) / 2
    return chains.chain[before], start + share * (end - start) + bow, np.abs(chains.step[before])
