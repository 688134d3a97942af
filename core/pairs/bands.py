"""How surely the pairs in each band of distances have an axis, judged from the pattern's own noise.

A band is two neighbouring rings. Its sum S is compared with the scatter of its parts in large
blocks of ground, so that chains or stretched clumps at all angles, whose pairs agree only within
each one, give no axis. That also makes it matter little how well the null model fits.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from .. import compiled
from ..arrays import median, ratio
from ..axes import axial
from .neighbours import nearest_neighbours
from .rings import Ring, RingScan, Turn

_BLOCKS = 12  # the blocks are as large as still leaves about this many with pairs in them
_CROSS_BLOCKS = 24  # near neighbours make short pairs, so smaller blocks are still apart
_LEAST_BLOCK = 2.5  # in radii, even if that leaves fewer
_RANKS = 2, 6  # a band of crosses is of so many nearest neighbours
_THINNING = 4  # from one sample of the points to the next, whose neighbours are twice as far
_LEAST_POINTS = 150  # in a thinned sample
_MOST_FOCI = 20_000


@dataclass(frozen=True, eq=False)
class Bands:
    """By band, from the nearest."""

    total: np.ndarray  # S
    variance: np.ndarray  # of S, if it had no axis
    folds: int = 2  # the harmonic: 2 for one axis, and 4 for two

    @property
    def axes(self) -> np.ndarray:
        return axial(np.angle(self.total, True) / self.folds)

    @property
    def scaled(self) -> np.ndarray:
        """S in standard errors."""
        return self.total * ratio(np.ones(len(self.total)), np.sqrt(self.variance / 2))

    @property
    def scores(self) -> np.ndarray:
        """By band and whole degree. Without an axis, each is about a standard normal value."""
        return (self.scaled[:, None] * _turns(self.folds)).real


@cache
def _turns(folds: int) -> np.ndarray:
    return np.exp(-1j * folds * np.radians(np.arange(180)))


@dataclass(frozen=True)
class CrossScan:
    """Two axes at once, from the fourth harmonic of the angles between near neighbours.

    Two sets at right angles cancel in the axis of pairs. Its rings cannot be used here, because
    points that are merged in square cells have a fourth harmonic of their own.
    """

    nearest: float  # the least distance of a pair
    farthest: float
    sizes: tuple[int, ...]  # of the samples

    @classmethod
    def of(cls, count: int, nearest: float, farthest: float) -> CrossScan:
        sizes = [count // _THINNING**level for level in range(3)]
        return cls(nearest, farthest, (count, *(s for s in sizes[1:] if s >= _LEAST_POINTS)))

    def bands(self, points: np.ndarray) -> Iterator[tuple[Ring, float]]:
        """What each focus sees, with the usual distance. `points` must be in random order."""
        for size in self.sizes:
            yield from fourth_harmonics(points[:size], _MOST_FOCI, self.nearest, self.farthest)


def fourth_harmonics(
    points: np.ndarray, foci: int, nearest: float, farthest: float, bands: tuple[int, ...] = _RANKS
) -> Iterator[tuple[Ring, float]]:
    distance, others = nearest_neighbours(points, bands[-1], foci)
    sums = loops.fourth_harmonics if (loops := compiled.load("neighbours")) else _fourth_in_numpy
    for rank in bands:
        seen = sums(points, distance, others, float(nearest), float(farthest), rank)
        yield Ring(points[:foci], *seen), median(distance[:, :rank])


def _fourth_in_numpy(
    points: np.ndarray,
    distance: np.ndarray,
    others: np.ndarray,
    least: float,
    most: float,
    rank: int,
) -> tuple[np.ndarray, np.ndarray]:
    places, distance = points[:, 0] + 1j * points[:, 1], distance[:, :rank].T
    weight = 1.0 * ((distance > least) & (distance <= most))
    ways = places[others[:, :rank].T] - places[: len(others)]
    ways *= weight / np.maximum(distance, 1e-300)
    ways *= ways
    return weight.sum(axis=0), (ways * ways).sum(axis=0)


def measure_bands(scan: RingScan, points: np.ndarray, turn: Turn | None = None) -> Bands:
    corner, cell, parts = _empty_grids(points, len(scan.radii))
    if turn or not scan.add_at_once(points, corner, cell, parts):
        for ring, sums in zip(scan.rings(points), parts):
            _add(_turned(ring, turn, 1), corner, cell, sums)
    return _judged(*_block_moments(parts, True), scan.radii / cell, 2)


def measure_crosses(scan: CrossScan, points: np.ndarray, turn: Turn | None = None) -> Bands:
    bands, radii = zip(*scan.bands(points))
    corner, cell, parts = _empty_grids(points, len(bands))
    for ring, sums in zip(bands, parts):
        _add(_turned(ring, turn, 2), corner, cell, sums)
    return _judged(*_block_moments(parts, False), np.array(radii) / cell, 4)


def _turned(ring: Ring, turn: Turn | None, power: int) -> Ring:
    if turn is None:
        return ring
    turns = turn(ring.places)
    return Ring(ring.places, ring.weight * (turns != 0), ring.harmonic * turns**power)


def _judged(totals: np.ndarray, moments: np.ndarray, radii: np.ndarray, folds: int) -> Bands:
    """`radii` are in cells."""
    least = np.log2(np.maximum(_LEAST_BLOCK * radii / 2, 1e-9))
    variances = loops.variances if (loops := compiled.load("bands")) else _variances_in_numpy
    variance = variances(totals[0], moments, least, _BLOCKS if folds == 2 else _CROSS_BLOCKS)
    return Bands(totals[1] + 1j * totals[2], variance, folds)


def _empty_grids(points: np.ndarray, rings: int) -> tuple[np.ndarray, float, np.ndarray]:
    """The corner and cell, and room by ring for the sums of w and of its harmonic's two parts."""
    (x, y), cells = points.T, 32 if len(points) < 1000 else 64
    west, south = x.min(), y.min()
    cell = max(x.max() - west, y.max() - south) * (1 + 1e-9) / cells or 1.0
    return np.array([west, south]), cell, np.zeros((rings, 3, cells, cells))


