"""Growing the rows of a block from a seed, over as much ground as they explain."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ...arrays import Finder, as_pairs
from ...progress import Progress
from .levels import Levels, find_levels
from .seeds import Seed
from .shape import Shape, refitted

LEAST_SCATTER = 0.07  # of a spacing or a step: a fit gains nothing from being closer than this
STRAYS = 0.1  # the least share of the points that the search expects to be off their rows or places
COST = 3.0  # of one fitted number, such as a row's level or step
NEIGHBOURS = 9  # among which a block must gain, for a point to be on its ground
TRIAL = 800  # points, which are enough to choose among readings or models
WIDEST = 12  # pitches: the widest lane or headland that still belongs to a small block


def bell(values: np.ndarray, scatter: np.ndarray | float) -> np.ndarray:
    """The normal density."""
    return np.exp(-((values / scatter) ** 2) / 2) / (np.sqrt(2 * np.pi) * scatter)


def in_the_box(places: np.ndarray, block: np.ndarray, reach: float) -> np.ndarray:
    """Which `places` may be within `reach` of a `block`, which saves time where there are many."""
    near = np.ones(len(places), bool)
    for own, theirs in (places.real, block.real), (places.imag, block.imag):
        near &= (own >= theirs.min() - reach) & (own <= theirs.max() + reach)
    return near


class Field:
    """All the points, with each one's neighbours."""

    def __init__(self, places: np.ndarray) -> None:
        self.places, self.finder = places, Finder(places)
        self.neighbours = self.finder.several(places, NEIGHBOURS).astype(np.int32)

    def around(self, own: np.ndarray, among: np.ndarray, reach: float) -> np.ndarray:
        """Those `among` some points, other than one's `own`, that are about within `reach`."""
        cells = np.unique(np.round(self.places[own] / reach * 4), return_index=True)[1]
        near = in_the_box(self.places[among], self.places[own], reach)
        others = np.setdiff1d(among[near], own, assume_unique=True)
        tree = Finder(self.places[own[cells]]).tree
        away = tree.query(as_pairs(self.places[others]), distance_upper_bound=reach)[0]
        return others[np.isfinite(away)]

    def links(self, own: np.ndarray) -> csr_matrix:
        """From each of some points, in ascending order, to its neighbours among them."""
        near = self.neighbours[own]
        to = np.searchsorted(own, near).clip(max=len(own) - 1)
        known = own[to] == near
        starts = np.r_[0, known.sum(axis=1).cumsum()]
        return csr_matrix((np.ones(starts[-1], np.float32), to[known], starts), (len(own),) * 2)


@dataclass(frozen=True, eq=False)
class Offsets:
    """Arrays by point."""

    row: np.ndarray  # the nearest
    aside: np.ndarray  # the distance to its left
    gains: np.ndarray
    chances: np.ndarray  # that it is of that row


