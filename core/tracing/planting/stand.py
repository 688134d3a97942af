"""One reading of a block: which points are plants, at which places, and how much that gains."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, xlogy

from ...arrays import best_runs, expand_ranges
from .levels import ALIKE
from .paths import Paths
from .places import FEWEST, Places
from .rows import COST, LEAST_SCATTER, STRAYS, Rows
from .steps import Steps, fit_steps

_OFF_PLACE = 0.35  # steps or spacings: the scatter of those plants that were set aside by hand
_KEEPING_APART = 0.5  # what a point can gain, with no rows at all, by keeping its distance
_ROUNDS = 6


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
    evidence: float  # the part of the gain that clumps or spacing could not give
    cost: float  # of the numbers that each row has to itself

    @cached_property
    def row(self) -> np.ndarray:
        return self.rows.offsets.row[self.plants]

    @cached_property
    def step(self) -> float:
        return float(np.median(self.places.step[self.row])) if self.places else np.nan

    @cached_property
    def lengths(self) -> np.ndarray:
        """Of each living row, from its first plant to its last."""
        starts, along = np.flatnonzero(np.diff(self.row, prepend=-1)), self.along[self.plants]
        return np.maximum.reduceat(along, starts) - along[starts]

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
        scatter = max(self.rows.scatter / self.step, LEAST_SCATTER)
        on_rows = np.exp(own.gains) - STRAYS
        return np.log(STRAYS + on_rows * _bell(counted - counted.round(), np.array(scatter)))


def stand_of(rows: Rows, known_step: float | None = None) -> Stand | None:
    """With a step along the rows or with none, whichever gains more."""
    paths, own = Paths.of(rows), rows.offsets
    along = paths.along(own.row, rows.places)
    order = np.lexsort((along, own.row))
    on = order[own.chances[order] > 1 / 2]
    if (np.diff(own.row[on]) == 0).sum() < FEWEST:
        return None
    steps = fit_steps(own.row[on], along[on], len(rows.levels.values), known_step)
    stands = _stepped(rows, paths, along, steps, on), _unstepped(rows, paths, along, order)
    return max((each for each in stands if len(each.plants)), key=lambda s: s.gain, default=None)


def _stepped(rows: Rows, paths: Paths, along: np.ndarray, steps: Steps, on: np.ndarray) -> Stand:
    places, own = Places.of(paths, steps, rows.levels.bed), rows.offsets
    plants, place, odds = _matched(rows, places, along)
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
    gain += np.sum(np.log(STRAYS) - np.delete(own.gains, plants))
    # One plant to a place is likelier than a Poisson count.
    evenness = len(plants) * (1 + xlogy(dead / (1 - dead), dead))
    evidence = gain - _KEEPING_APART * len(plants)
    cost = (COST + 1) * rows.levels.seen.sum()
    return Stand(rows, paths, along, places, plants, place, gain + evenness, evidence, cost)


def _matched(
    rows: Rows, places: Places, along: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points that are likelier as plants than as strays, their places, and the log odds.

    The scatter, the share that stand off their places and the density of strays are fitted in turn.
    """
    row, step = rows.offsets.row, places.step[rows.offsets.row]
    counted = places.counted(row, along)
    options = np.floor(counted).astype(np.intp) + np.arange(2)[:, None]
    misses = along - np.array([places.along(row, each) for each in options])
    aside = np.broadcast_to(rows.offsets.aside, misses.shape)
    sideways = np.maximum(
        _OFF_PLACE * np.minimum(step, rows.levels.narrowest) / 2, 2 * rows.scatter
    )
    wide = _bell(misses, _OFF_PLACE * step) * _bell(aside, sideways)
    cell = step * rows.levels.widths[row]
    scatter, off, strays, dead = np.full(2, rows.scatter), STRAYS**2, STRAYS, STRAYS
    for _ in range(_ROUNDS):
        near = (1 - off) * _bell(misses, scatter[0]) * _bell(aside, scatter[1])
        density = near + off * wide + 1e-300
        odds = np.log(density * cell / strays / dead)
        chosen = _one_each(row, options, odds)
        chances = expit(odds[chosen])
        on_place = chances * (near / density)[chosen]
        spread = [np.sum(on_place * each[chosen] ** 2) for each in (misses, aside)]
        scatter = np.sqrt((spread + scatter**2) / (on_place.sum() + 1))
        off = (np.sum(chances - on_place) + 1 / 2) / (chances.sum() + 1)
        spans = np.diff(options[chosen])[np.diff(row[chosen[1]]) == 0]
        dead = (np.sum(spans - 1) + 1) / (len(spans) + 1)  # as odds
        strays = (len(row) - chances.sum() + 1) / (spans.sum() + 1)
    return chosen[1], options[chosen], odds[chosen] + np.log(dead)


def _bell(values: np.ndarray, scatter: np.ndarray) -> np.ndarray:
    return np.exp(-((values / scatter) ** 2) / 2) / (np.sqrt(2 * np.pi) * scatter)


def _one_each(
    row: np.ndarray, options: np.ndarray, odds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each place takes the likeliest point, and a point that loses one place tries its other.

    Gives the option and the point of every plant, in order along the rows.
    """
    points, better = np.arange(len(row)), odds.argmax(axis=0)
    option, point = np.empty((2, 0), np.intp)
    for choice in better, 1 - better:
        trying = np.delete(points, point)
        trying = trying[odds[choice[trying], trying] > 0]
        trying = trying[np.argsort(-odds[choice[trying], trying], kind="stable")]
        option, point = np.r_[option, choice[trying]], np.r_[point, trying]
        keys = row[point].astype(np.int64) * 2**32 + options[option, point]
        first = np.unique(keys, return_index=True)[1]
        option, point = option[first], point[first]
    return option, point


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
    # Lines that are not evenly spaced are alignments.
    even = levels.seen.sum() > FEWEST * levels.bed and levels.regular > 1 - ALIKE
    place = np.arange(len(row)) - np.searchsorted(row, row)
    return Stand(
        rows, paths, along, None, plants, place, rows.gain, evidence if even else -np.inf, 0
    )