def _add(ring: Ring, corner: np.ndarray, cell: float, sums: np.ndarray) -> None:
    if loops := compiled.load("bands"):
        places = np.ascontiguousarray(ring.places)
        loops.add_to_grid(places, ring.weight, ring.harmonic, corner, cell, sums)
        return
    column, row = ((ring.places - corner) / cell).astype(np.intp).T
    flat = row * sums.shape[1] + column
    for total, values in zip(sums, (ring.weight, ring.harmonic.real, ring.harmonic.imag)):
        total += np.bincount(flat, values, total.size).reshape(total.shape)


def _block_moments(parts: np.ndarray, pooled: bool) -> tuple[np.ndarray, np.ndarray]:
    """Totals by part and band, and sums of squares by part, level and band.

    Blocks are of 2, 4, 8... cells, and overlap by half. `pooled` adds each ring's inner neighbour.
    """
    if loops := compiled.load("bands"):
        return loops.block_moments(parts, pooled)
    if pooled:
        parts[1:] += parts[:-1].copy()
    levels = []
    while parts.shape[-1] > 1:
        padded = np.zeros((*parts.shape[:2], parts.shape[2] + 2, parts.shape[3] + 2))
        padded[..., 1:-1, 1:-1] = parts
        rows = padded[..., 1:, :] + padded[..., :-1, :]
        blocks = rows[..., 1:] + rows[..., :-1]
        levels.append(np.einsum("bpij,bpij->pb", blocks, blocks) / 4)
        parts = blocks[..., 1::2, 1::2]
    return parts[..., 0, 0].T, np.array(levels).transpose(1, 0, 2)


def _variances_in_numpy(
    weight: np.ndarray, moments: np.ndarray, least: np.ndarray, enough: int
) -> np.ndarray:
    """For each band, at the level, not whole, at which the number of blocks falls to `enough`."""
    blocks = ratio(weight**2, moments[0])
    falling = -np.log(np.maximum(np.minimum.accumulate(blocks), 1e-9))
    steps, left = falling[1:] - falling[:-1], -np.log(enough) - falling[:-1]
    reached = np.where(left >= steps, 1, ratio(np.maximum(left, 0), steps)).sum(axis=0)
    level = np.minimum(np.maximum(reached, least), len(steps))
    below, band = np.minimum(level.astype(int), len(steps) - 1), np.arange(len(level))
    share, squares = level - below, np.maximum(moments[1] + moments[2], 0)
    return squares[below, band] ** (1 - share) * squares[below + 1, band] ** share