@dataclass(frozen=True, eq=False)
class Rows:
    """A block's rows, with no regard to how the plants stand along them."""

    field: Field
    ground: np.ndarray  # the points on it, strays too, in ascending order
    shape: Shape
    levels: Levels
    scatter: float  # across a row, as a standard deviation
    pitch: float
    strays: float = STRAYS  # their share of the points on its ground
    may_bend: bool = True

    @classmethod
    def of(cls, field: Field, seed: Seed, way: complex) -> Rows:
        """Well surveyed or roughly, whichever gains more."""
        places, ground = field.places[seed.points], np.sort(seed.points)
        shape, options = Shape(complex(places[0]), way), []
        for scatter in LEAST_SCATTER * seed.pitch * np.array([1, 2]):
            levels = find_levels(shape.level(places), scatter, seed.pitch)
            options.append(cls(field, ground, shape, levels, scatter, seed.pitch))
        return max(options, key=lambda rows: rows.gain).refitted()

    @cached_property
    def places(self) -> np.ndarray:
        return self.field.places[self.ground]

    @cached_property
    def offsets(self) -> Offsets:
        return self.offsets_of(self.places)

    @cached_property
    def size(self) -> float:
        return float(np.ptp(as_pairs(self.places / self.shape.way), axis=0).max())

    @property
    def gain(self) -> float:
        return float(self.offsets.gains.sum()) - self.shape.cost - COST * self.levels.seen.sum()

    def offsets_of(self, places: np.ndarray) -> Offsets:
        level, slope = self.shape.at(places)
        row, steepness = self.levels.nearest(level), np.abs(slope)
        aside = (level - self.levels.values[row]) / steepness
        normal = bell(aside, self.scatter)
        density = self.strays + (1 - self.strays) * normal * self.levels.widths[row] / steepness
        return Offsets(row, aside, np.log(density), 1 - self.strays / density)

    def refitted(self, bent: bool = False) -> Rows:
        """One round of the EM algorithm."""
        own, levels = self.offsets, self.levels
        weights = own.chances + 1e-9
        kinds = (bent or None) if self.may_bend else False
        shape = refitted(self.shape, self.places, own.row, levels, weights, self.pitch, kinds)
        moved = replace(self, shape=shape).with_levels(self.places)
        weights = moved.offsets.chances + 1e-9
        # Each row's level was fitted to its own plants, which hides some of their scatter.
        free = max(weights.sum() - moved.levels.seen.sum(), weights.sum() / 2)
        scatter = np.sqrt(np.sum(weights * moved.offsets.aside**2) / free)
        least = LEAST_SCATTER * min(moved.levels.narrowest, 2 * self.pitch)
        strays = float(np.clip(1 - weights.mean(), STRAYS, 1 / 2))
        return replace(moved, scatter=max(float(scatter), least), strays=strays)

    def with_levels(self, places: np.ndarray) -> Rows:
        level, slope = self.shape.at(places)
        scatter = self.scatter * float(np.median(np.abs(slope)))
        spacing = max(self.levels.period / self.levels.bed, self.pitch)
        return replace(self, levels=find_levels(level, scatter, spacing))


def grown(rows: Rows, among: np.ndarray, progress: Progress) -> Rows | None:
    """Outwards `among` some points, as far at a time as the shape can be trusted.

    Where that fails, the rows may be about to bend, so they creep. If that fails too, they leap
    any lane or dead ground.
    """
    most, failures = 0, 0
    while failures < 3 and most < len(among):
        progress(len(rows.ground) / len(among))
        usual = max(min(rows.size / 4, rows.shape.horizon), 2 * rows.pitch)
        reach = (usual, 3 / 2 * rows.pitch, max(WIDEST * rows.pitch, rows.size / 4))[failures]
        wider = _widened(rows, rows.field.around(rows.ground, among, reach))
        if wider is None:
            return None
        if len(wider.ground) <= most:
            failures += 1
        elif failures > 1 or len(wider.ground) > most + NEIGHBOURS**2:
            failures = 0
        rows, most = wider.refitted(bent=failures == 1), max(most, len(wider.ground))
    return _sharpened(rows)


def _sharpened(rows: Rows) -> Rows:
    """What was taken for one rough row may be twin rows."""
    finer = replace(rows, scatter=rows.scatter / 3).with_levels(rows.places)
    if finer.levels.bed == rows.levels.bed:
        return rows.refitted()
    return max(rows.refitted(), finer.refitted(), key=lambda each: each.gain)


def _widened(rows: Rows, offered: np.ndarray) -> Rows | None:
    """On that part of its ground, and of the `offered` points, where it gains."""
    field, seen = rows.field, rows.levels.values[rows.levels.seen]
    # New rows may lie beyond the known ones. Any between them would be those of another block.
    level, margin = rows.shape.level(field.places[offered]), rows.levels.narrowest / 2
    beyond = offered[(level < seen[0] - margin) | (level > seen[-1] + margin)]
    rows = rows.with_levels(field.places[np.r_[rows.ground, beyond]])
    # Beyond its plants the shape is less sure than they are.
    loose = min(2 * rows.scatter, 2 * LEAST_SCATTER * min(rows.levels.narrowest, rows.pitch))
    rows = replace(rows, scatter=max(rows.scatter, loose))
    points = np.union1d(rows.ground, offered)
    own = rows.offsets_of(field.places[points])
    costs = COST * rows.levels.seen[own.row] * own.chances
    gains = own.gains - costs / np.maximum(np.bincount(own.row, own.chances)[own.row], 3)
    links = field.links(points)
    good = np.flatnonzero(links @ gains > 0)
    if not len(good):
        return None
    part = connected_components(links[good][:, good], directed=False)[1]
    totals = np.bincount(part, gains[good])
    kept = good[totals[part] >= min(NEIGHBOURS * 2, totals.max())]
    return replace(rows, ground=points[kept]) if len(kept) >= NEIGHBOURS else None
