"""From points and foci to sector densities, and to their sums over foci."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, TypeVar

import numpy as np

from ..area.crossings import CrossingTable
from ..arrays import ratio
from ..parallel import parallel_map
from ..progress import Progress, silent
from .sectors import PairCounter, Sectors
from .transform import AngularTransform, summed_products

Result = TypeVar("Result")

_BLOCK_FOCI = 512
_BLOCK_PAIRS = 20_000_000  # keeps one block short enough for Cancel


@dataclass(frozen=True)
class Densities:
    """What a block of foci sees. Every array is by class, sector and focus."""

    counts: np.ndarray
    areas: np.ndarray
    weights: np.ndarray  # 1 / area, or 0 for a sector that lies outside the study area
    values: np.ndarray  # y


@dataclass(frozen=True)
class Totals:
    """Means over foci, by class and sector."""

    products: np.ndarray  # y y^T
    values: np.ndarray
    weights: np.ndarray
    counts: np.ndarray
    areas: np.ndarray

    @property
    def random_variances(self) -> np.ndarray:
        """The variance of y if as many neighbours were scattered at random."""
        return ratio(self.counts.sum(axis=1), self.areas.sum(axis=1))[:, None] * self.weights


@dataclass(frozen=True)
class Scan:
    """What the data and all their replicates have in common."""

    table: CrossingTable
    sectors: Sectors

    def map(
        self,
        work: Callable[[Densities], Result],
        points: np.ndarray,
        foci: np.ndarray,
        progress: Progress = silent,
    ) -> list[Result]:
        """`work` on the densities round the foci, a block of foci at a time."""
        counter = PairCounter(points, foci, self.sectors)
        # Turning a detailed boundary is paid once a block, so it calls for larger blocks.
        size = max(_BLOCK_FOCI, min(len(self.table.edges), 4096) // self.sectors.classes)
        size = max(int(min(size, _BLOCK_PAIRS / (counter.pairs_per_focus + 1))), 1)

        def one(block: slice, report: Progress) -> Result:
            report(0.0)
            return work(self._densities(counter.counts(block), foci[block]))

        return parallel_map(one, [slice(i, i + size) for i in range(0, len(foci), size)], progress)

    def totals(self, points: np.ndarray, foci: np.ndarray, progress: Progress = silent) -> Totals:
        """All that P, V and W^2 need."""
        blocks = self.map(_sums, points, foci, progress)
        return Totals(*(sum(part) / len(foci) for part in zip(*blocks)))

    def _densities(self, counts: np.ndarray, foci: np.ndarray) -> Densities:
        areas = self.table.sector_areas(foci, self.sectors.limits)
        # A ring may only graze the study area, and one point on that sliver would swamp the rest.
        least = np.where(self.sectors.limits[:-1] > 0, 0.05, 1e-9)[:, None, None]
        seen = areas > least * areas.max(axis=1, keepdims=True)
        if seen.all():
            weights = 1 / areas
            return Densities(counts, areas, weights, counts * weights)
        # An unseen sector takes the focus's mean density, which gives the wavelet no contrast.
        counts, areas = counts * seen, areas * seen
        weights = np.divide(1, areas, out=np.zeros(areas.shape), where=seen)
        mean = ratio(counts.sum(axis=1, keepdims=True), areas.sum(axis=1, keepdims=True))
        return Densities(counts, areas, weights, np.where(seen, counts * weights, mean))


def variance_and_baseline(
    totals: Totals, transform: AngularTransform
) -> tuple[np.ndarray, np.ndarray]:
    """P, and what P would be round these foci if as many neighbours were scattered at random."""
    variance = np.array([transform.variance(products) for products in totals.products])
    return variance, transform.noise(totals.random_variances)


def _sums(block: Densities) -> tuple[np.ndarray, ...]:
    products = np.array([summed_products(values) for values in block.values])
    parts = block.values, block.weights, block.counts, block.areas
    return products, *(part.sum(axis=2) for part in parts)
