"""One reading of a block: which points are plants, at which places, and how much that gains."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from ...arrays import best_runs, expand_ranges
from ...axes import axis_along
from .levels import ALIKE
from .matching import matched
from .paths import Paths
from .places import FEWEST, Places
from .rows import COST, Rows, bell
from .steps import Steps, fit_steps

SEARCH = 20.0  # the gain that chance can give, by the choice of a seed and a way
# What a point can gain by keeping its distance, and the most that can so line up by chance.
_KEEPING_APART, _MOST_BY_CHANCE = 0.5, 100


@dataclass(frozen=True, eq=False)
class Stand:
    """The arrays are by plant, row after row and in order along each."""

    rows: Rows
    paths: Paths
    along: np.ndarray  # by point of the ground
    places: Places | None  # None if the plants keep no even step
    plants: np.ndarray  # among the points of the ground
    place: np.ndarray
    gain: float
    evidence: float  # the part of the gain that clumps, spacing or the search could not give

    @property
    def p_value(self) -> float:
        """A likelihood ratio exceeds 1 / p in at most a share p of the patterns with no rows."""
        return float(np.exp(min(-self.evidence, 0)).clip(np.finfo(float).tiny))

    @property
    def merit(self) -> float:
        """The gain with no cost for its rows' levels and starts, which favours long rows."""
        return self.gain + (COST + 1) * len(self.lengths)

    @property
    def direction(self) -> float:
        return float(axis_along(self.rows.shape.way))

    @property
    def is_a_grid(self) -> bool:
        """Whether its rows share a step, and each is ahead of the last by the same amount."""
        if self.places is None or abs(self.places.shift) < 1 - ALIKE:
            return False
        return bool(np.mean(self.places.step[self.row] == self.step) > 1 / 2)

    @cached_property
    def row(self) -> np.ndarray:
        return self.rows.offsets.row[self.plants]

    @cached_property
    def step(self) -> float:
        return float(np.median(self.places.step[self.row])) if self.places else np.nan

    @cached_property
    def firsts(self) -> np.ndarray:
        """Which of the plants begins each living row."""
        return np.flatnonzero(np.diff(self.row, prepend=-1))

    @cached_property
    def lengths(self) -> np.ndarray:
        """Of each living row, from its first plant to its last."""
        along = self.along[self.plants]
        return np.maximum.reduceat(along, self.firsts) - along[self.firsts]

    @cached_property
    def steepness(self) -> np.ndarray:
        """Of the shape: the levels in a unit of distance."""
        return np.abs(self.rows.shape.at(self.rows.places[self.plants])[1])

    @cached_property
    def spacing(self) -> float:
        """From row to row or from bed to bed, or NaN for a single row."""
        if self.row[0] == self.row[-1]:
            return np.nan
        return self.rows.levels.period / float(np.median(self.steepness))

    @property
    def closest(self) -> complex:
        """In a grid, the shortest step from a plant to one in another row. Otherwise NaN."""
        if not (self.places and self.is_a_grid and self.rows.levels.bed == 1):
            return complex(np.nan)
        rows = np.arange(1, 5)
        ahead = rows * np.angle(self.places.shift) / (2 * np.pi)
        steps = (ahead - ahead.round()) * self.step + 1j * rows * self.spacing
        return complex(steps[np.abs(steps).argmin()] * self.rows.shape.way)

    @cached_property
    def is_rough(self) -> bool:
        """Whether the plants scatter so widely that some will have been given a wrong place."""
        if self.places is None:
            return False
        misses = self.places.counted(self.row, self.along[self.plants]) - self.place
        return bool(np.std(misses) > ALIKE)

    @property
    def within(self) -> float:
        """From row to row in a bed, or NaN for single rows."""
        levels = self.rows.levels
        return self.spacing * levels.narrowest / levels.period if levels.bed > 1 else np.nan

    @cached_property
    def alive(self) -> float:
        """The share of the places between a row's first plant and its last."""
        spans = np.diff(self.place)[np.diff(self.row) == 0]
        return (len(spans) + 1) / (spans.sum() + 2)

    def gains_of(self, points: np.ndarray) -> np.ndarray:
        """Of any points, if the rows and their places ran on that far."""
        own = self.rows.offsets_of(points)
        if self.places is None:
            return own.gains
        counted = self.places.counted(own.row, self.paths.along(own.row, points))
        scatter = max(self.rows.scatter / self.step, self.places.scatter)
        on_rows = np.exp(own.gains) - self.rows.strays
        return np.log(self.rows.strays + on_rows * bell(counted - counted.round(), scatter))


