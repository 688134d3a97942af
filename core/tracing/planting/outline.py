"""How far the rows were planted, beyond their last living plants.

The outline at one end of the rows is a run of sides, each of which costs its corner and its fitted
numbers. A row stops short of its side by chance deaths, or in a dead patch.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .rows import COST
from .stand import Stand

SLACK = 0.01  # steps, by which a fitted place may lie beyond a side that it is on


@dataclass(frozen=True)
class Deaths:
    """What they cost, as the places between a block's living plants show."""

    singly: float  # each place that is empty by chance
    patch: float  # the start of a dead patch

    @classmethod
    def of(cls, stand: Stand) -> Deaths:
        runs = np.diff(stand.place)[np.diff(stand.row) == 0] - 1
        singly = float(np.log1p((np.sum(runs == 0) + 1) / (np.sum(runs == 1) + 1)))
        patchy = cls(singly, 0).are_patchy(runs)
        return cls(singly, float(-np.log(max(runs @ patchy / (runs + 1).sum(), np.exp(-COST)))))

    def are_patchy(self, runs: np.ndarray) -> np.ndarray:
        """Whether each run of so many empty places is too long for chance."""
        return runs * self.singly > 2 * COST

    def by_chance(self, short: np.ndarray) -> np.ndarray:
        """The cost of stopping so many places `short`. A plant beyond the side is a stray."""
        return np.where(short < 0, 2 * COST, short * self.singly - np.log1p(-np.exp(-self.singly)))


@dataclass(frozen=True, eq=False)
class Ends:
    """One end of each of some rows, in order across the block."""

    across: np.ndarray
    outward: np.ndarray  # the distance along the row
    step: np.ndarray

    @cached_property
    def raggedness(self) -> float:
        """The usual change in steps from one end to the next, beyond any slant, but at least 1.

        The more ragged the ends, the more sides would fit a few by chance, so the more each costs.
        """
        return max(float(np.median(np.abs(self._changes - np.median(self._changes)))), 1)

    @cached_property
    def ragged(self) -> np.ndarray:
        """What each costs if it keeps to no side: it differs from the last by a Cauchy law."""
        scale = 2 * self.raggedness
        return np.log(np.pi * (scale + self._changes**2 / scale))

    @cached_property
    def _changes(self) -> np.ndarray:
        return np.diff(self.outward, prepend=self.outward[0]) / self.step

    def fitted(self, deaths: Deaths, corners: bool = True) -> tuple[np.ndarray, float]:
        """The dead places beyond each end in the cheapest outline, and its gain over ragged ends.

        By dynamic programming. For each side, there is a best outline so far that ends on it, and
        one that ends in a dead patch behind it.
        """
        sides, prices = self._sides(corners)
        totals, since = np.full((2, len(prices)), np.inf), np.zeros((2, len(prices)), np.intp)
        every, anew, lasts = np.arange(len(prices)), prices.copy(), []
        for row, ragged in enumerate(self.ragged):
            short = self._short(sides[row], row)
            anew[1:] += ragged - self.ragged[0]  # a side is no likelier to start far off
            on, on_since = totals.min(axis=0), since[totals.argmin(axis=0), every]
            on, on_since = np.minimum(on, anew), np.where(anew < on, row, on_since)
            since[:] = on_since, np.where(totals[1] < on + deaths.patch, since[1], on_since)
            totals[1] = np.minimum(totals[1], on + deaths.patch)
            totals[1] += np.where(short > 0, ragged, np.inf)
            totals[0] = on + np.r_[ragged, deaths.by_chance(short[1:])]
            best = np.unravel_index(totals.argmin(), totals.shape)
            lasts.append((best[1], since[best]))
            anew = totals[best] + prices + (COST if corners else np.inf)
        dead, stop = np.zeros(len(lasts), np.intp), len(lasts)
        while stop:
            side, start = lasts[stop - 1]
            own, stop = slice(start, stop), start
            dead[own] = self._short(sides[own, side], own).clip(0)
        return dead, float(self.ragged.sum() - totals.min())

    def _short(self, side: np.ndarray, rows: int | slice) -> np.ndarray:
        return np.floor((side - self.outward[rows]) / self.step[rows] + SLACK)

    def _sides(self, corners: bool) -> tuple[np.ndarray, np.ndarray]:
        """By row, where each possible side lies, and what each costs.

        The first is ragged. The others are level, slanting or, if it may have `corners`, convex.
        """
        order = np.arange(len(self.step))
        tangents, hull = self._tangents(order)
        within = np.delete(order, hull[1:-1])  # the hull's corners may be strays
        for each in order[::-1], within, within[::-1]:
            tangents += self._tangents(each)[0]
        first, second = np.unique(np.sort(np.array(tangents, np.intp).reshape(-1, 2)), axis=0).T
        slopes = (self.outward[second] - self.outward[first]) / (
            self.across[second] - self.across[first]
        )
        kinds = [
            (self.outward[:, None], 0 if corners else 2),
            (np.tile(self.outward, (len(order), 1)), 1),
            (self.outward[first] + slopes * (self.across[:, None] - self.across[first]), 2),
            (np.interp(self.across, self.across[hull], self.outward[hull])[:, None], 3),
        ][: 3 + corners]
        numbers = np.concatenate([np.full(sides.shape[1], count) for sides, count in kinds])
        return np.hstack([sides for sides, _ in kinds]), COST * self.raggedness * numbers

    def _tangents(self, order: np.ndarray) -> tuple[list[tuple[int, int]], list[int]]:
        """From each end to the convex hull of those before it, and the hull of them all."""
        places = (np.abs(self.across - self.across[order[0]]) + 1j * self.outward).tolist()
        tangents, hull = [], order[:1].tolist()
        for end in order[1:]:
            while len(hull) > 1:
                before, last = places[hull[-2]], places[hull[-1]]
                if ((places[end] - before) / (last - before)).imag < 0:
                    break
                hull.pop()
            tangents.append((hull[-1], end))
            hull.append(end)
        return tangents, hull
