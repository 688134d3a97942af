"""How surely the pairs in each band of distances have an axis, or two or three.

Each band's sum is judged by its own variation across the ground. So lines, chains or stretched
clumps that each lie at their own angle give no axis, and it matters little how well the null fits.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ..arrays import as_complex, median
from ..axes import doubled
from ..inference.variation import Pieces, Variation
from .neighbours import Neighbourhood, nearest_neighbours, ring_radii_for
from .rings import STEP, UNTURNED, Ring, RingScan, RingTurns

_RUNS = 2, 4  # rings that are pooled in a band
_FEWEST_RINGS = 6  # that are measured, so that long features show even if fewer are tested
_FOLDS = 4, 6  # of near neighbours: two sets at right angles, and three as in a triangular grid
_RANKS = 2, 6  # a band of those is of so many nearest neighbours
_THINNING = 4  # from one sample of the points to the next, whose neighbours are twice as far
_LEAST_POINTS = 150  # in a thinned sample
_UNEVEN = 0.8  # of a score, that is left when only the slow waves judge it
_PLAINLY_PATCHY = 2.0
_MOST_FOCI = 20_000

_TOGETHER, _FEW_POINTS = 8, 1500  # so many replicates are made at a time, of so few points


def together(count: int) -> int:
    """How many replicates of `count` points to measure in one call."""
    return _TOGETHER if count <= _FEW_POINTS else 1


class BandSums(NamedTuple):
    """Of one pattern. The harmonics and their weights are by band and piece of ground."""

    parts: np.ndarray
    weights: np.ndarray
    variation: Variation
    rings: tuple[np.ndarray, np.ndarray]  # the same two, by ring
    close: np.ndarray | bool

    def scores(self) -> np.ndarray:
        allowance = self.variation.allowance(*self.rings)
        return self.variation.scores(self.parts, self.weights, allowance, self.close)

    @property
    def are_patchy(self) -> bool:
        """Whether parts of the ground plainly have axes of their own."""
        return self.variation.patchiness(self.parts, self.weights) > _PLAINLY_PATCHY

    def rests_on_patches(self, limit: float) -> bool:
        """Whether it passes this `limit` only by close pairs, whose axis varies over the ground."""
        sure, cautious = (np.abs(s.scores()).max() for s in (self, self._replace(close=False)))
        return bool(cautious < min(limit, _UNEVEN * sure) and sure >= limit)

    def allowance_across(self, axis: float) -> float:
        """For long features that fan out about this `axis`. Parallel ones need none."""
        parts, weights = self.rings
        return self.variation.allowance((parts / doubled(axis)).imag, weights)


@dataclass(frozen=True, eq=False)
class BandScan:
    """What the data and all their replicates have in common.

    The bands of one axis come first: that which ends at each ring, and then wider ones. Those of
    near neighbours follow. Rings cannot serve for them, because points that are merged in square
    cells have a fourth harmonic of their own.
    """

    rings: RingScan
    runs: np.ndarray  # by band of one axis and ring: whether it holds that ring
    close: np.ndarray  # by such band: whether it holds hardly more than nearest neighbours
    sizes: tuple[int, ...]  # of the samples in which neighbours are sought
    between: tuple[float, float]  # the distances of those neighbours

    @classmethod
    def of(
        cls, near: Neighbourhood, nearest: float, farthest: float, blur: float
    ) -> BandScan | None:
        """For pairs from `nearest` to `farthest` apart, whose coordinates are good to `blur`."""
        tested, count = ring_radii_for(near, max(nearest, blur), farthest), len(near.points)
        if not len(tested):
            return None
        widest = ring_radii_for(near, 0, np.inf)[-1]
        above = max(round(np.log(widest / tested[-1]) / np.log(STEP)), 0)
        rings = np.arange(min(len(tested) + above - _FEWEST_RINGS, 0), len(tested) + above)
        spans = [(last + 1 - _RUNS[0], last) for last in range(len(tested))]
        spans += [(first, first + _RUNS[1] - 1) for first in range(len(tested) + 1 - _RUNS[1])]
        runs = np.array([(rings >= max(first, 0)) & (rings <= last) for first, last in spans])
        thinned = (count // _THINNING**level for level in (1, 2))
        sizes: tuple[int, ...] = count, *(size for size in thinned if size >= _LEAST_POINTS)
        sizes = sizes if farthest > np.median(near.nearest_distances) else ()
        scan = RingScan.of(near.area, tested[0] * STEP**rings, count)
        close = tested[[last for _, last in spans]] <= STEP * np.median(near.nearest_distances)
        # Points that were rounded fill square cells, which have two axes.
        return cls(scan, 1.0 * runs, close, sizes, (max(nearest, 2 * blur), farthest))

    @cached_property
    def distances(self) -> np.ndarray:
        """By band of one axis: the radii of its first ring and of its last."""
        return np.array([self.rings.radii[run > 0][[0, -1]] for run in self.runs])

    @cached_property
    def folds(self) -> np.ndarray:
        """By band: its harmonic, which is twice its number of axes."""
        return np.r_[[2] * len(self.runs), np.tile(_FOLDS, len(self.sizes) * len(_RANKS))]

    def measure(self, patterns: Sequence[np.ndarray]) -> np.ndarray:
        """By pattern and band: its complex sum, in standard errors."""
        return np.array([sums.scores() for sums in self.sums_of_each(patterns)])

    def sums(self, points: np.ndarray, turns: RingTurns = UNTURNED) -> BandSums:
        """With `turns`, angles are measured from a direction that changes from place to place.

        `points` must be in random order.
        """
        return self.sums_of_each([points], turns)[0]

    def sums_of_each(
        self, patterns: Sequence[np.ndarray], turns: RingTurns = UNTURNED
    ) -> list[BandSums]:
        pieces = [Pieces.among(points) for points in patterns]
        rings = self.rings.by_piece(patterns, pieces, turns)
        return [self._with_neighbours(*each, turns) for each in zip(patterns, pieces, rings)]

    def _with_neighbours(
        self,
        points: np.ndarray,
        pieces: Pieces,
        rings: tuple[np.ndarray, np.ndarray],
        turns: RingTurns,
    ) -> BandSums:
        variation, ends = Variation(pieces.centres), self.rings.radii * STEP**0.5
        foci, crosses = points[:_MOST_FOCI], []
        piece, entries = pieces.of(foci), turns.at(foci)
        for ring, folds, radius in self.neighbours(points):
            own, values = slice(len(ring.weight)), turns.of(ends.searchsorted(radius))
            turned = values[entries[own]] ** (folds // 2)
            crosses.append(ring.by_piece(piece[own], len(pieces), turned))
        parts, weights = (np.vstack([self.runs @ r, *c]) for r, *c in zip(rings, *crosses))
        close = np.concatenate([self.close, np.zeros(len(crosses), bool)])
        return BandSums(parts, weights, variation, rings, close)

    def neighbours(self, points: np.ndarray) -> Iterator[tuple[Ring, int, float]]:
        """The bands of near neighbours, each with its folds and its usual distance."""
        for size in self.sizes:
            yield from neighbour_rings(points[:size], _MOST_FOCI, *self.between)

    def by_direction(self, scores: np.ndarray) -> np.ndarray:
        """With a last axis of whole degrees. Without an axis, each is about standard normal."""
        return (scores[..., None] * self._turns).real

    @cached_property
    def _turns(self) -> np.ndarray:
        return np.exp(-1j * np.outer(self.folds, np.radians(np.arange(180))))


def neighbour_rings(
    points: np.ndarray,
    foci: int,
    nearest: float,
    farthest: float,
    ranks: tuple[int, ...] = _RANKS,
    harmonics: tuple[int, ...] = _FOLDS,
) -> Iterator[tuple[Ring, int, float]]:
    """What the first `foci` see of so many nearest neighbours: its folds, and their distance."""
    distance, others = nearest_neighbours(points, ranks[-1], foci)
    distance, others, places = distance.T.copy(), others.T.copy(), as_complex(points)  # by rank
    counted = (distance > nearest) & (distance <= farthest)
    ways = (places[others] - places[:foci]) * (counted / np.maximum(distance, 1e-300))
    squares = ways * ways
    powers = [reduce(np.multiply, [squares] * (folds // 2)) for folds in harmonics]
    for rank in ranks:
        weight, usual = counted[:rank].sum(axis=0, dtype=float), median(distance[:rank])
        for folds, power in zip(harmonics, powers):
            yield Ring(points[:foci], weight, power[:rank].sum(axis=0)), folds, usual
