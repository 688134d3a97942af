"""From points and foci to sector densities, and to their sums over foci."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Callable, TypeVar

import numpy as np

from ... import compiled
from ...area import StudyArea
from ...arrays import ratio
from ...parallel import parallel_map
from ...progress import Progress, silent, stage, stages
from .habitat import SectorMeans
from .sectors import PairCounter, Sectors
from .swaps import SwapCounter, counter_for
from .transform import AngularTransform, summed_products

Result = TypeVar("Result")
Seen = TypeVar("Seen")
_Sums = tuple[np.ndarray, ...]

_GRAZING = 1e-9  # of a focus's largest sector, below which one is not seen
_BLOCK_FOCI = 512
_SHARES = 32  # fixed, so that sums are taken in one order on any number of cores
_BLOCK_PAIRS = 20_000_000  # keeps one block short enough for Cancel


@dataclass(frozen=True)
class Densities:
    """What a block of foci sees. Every array is by class, sector and focus."""

    counts: np.ndarray
    areas: np.ndarray
    weights: np.ndarray  # y's variance at unit density: 1 / area, or 0 outside the study area
    values: np.ndarray  # y


@dataclass(frozen=True)
class Totals:
    """Means over foci, by class and sector."""

    products: np.ndarray  # y y^T
    values: np.ndarray
    weights: np.ndarray
    counts: np.ndarray
    areas: np.ndarray
    foci: int

    @property
    def pairs(self) -> np.ndarray:
        """The number counted in each class."""
        return self.counts.sum(axis=1) * self.foci

    @property
    def random_variances(self) -> np.ndarray:
        """The variance of y if as many neighbours were scattered at random."""
        return ratio(self.counts.sum(axis=1), self.areas.sum(axis=1))[:, None] * self.weights


class Scan:
    """What the data and all their replicates have in common."""

    def __init__(self, area: StudyArea, sectors: Sectors, progress: Progress = silent) -> None:
        rays, means = stages(progress, [1, 1 if area.intensity else 0])
        self.sectors, self.table = sectors, area.crossings(sectors.count, rays)
        self.intensity = SectorMeans.of(area, sectors, means) if area.intensity else None

    def view(self, points: np.ndarray, foci: np.ndarray, progress: Progress = silent) -> View:
        return View(self, foci, counter_for(points, foci, self.sectors, progress))

    def totals(self, points: np.ndarray, foci: np.ndarray, progress: Progress = silent) -> Totals:
        return self.view(points, foci, stage(progress, 0, 0.5)).totals(stage(progress, 0.5, 1))

    def footprint(self, points: np.ndarray, foci: np.ndarray) -> int:
        """About how many bytes `totals` needs."""
        return 4 * self.sectors.count * len(foci) + 200 * len(points)

    def sums(self, counts: np.ndarray, foci: np.ndarray, areas: np.ndarray) -> _Sums:
        """Over a block of foci, in the order of `Totals`."""
        plain = len(areas) == 1 and self.sectors.limits[0] == 0 and not self.intensity
        if plain and (loops := compiled.load("products")):
            products, sums = loops.density_sums(counts[0], areas[0], _GRAZING * areas.max())
            if not sums[-1].any():
                return products[None], *sums[:-1, None]
        block = self.densities(counts, foci, areas)
        products = np.array([summed_products(values) for values in block.values])
        parts = block.values, block.weights, block.counts, block.areas
        return products, *(part.sum(axis=2) for part in parts)

    def densities(self, counts: np.ndarray, foci: np.ndarray, areas: np.ndarray) -> Densities:
        # A ring may only graze the study area, and one point on that sliver would swamp the rest.
        least = np.where(self.sectors.limits[:-1] > 0, 0.05, _GRAZING)[:, None, None]
        seen = areas > least * areas.max(axis=1, keepdims=True)
        if self.intensity:
            return _beyond(self.intensity.round(foci), counts * seen, areas * seen)
        if seen.all():
            weights = 1 / areas
            return Densities(counts, areas, weights, counts * weights)
        # An unseen sector takes the focus's mean density, which gives the wavelet no contrast.
        counts, areas = counts * seen, areas * seen
        weights = np.divide(1, areas, out=np.zeros(areas.shape), where=seen)
        mean = ratio(counts.sum(axis=1, keepdims=True), areas.sum(axis=1, keepdims=True))
        return Densities(counts, areas, weights, np.where(seen, counts * weights, mean))


@dataclass(frozen=True)
class View:
    """One pattern, seen from its foci."""

    scan: Scan
    foci: np.ndarray
    counter: PairCounter | SwapCounter

    def map(
        self,
        see: Callable[[np.ndarray, np.ndarray, np.ndarray], Seen],
        work: Callable[[Iterator[Seen]], Result],
        progress: Progress,
    ) -> list[Result]:
        """`work` on each of a few shares of the foci, given what is seen a block at a time."""
        scan, foci = self.scan, self.foci
        # Turning a detailed boundary is paid once a block, so it calls for larger blocks.
        size = max(_BLOCK_FOCI, min(len(scan.table.edges), 4096) // scan.sectors.classes)
        size = max(int(min(size, _BLOCK_PAIRS / (self.counter.pairs_per_focus + 1))), 1)
        starts = np.arange(0, len(foci), size)

        def blocks(share: np.ndarray, report: Progress) -> Iterator[Seen]:
            for done, start in enumerate(share):
                report(done / len(share))
                block = slice(start, start + size)
                areas = scan.table.sector_areas(foci[block], scan.sectors.limits)
                yield see(self.counter.counts(block), foci[block], areas)

        shares = np.array_split(starts, min(len(starts), _SHARES)) if starts[1:].size else [starts]
        return parallel_map(lambda share, report: work(blocks(share, report)), shares, progress)

    def totals(self, progress: Progress) -> Totals:
        """All that P, V and W^2 need."""
        sums, count = _added(self.map(self.scan.sums, _added, progress)), len(self.foci)
        products, values, weights, counts, areas = (part / count for part in sums)
        return Totals(products, values, weights, counts, areas, count)


def variance_and_baseline(
    totals: Totals, transform: AngularTransform
) -> tuple[np.ndarray, np.ndarray]:
    """P, and what P would be round these foci if as many neighbours were scattered at random."""
    variance = np.array([transform.variance(products) for products in totals.products])
    return variance, transform.noise(totals.random_variances)


def relative_variance(totals: Totals, transform: AngularTransform) -> np.ndarray:
    """P over that baseline."""
    return ratio(*variance_and_baseline(totals, transform))


def _beyond(means: np.ndarray, counts: np.ndarray, areas: np.ndarray) -> Densities:
    """Densities less what the intensity's `means` add to each sector.

    They are not divided by them, which would blow up the few neighbours on poor ground.
    """
    expected = areas * means
    level = ratio(counts.sum(axis=1, keepdims=True), expected.sum(axis=1, keepdims=True))
    values = level + ratio(counts - level * expected, areas)
    return Densities(counts, expected, ratio(means, areas), values)


def _added(parts: Iterable[_Sums]) -> _Sums:
    return reduce(lambda first, second: tuple(map(np.add, first, second)), parts)
