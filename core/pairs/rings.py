"""The axis along which pairs of points lie, in rings of distance.

It is Rosenberg's (2004) analysis by distance class, reduced to its lowest angular frequency: a pair
at angle theta adds w exp(2 i theta) to its ring, and half the argument of the sum is the axis.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial import cKDTree

from .. import compiled
from ..area import Grid, StudyArea
from ..area.crossings import CrossingTable
from ..area.surface import smallest_cell
from ..arrays import ratio, summed
from ..inference.variation import Forest, Pieces

STEP = np.sqrt(2)  # from one ring's radius to the next; a ring reaches as far as both

_DIRECTIONS = 12  # of the rays that measure how much of a ring lies in the study area
_SLICES = STEP ** np.linspace(-1, 1, 5)  # a ring's area is measured between these radii
_SPARE_COLUMNS = 8  # they keep the end of a row of cells from meeting the next
_LEANING_CELLS = 2**15, 2**18  # the least and the most that a grid is allowed
_CHUNK_PAIRS = 1_000_000

Turn = Callable[[np.ndarray], np.ndarray]
"""Gives exp(-2i phi) at places, to measure angles from a direction phi there, or 0 to skip one."""


class RingTurns(NamedTuple):
    """A `Turn` for each ring, as a table."""

    grid: Grid
    entries: np.ndarray  # by cell: which column of the `values` it has
    values: np.ndarray  # by ring. The last row serves any further ones.

    def at(self, places: np.ndarray) -> np.ndarray:
        """Their entries."""
        return self.entries[self.grid.cell_of(places)]

    def of(self, ring: int) -> np.ndarray:
        """Its values, by entry."""
        return self.values[min(ring, len(self.values) - 1)]


UNTURNED = RingTurns(Grid(0.0, 0.0, 1.0, 1.0, 1, 1), np.zeros(1, np.intp), np.ones((1, 1), complex))


def ring_weight(squared: np.ndarray) -> np.ndarray:
    """1 at the ring's radius and 0 at its neighbours', for a `squared` distance in radii."""
    return np.maximum(np.minimum(2 * squared - 1, 2 - squared), 0)


_SLICE_WEIGHTS = ring_weight(_SLICES[1:] * _SLICES[:-1])


@dataclass(frozen=True, eq=False)
class Sites:
    """Points merged, cell by cell, at their centres of mass.

    The cells are small beside the ring, so the axis hardly changes. But a site has few others
    in reach, so a wide ring costs no more than a narrow one.
    """

    places: np.ndarray
    mass: np.ndarray
    keys: np.ndarray  # of the cells, row by row, rising
    columns: int
    cell: float
    owner: np.ndarray | None = None  # of each, where NumPy takes several patterns at once

    @classmethod
    def merged(
        cls,
        places: np.ndarray,
        mass: np.ndarray,
        corner: np.ndarray,
        cell: float,
        owner: np.ndarray | None = None,
    ) -> Sites:
        """With an `owner`, `corner` has a row for each pattern."""
        if owner is None and (loops := compiled.load("rings")):
            merged = loops.merged(np.ascontiguousarray(places), mass, corner, cell, _SPARE_COLUMNS)
            return cls(merged[0], merged[1], merged[2], merged[3], cell)
        (x, y), (west, south) = places.T, corner if owner is None else corner.T.take(owner, axis=1)
        column, row = ((x - west) / cell).astype(np.int64), ((y - south) / cell).astype(np.int64)
        columns = int(column.max()) + _SPARE_COLUMNS
        keys = (row if owner is None else row + owner * (row.max() + 1)) * columns + column
        order = np.argsort(keys)
        keys = keys[order]
        first = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
        total, east, north = (np.add.reduceat(v[order], first) for v in (mass, mass * x, mass * y))
        owner = None if owner is None else owner[first]  # they are in its order before and after
        return cls(
            np.array([east / total, north / total]).T, total, keys[first], columns, cell, owner
        )

    def ring_sums(self, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By ring and site: the sums of w and of w exp(2 i theta) over the others. `radii` rise.

        A pair's w is its `ring_weight` over the geometric mean of the numbers of points in reach
        of its two ends, so that one dense clump cannot rule.
        """
        if self.owner is None and (loops := compiled.load("rings")):
            reach = math.ceil(STEP * radii[-1] / self.cell - 1e-9)
            return loops.ring_sums(self.places, self.mass, self.keys, self.columns, reach, radii)
        places = (self.places - self.places[0]) / radii[-1]
        if self.owner is not None:  # side by side, and out of each other's reach
            places[:, 0] += self.owner * (np.ptp(places[:, 0]) + 2)
        return _ring_sums_in_numpy(places, self.mass, radii)


