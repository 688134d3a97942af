"""Two axes at once, from the fourth harmonic of the angles between near neighbours.

Two sets at right angles cancel in the axis of pairs. Its rings cannot be used here, because points
that are merged in square cells have a fourth harmonic of their own.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import compiled
from ..arrays import median
from .neighbours import nearest_neighbours
from .rings import Ring

_RANKS = 2, 6  # a band is of so many nearest neighbours
_THINNING = 4  # from one sample of the points to the next, whose neighbours are twice as far
_LEAST_POINTS = 150  # in a thinned sample
_MOST_FOCI = 20_000


@dataclass(frozen=True)
class CrossScan:
    """Pairs from `nearest` to `farthest` apart, in samples of these `sizes`."""

    nearest: float
    farthest: float
    sizes: tuple[int, ...]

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
    sums = loops.fourth_harmonics if (loops := compiled.load("neighbours")) else _sums_in_numpy
    for rank in bands:
        seen = sums(points, distance, others, float(nearest), float(farthest), rank)
        yield Ring(points[:foci], *seen), median(distance[:, :rank])


def _sums_in_numpy(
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