def stand_of(rows: Rows, known_step: float | None = None) -> Stand | None:
    """With a step along the rows or with none, whichever gains more."""
    paths, own = Paths.of(rows), rows.offsets
    along = paths.along(own.row, rows.places)
    order = np.lexsort((along, own.row))
    on = order[own.chances[order] > 1 / 2]
    if (np.diff(own.row[on]) == 0).sum() < FEWEST:
        return None
    steps = fit_steps(own.row[on], along[on], len(rows.levels.values), known_step)
    stepped = _stepped(rows, paths, along, order, steps, on)
    plain = _unstepped(rows, paths, along, order)
    is_stepped = len(stepped.plants) and stepped.alive > ALIKE and stepped.gain > plain.gain
    best = stepped if is_stepped else plain
    # A block that is a small part of the pattern could have been cut out in many other ways.
    search = SEARCH + 2 * COST * np.log(len(rows.field.places) / len(rows.ground))
    evidence = max(best.evidence, plain.evidence) - search
    return replace(best, evidence=evidence) if len(best.plants) else None


def _stepped(
    rows: Rows, paths: Paths, along: np.ndarray, order: np.ndarray, steps: Steps, on: np.ndarray
) -> Stand:
    places, own = Places.of(paths, steps, rows.levels.bed), rows.offsets
    plants, place, odds = matched(rows, places, along, order)
    row = own.row[plants]
    spans = np.diff(place, prepend=0) * (np.diff(row, prepend=-1) == 0)
    dead = (spans.clip(1).sum() - len(spans) + 1) / (spans.clip(1).sum() + 2)
    # A stray beyond the end of a row is not worth the empty places before it. Plants also die in
    # patches, so that a long run of them costs little more than a short one.
    costs = np.minimum((spans.clip(1) - 1) * -np.log(dead), 3 * COST)
    kept = _best_stretches(row, odds, costs)
    plants, place = plants[kept], place[kept]

    along_gains = np.zeros(len(along))
    along_gains[on] = steps.gains
    gain = rows.gain - steps.cost + along_gains[plants].sum()
    gain += np.sum(np.log(rows.strays) - np.delete(own.gains, plants))
    # The chain gave each plant its nearest place, which some have had to leave to another.
    misses = places.counted(own.row[plants], along[plants]) - place
    forced = (misses**2 - (misses - misses.round()) ** 2) / (2 * places.scatter**2)
    gain -= np.minimum(forced, COST).sum()
    # One plant to a place is likelier than a Poisson count.
    evenness = len(plants) * (1 + xlogy(dead / (1 - dead), dead))
    evidence = gain - _KEEPING_APART * min(len(plants), _MOST_BY_CHANCE)
    return Stand(rows, paths, along, places, plants, place, gain + evenness, evidence)


def _best_stretches(row: np.ndarray, gains: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Of points in order, those in the stretch of each row that gains most.

    An outer row with far fewer than the next is strays that happen to lie there.
    """
    if not len(row):
        return np.empty(0, np.intp)
    starts = np.flatnonzero(np.diff(row, prepend=-1))
    pieces = zip(np.split(gains, starts[1:]), np.split(costs, starts[1:]))
    first, last = starts + np.array([best_runs(a, b.cumsum())[:2] for a, b in pieces]).T
    sizes = last - first + 1
    low, high = 0, len(sizes) - 1

    def is_strays(outer: int, inner: int) -> bool:
        apart = abs(row[starts[outer]] - row[starts[inner]]) > 1
        few = sizes[outer] < FEWEST or sizes[outer] < ALIKE**2 * sizes[inner]
        return bool(few and (apart or sizes[outer] < ALIKE * sizes[inner] or sizes[inner] < 2))

    while low < high and is_strays(low, low + 1):
        low += 1
    while low < high and is_strays(high, high - 1):
        high -= 1
    return expand_ranges(first[low : high + 1], last[low : high + 1] + 1)[1]


def _unstepped(rows: Rows, paths: Paths, along: np.ndarray, order: np.ndarray) -> Stand:
    own, levels = rows.offsets, rows.levels
    order = order[levels.seen[own.row[order]]]
    plants = order[_best_stretches(own.row[order], own.gains[order], np.zeros(len(order)))]
    plants = plants[own.chances[plants] > 1 / 2]
    row = own.row[plants]
    # A clump would pass for a row, so each stretch that is as long as the spacing counts once.
    stretch = np.unique(own.row + 1j * (along // levels.period), return_inverse=True)[1]
    evidence = rows.gain - own.gains.sum() + np.sum(own.gains / np.bincount(stretch)[stretch])
    place = np.arange(len(row)) - np.searchsorted(row, row)
    evidence = evidence if levels.are_even else -np.inf  # other lines are alignments
    return Stand(rows, paths, along, None, plants, place, rows.gain, evidence)
