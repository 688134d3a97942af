"""Exact sector counts in O(n log n), for patterns too large to look at every pair.

Sort everything by its offset across one edge of a sector, and then by its offset across the other.
Two points change places exactly when they lie in each other's sector. So a focus's count is the
number of points it swaps with, which one merge sort finds for all the foci at once.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import compiled
from ...arrays import unit_vectors
from ...parallel import core_count, parallel_map
from ...progress import Progress
from .sectors import PairCounter, Sectors

# One sector's sort costs, for each point and focus, about as much as looking at this many pairs.
_PAIRS_PER_SORTED = 22


class SwapCounter:
    """Counts for all the foci, made at once and handed out by block."""

    def __init__(
        self, points: np.ndarray, foci: np.ndarray, sectors: Sectors, progress: Progress
    ) -> None:
        self._counts = np.empty((sectors.count, len(foci)), np.int32)
        self._places = np.concatenate([foci, points]) - points.mean(axis=0).round()
        self._axes = unit_vectors(np.r_[sectors.edges[-1] - 180, sectors.edges])
        self._too_near, self.pairs_per_focus = None, 0.0
        if sectors.min_distance:
            near = replace(sectors, min_distance=0.0, max_distance=sectors.min_distance)
            self._too_near = PairCounter(points, foci, near)
            self.pairs_per_focus = self._too_near.pairs_per_focus
        sweep = self._sweep if compiled.load("swaps") else self._sweep_in_numpy
        shares = np.array_split(np.arange(sectors.count), min(core_count(), 12))
        parallel_map(sweep, shares, progress)

    def counts(self, block: slice) -> np.ndarray:
        """Counts by class, sector and focus, for one block of the foci."""
        counts = np.ascontiguousarray(self._counts[None, :, block])
        return counts - self._too_near.counts(block) if self._too_near else counts

    def _offsets(self, edge: int) -> np.ndarray:
        cos, sin = self._axes[edge]
        return cos * self._places[:, 1] - sin * self._places[:, 0]

    def _sweep(self, sectors: np.ndarray, progress: Progress) -> None:
        from ...compiled.swaps import turn

        rows = np.argsort(self._offsets(sectors[0]), kind="stable")
        tags = rows.astype(np.int64) << 1 | (rows >= self._counts.shape[1])
        work = np.empty((3, len(tags)))
        for done, k in enumerate(sectors):
            progress(done / len(sectors))
            turn(self._places, tags, *self._axes[k + 1], work, self._counts[k])

    def _sweep_in_numpy(self, sectors: np.ndarray, progress: Progress) -> None:
        """A point is in the sector if it is behind the focus across exactly one of the edges."""

        def ranked(edge: int) -> tuple[np.ndarray, np.ndarray]:
            foci, points = np.split(self._offsets(edge), [self._counts.shape[1]])
            order = np.argsort(points)
            return order, np.searchsorted(points[order], foci)

        order, behind = ranked(sectors[0])
        for done, k in enumerate(sectors):
            progress(done / len(sectors))
            next_order, next_behind = ranked(k + 1)
            ranks = np.empty_like(order)
            ranks[next_order] = np.arange(len(order))
            both = _smaller_among_first(ranks[order], behind, next_behind)
            self._counts[k] = behind + next_behind - 2 * both
            order, behind = next_order, next_behind


def counter_for(
    points: np.ndarray, foci: np.ndarray, sectors: Sectors, progress: Progress
) -> PairCounter | SwapCounter:
    """Whichever is faster. Both give the same counts."""
    sorting = _PAIRS_PER_SORTED * sectors.count * (len(points) + len(foci))
    if np.isinf(sectors.max_distance) and len(points) * len(foci) > sorting:
        return SwapCounter(points, foci, sectors, progress)
    return PairCounter(points, foci, sectors)


def _smaller_among_first(values: np.ndarray, first: np.ndarray, bound: np.ndarray) -> np.ndarray:
    """For each query, how many of the `first` so many `values` are below its `bound`.

    The values are split by one bit at a time, from the top, and each query follows its bound.
    """
    start, stop, found = np.zeros_like(first), first, np.zeros_like(first)
    for bit in reversed(range(len(values).bit_length())):
        low = values >> bit & 1 == 0
        lows = np.r_[0, np.cumsum(low)]
        high = (bound >> bit & 1).astype(bool)
        found += high * (lows[stop] - lows[start])
        start, stop = (np.where(high, lows[-1] + i - lows[i], lows[i]) for i in (start, stop))
        values = np.concatenate([values[low], values[~low]])
    return found
