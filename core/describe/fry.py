"""The Fry (1979) plot as a table: pairs of points by distance and angle, in blocks of ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..arrays import ratio, shares
from ..axes import doubled
from ..inference.variation import Variation

ANGLES = np.arange(0, 180, 3.0)
OCTAVE = 5  # rings to a doubling of distance
DOUBLED = doubled(ANGLES)
CROWD = 20  # a point's near neighbours, the farthest of which measures how crowded it is
DOUBT = 0.02  # the share of pairs that every model allows to lie anywhere
BEYOND = 4.0  # pairs are followed to so many times the distance at which something shows
MINOR = 0.1  # a share of the evidence that is too small to name


@dataclass(frozen=True, eq=False)
class FryTable:
    """Arrays are by part, ring and angle. Part 0 has all pairs, and the rest those of each block.

    A pair that joins two blocks counts half in each.
    """

    radii: np.ndarray
    counts: np.ndarray
    touching: np.ndarray  # the counts of a block in full, with every pair that has a point in it
    exposure: np.ndarray  # what unrelated points would give, in this outline and any intensity
    unit: np.ndarray  # by ring: the variance of a count over its mean, if pairs were independent
    block: np.ndarray  # by point
    variation: Variation  # of sums over the blocks
    # With blocks that run along an axis, so that a chain or a line lies mostly in one.
    in_strips: Callable[[float], FryTable]

    @property
    def blocks(self) -> int:
        return len(self.counts) - 1

    def within(self, blocks: np.ndarray) -> FryTable:
        """Of only the `blocks` that are true."""
        blocks = np.flatnonzero(blocks)  # the last few may be missing
        cells = self.counts, self.touching, self.exposure
        counts, touching, exposure = (with_total(each[1:][blocks]) for each in cells)
        variation = Variation(self.variation.centres[blocks])
        return replace(
            self, counts=counts, touching=touching, exposure=exposure, variation=variation
        )

    @cached_property
    def even(self) -> np.ndarray:
        """Each angle's share of its ring's `exposure`."""
        return shares(self.exposure)

    @cached_property
    def folds(self) -> tuple[np.ndarray, np.ndarray]:
        """Counts and exposure of all the ground, and then without each block's points in turn."""
        lost = ratio(*(each[1:].sum(axis=(0, 2)) for each in (self.touching, self.counts)))
        counts = self.counts[0] - self.touching
        exposure = self.exposure[0] - self.exposure * lost.clip(1)[:, None]
        counts[0], exposure[0] = self.counts[0], self.exposure[0]
        return counts.clip(0), np.maximum(exposure, DOUBT * self.exposure[0])

    @cached_property
    def trust(self) -> np.ndarray:
        """By ring, one over the scatter of its pairs' angles from block to block.

        Two clumps that happen to lie in line make many pairs, but little evidence.
        """
        totals = self.touching.sum(axis=2, keepdims=True)
        waves = np.fft.rfft(self.touching - totals * self.even)[1:, :, 1:5]
        waves = waves - waves.sum(axis=0) * ratio(totals[1:], totals[1:].sum(axis=0))
        rings = np.arange(len(self.radii))
        window = 1.0 * (np.abs(rings[:, None] - rings) <= OCTAVE // 2)
        scatter = (np.abs(window @ waves) ** 2).sum(axis=0).mean(axis=1)
        return 1 / np.maximum(ratio(scatter, window @ totals[1:, :, 0].sum(axis=0)), self.unit)

    @cached_property
    def harmonics(self) -> np.ndarray:
        """By fold and ring: the sum of exp(2 i angle) beyond the outline's, times its `trust`."""
        counts, exposure = self.folds
        expected = counts.sum(axis=2, keepdims=True) * shares(exposure)
        return np.einsum("frc,c->fr", counts - expected, DOUBLED) * self.trust

    def excess(self, density: np.ndarray | float = 1) -> np.ndarray:
        """By part, ring and angle: the pairs beyond those that this `density` would put there."""
        return self.counts - self.counts.sum(axis=2, keepdims=True) * shares(
            self.exposure * density
        )

    def axis_scores(self, first: np.ndarray | int, after: np.ndarray | int) -> np.ndarray:
        """The harmonics of these ranges of rings, in standard errors."""
        parts = self.harmonics[0], self.counts[0].sum(axis=1) * self.trust / 2
        sums, variances = (np.cumsum(np.r_[0, part]) for part in parts)
        after = np.minimum(after, len(self.radii))
        return (sums[after] - sums[first]) / np.sqrt(variances[after] - variances[first] + 1e-9)

    @cached_property
    def plainest_octave(self) -> np.ndarray:
        """By ring: whether it is in the octave where pairs most surely have an axis."""
        rings = np.arange(len(self.radii))
        first = np.abs(self.axis_scores(rings, rings + OCTAVE)).argmax()
        return (rings >= first) & (rings < first + OCTAVE)

    def gains(self, density: np.ndarray) -> np.ndarray:
        """By part and ring: how much better than by no direction its pairs' angles are foretold.

        `density` is of pairs, by fold, so each block is judged by a fit that did not see it.
        """
        parts = len(density)
        mean = np.einsum("ijk,ijk->ij", self.even[:parts], density)[..., None]
        lift = density * ratio(np.full(1, 1 - DOUBT), mean) + np.where(mean > 0, DOUBT, 1)
        return np.einsum("ijk,ijk->ij", self.counts[:parts], np.log(lift)) * self.trust

    def left_out(self, density: np.ndarray) -> np.ndarray:
        """Each block's `gains`, in all rings."""
        return self.gains(density)[1:].sum(axis=1)

    def gain(self, density: np.ndarray) -> float:
        """Those of all the blocks."""
        return float(self.left_out(density).sum())

    def span(self, gains: np.ndarray) -> tuple[float, float, float]:
        """The distances that leave out a minor share of these gains at each end, and the middle."""
        running = np.cumsum(np.r_[0, gains.clip(0) + 1e-12])
        rings = np.interp([MINOR, 0.5, 1 - MINOR], running / running[-1], np.arange(len(running)))
        low, middle, high = self.radii[0] * 2 ** ((rings - 0.5) / OCTAVE)
        return float(low), float(middle), float(high)


def with_total(parts: np.ndarray) -> np.ndarray:
    return np.concatenate([parts.sum(axis=0, keepdims=True), parts])