@dataclass(frozen=True, eq=False)
class Ring:
    """What each site sees in one ring."""

    places: np.ndarray
    weight: np.ndarray
    harmonic: np.ndarray  # the sum of w exp(2 i theta), less what outline and intensity would give

    def by_piece(
        self, piece: np.ndarray, pieces: int, turns: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The sums of the harmonic and of the weight, given each site's `piece` and turn."""
        weights = np.bincount(piece, self.weight * (turns != 0), pieces)
        return summed(piece, self.harmonic * turns, pieces), weights


@dataclass(frozen=True, eq=False)
class Leaning:
    """What an intensity adds to the mean of exp(2 i theta) in one ring, round each cell."""

    grid: Grid
    harmonic: np.ndarray

    @classmethod
    def of(cls, area: StudyArea, radius: float, count: int) -> Leaning | None:
        """None without an intensity, or for a ring too small to be drawn on a grid."""
        if area.intensity is None:
            return None
        from scipy.signal import fftconvolve

        most = int(np.clip(50 * count, *_LEANING_CELLS))
        cell = max(radius / 5, smallest_cell(area.bounds, most))
        if radius < 1.5 * cell:
            return None
        grid, reach = Grid.covering(area.bounds, cell), int(STEP * radius / cell)
        north, east = np.mgrid[-reach : reach + 1, -reach : reach + 1] * cell / radius
        squared, doubled = north**2 + east**2, np.exp(2j * np.arctan2(north, east))

        def mean_harmonic(expected: np.ndarray) -> np.ndarray:
            crowd = fftconvolve(expected * count / expected.sum(), 1.0 * (squared <= 2), "same")
            shares = expected / np.sqrt(1 + crowd.clip(0))  # as in `Sites.ring_sums`
            weight = fftconvolve(shares, ring_weight(squared), "same")
            total = fftconvolve(shares, ring_weight(squared) * doubled, "same")
            return total * ratio(np.ones(grid.shape), weight * (weight > 1e-9 * weight.max()))

        added = mean_harmonic(area.expected(grid)) - mean_harmonic(grid.coverage(area.edges))
        return cls(grid, added.ravel().astype(np.complex64))


@dataclass(frozen=True, eq=False)
class RingScan:
    """What the data and all their replicates have in common. The `radii` rise by `STEP`."""

    radii: np.ndarray
    table: CrossingTable
    grid: Grid
    depth: np.ndarray  # by cell of `grid`: no point in it is nearer than this to the outline
    leanings: tuple[Leaning | None, ...]  # by ring

    @classmethod
    def of(cls, area: StudyArea, radii: np.ndarray, count: int) -> RingScan:
        west, south, east, north = area.bounds
        cell = max(east - west, north - south) / np.clip(2 * np.sqrt(count), 64, 1024)
        grid = Grid.covering(area.bounds, cell)
        cells = distance_transform_edt(np.pad(grid.coverage(area.edges) == 1, 1))[1:-1, 1:-1]
        leanings = tuple(Leaning.of(area, radius, count) for radius in radii)
        depth = (cells.ravel() - STEP) * cell
        return cls(
            np.ascontiguousarray(radii),
            area.crossings(_DIRECTIONS, cast=False),
            grid,
            depth,
            leanings,
        )

    def rings(self, points: np.ndarray) -> Iterator[Ring]:
        """From the smallest."""
        for _, sites, weights, harmonics in self._pairs_of_rings(points, points.min(axis=0)):
            yield from map(partial(Ring, sites.places), weights, harmonics)

    def by_piece(
        self, patterns: Sequence[np.ndarray], pieces: Sequence[Pieces], turns: RingTurns = UNTURNED
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each pattern: the harmonics and the weights of its `rings`, by ring and piece.

        NumPy takes all the patterns at once, since a small one's time would go on making calls.
        """
        if not any(self.leanings) and compiled.load("bands"):
            return [self._compiled(*each, turns) for each in zip(patterns, pieces)]
        if len(patterns) > 1 and compiled.load("rings"):
            return [self.by_piece([own], [cut], turns)[0] for own, cut in zip(patterns, pieces)]
        sizes, corners = [*map(len, patterns)], np.array([each.min(axis=0) for each in patterns])
        owners = None if len(patterns) == 1 else np.repeat(np.arange(len(patterns)), sizes)
        forest, sums = Forest(pieces), []
        rings = self._pairs_of_rings(np.concatenate(patterns), corners.squeeze(), owners)
        for first, sites, weights, harmonics in rings:
            piece, entries = forest.of(sites.places, sites.owner), turns.at(sites.places)
            for index, ring in enumerate(map(partial(Ring, sites.places), weights, harmonics)):
                sums.append(ring.by_piece(piece, len(forest), turns.of(first + index)[entries]))
        ends = np.cumsum([len(each) for each in pieces])[:-1]
        return list(zip(*(np.split(np.array(each), ends, axis=1) for each in zip(*sums))))

    def outline_harmonics(self, places: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """By ring and place: the mean of exp(2 i theta) over its part in the study area."""
        return self.table.ring_harmonics(places, radii[:, None] * _SLICES, _SLICE_WEIGHTS)

    def _pairs_of_rings(
        self, places: np.ndarray, corner: np.ndarray, owner: np.ndarray | None = None
    ) -> Iterator[tuple[int, Sites, np.ndarray, np.ndarray]]:
        """Each set of sites serves two rings, and is merged for the next two."""
        mass = np.ones(len(places))
        parts = 4 if any(self.leanings) else 2  # coarse sites would exaggerate a stripe's edge
        for first in range(0, len(self.radii), 2):
            radii = self.radii[first : first + 2]
            sites = Sites.merged(places, mass, corner, radii[0] / parts, owner)
            places, mass, owner = sites.places, sites.mass, sites.owner
            weights, harmonics = sites.ring_sums(radii)
            depth = self.depth[self.grid.cell_of(places)]
            (cut,) = ((depth < STEP * radii[-1]) & weights.any(axis=0)).nonzero()
            if len(cut):
                harmonics[:, cut] -= weights[:, cut] * self.outline_harmonics(places[cut], radii)
            for weight, harmonic, leaning in zip(weights, harmonics, self.leanings[first:]):
                if leaning:
                    harmonic -= weight * leaning.harmonic[leaning.grid.cell_of(places)]
            yield first, sites, weights, harmonics

    def _compiled(
        self, points: np.ndarray, pieces: Pieces, turns: RingTurns
    ) -> tuple[np.ndarray, np.ndarray]:
        loops: Any = compiled.load("bands")
        grid, limits = self.grid, (self.radii[:, None] * _SLICES) ** 2
        weights, harmonics = (np.zeros((len(limits), len(pieces)), t) for t in (float, complex))
        cells, entries, values = turns
        loops.add_rings(
            *(np.ascontiguousarray(points), points.min(axis=0)),
            *(pieces.cuts, pieces.numbers, weights, harmonics),
            *(entries.reshape(cells.shape), cells.west, cells.south, cells.cell_width, values),
            *(self.radii, _SPARE_COLUMNS, limits, _SLICE_WEIGHTS),
            *(self.depth.reshape(grid.shape), grid.west, grid.south, grid.cell_width),
            *(self.table.origin, *self.table.arrays),
        )
        return harmonics, weights


def _ring_sums_in_numpy(
    places: np.ndarray, mass: np.ndarray, radii: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`places` are in units of the last radius."""
    tree = cKDTree(places, balanced_tree=False, compact_nodes=False)
    pairs, (x, y) = tree.query_pairs(STEP, output_type="ndarray"), np.ascontiguousarray(places.T)
    chunks = [pairs[at : at + _CHUNK_PAIRS].T for at in range(0, len(pairs), _CHUNK_PAIRS)]
    scales, count = (radii[-1] / radii) ** 2, len(x)

    def rings(chunk: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
        """Each ring's pairs: their two ends, squared lengths and unit harmonics."""
        i, j = np.ascontiguousarray(chunk)
        dx, dy = x[j] - x[i], y[j] - y[i]
        squared = dx * dx + dy * dy
        inverse = 1 / np.maximum(squared, 0.5 / scales[0])
        parts = i, j, (dx * dx - dy * dy) * inverse, 2 * dx * dy * inverse
        for scale in scales:
            near = (squared * scale <= 2).nonzero()[0] if scale > 1 else slice(None)
            yield squared[near] * scale, *(part[near] for part in parts)

    kept = [list(rings(chunks[0]))] if len(chunks) == 1 else []  # more would take much memory
    crowds, sums = np.tile(mass, (len(radii), 1)), np.zeros((len(radii), 3, count))
    for chunk in kept or map(rings, chunks):
        for crowd, (_, i, j, _, _) in zip(crowds, chunk):
            crowd += np.bincount(i, mass[j], count) + np.bincount(j, mass[i], count)
    for chunk in kept or map(rings, chunks):
        for totals, share, (squared, i, j, cos, sin) in zip(sums, mass / np.sqrt(crowds), chunk):
            w = ring_weight(squared) * share[i] * share[j]
            for total, part in zip(totals, (w, w * cos, w * sin)):
                total += np.bincount(i, part, count) + np.bincount(j, part, count)
    return sums[:, 0], sums[:, 1] + 1j * sums[:, 2]
