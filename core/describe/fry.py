"""The Fry (1979) plot as a table: pairs of points by distance and angle, in blocks of ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..area import StudyArea
from ..arrays import as_complex, ratio, unit_vectors
from ..axes import doubled, halved
from ..inference.variation import Variation
from ..pairs.neighbours import SAMPLE, sample_pairs
from ..pairs.rings import Turn
from .blocks import blocks_of

ANGLES = np.arange(0, 180, 3.0)
OCTAVE = 5  # rings to a doubling of distance
DOUBLED = doubled(ANGLES)
CROWD = 20  # a point's near neighbours, the farthest of which measures how crowded it is
DOUBT = 0.02  # the share of pairs that every model allows to lie anywhere
BEYOND = 4.0  # pairs are followed to so many times the distance at which something shows
MINOR = 0.1  # a share of the evidence that is too small to name

_INNERMOST = 0.35  # of the usual distance to a nearest neighbour, so that a hole's inside is seen
_MOST_OCTAVES = 12
_RAY_FOCI = 640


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
    sample: _Sample

    @property
    def blocks(self) -> int:
        return len(self.counts) - 1

    def within(self, blocks: np.ndarray) -> FryTable:
        """Of only the `blocks` that are true."""
        blocks = np.flatnonzero(blocks)  # the last few may be missing
        cells = self.counts, self.touching, self.exposure
        counts, touching, exposure = (_with_total(each[1:][blocks]) for each in cells)
        variation = Variation(self.variation.centres[blocks])
        return replace(
            self, counts=counts, touching=touching, exposure=exposure, variation=variation
        )

    def in_strips(self, axis: float) -> FryTable:
        """With blocks that run along an `axis`, so that a chain or a line lies mostly in one."""
        points, foci, own = self.sample.points, self.sample.foci, self.sample.own_axis
        return self.sample.table(*blocks_of(points @ unit_vectors(own + axis + 90)[:, None], foci))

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
        waves = np.fft.rfft(self.touching - totals * shares(self.exposure))[1:, :, 1:5]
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
        return (counts - expected) @ DOUBLED * self.trust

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

    def gains(self, density: np.ndarray) -> np.ndarray:
        """By part and ring: how much better than by no direction its pairs' angles are foretold.

        `density` is of pairs, by fold, so each block is judged by a fit that did not see it.
        """
        counts, exposure = self.counts[: len(density)], self.exposure[: len(density)]
        mean = (shares(exposure) * density).sum(axis=2, keepdims=True)
        lift = np.where(mean > 0, ratio(density, mean), 1)
        return (counts * np.log(DOUBT + (1 - DOUBT) * lift)).sum(axis=2) * self.trust

    def span(self, gains: np.ndarray) -> tuple[float, float, float]:
        """The distances that leave out a minor share of these gains at each end, and the middle."""
        running = np.cumsum(np.r_[0, gains.clip(0) + 1e-12])
        rings = np.interp([MINOR, 0.5, 1 - MINOR], running / running[-1], np.arange(len(running)))
        low, middle, high = self.radii[0] * 2 ** ((rings - 0.5) / OCTAVE)
        return float(low), float(middle), float(high)


def shares(values: np.ndarray) -> np.ndarray:
    """Of each ring's total."""
    return ratio(values, values.sum(axis=-1, keepdims=True))


def tabulate(
    points: np.ndarray,
    area: StudyArea,
    distances: tuple[float, float],
    foci: int = 0,
    shape: complex = 0j,
    turn: Turn | None = None,
) -> FryTable:
    """The pairs within these `distances`. `points` must be in random order.

    With `foci`, only so many of the first points look for neighbours among them all. Crowding is
    measured with the stretch `shape` undone, since in circles it would exaggerate that stretch.
    With a `turn`, each pair's angle is measured from the direction at its middle.
    """
    foci, tree = foci or len(points), cKDTree(points, balanced_tree=False)
    nearest = tree.query(points[: min(foci, SAMPLE)], [2])[0][:, 0]
    weights = _weights(points, foci, shape)
    usual = min(_INNERMOST * np.median(nearest), np.quantile(nearest, MINOR / 2))
    low = max(distances[0], usual, distances[1] / 2**_MOST_OCTAVES)
    rings = max(int(OCTAVE * np.log2(distances[1] / low)), 2)
    radii = low * 2 ** ((np.arange(rings) + 0.5) / OCTAVE)
    pairs = [
        _pairs(points, foci, weights, radii[first : first + OCTAVE], turn)
        for first in range(0, rings, OCTAVE)
    ]
    some = points[: min(foci, _RAY_FOCI)]
    ground = _ground(some, radii, area, turn) * weights[: len(some)]
    own_axis = -float(halved(turn(some).sum())) if turn else 0.0
    return _Sample(points, foci, radii, pairs, ground, own_axis).table(*blocks_of(points, foci))


class _Pairs(NamedTuple):
    """Of some rings, weighted as if all were seen."""

    first: np.ndarray
    second: np.ndarray
    weight: np.ndarray
    ring: np.ndarray  # with a fraction, and from 1, since a pair may lie inside the first
    angle: np.ndarray  # in cells, likewise
    rings: int

    def cells(self, block: np.ndarray) -> np.ndarray:
        """The pairs inside each block, and those that join it to others."""
        first, second = block[self.first], block[self.second]
        shape = 2, block.max() + 1, self.rings + 3, len(ANGLES)
        apart = np.flatnonzero(first != second)
        rows = np.r_[np.arange(len(first)), apart]  # a pair that joins two blocks is in both
        part = np.r_[first, second[apart] + shape[1]]
        part[apart] += shape[1]
        # Each pair is shared among the four cells round it, so that no edge of a cell is felt.
        (ring, outward), (angle, onward) = (np.divmod(v[rows], 1) for v in (self.ring, self.angle))
        ring, angle = part * shape[2] + ring.astype(np.intp), angle.astype(np.intp)
        weight, sums = self.weight[rows], np.zeros(np.prod(shape))
        for step, radial in enumerate((weight * (1 - outward), weight * outward)):
            for beyond, angular in enumerate((1 - onward, onward)):
                cell = (ring + step) * len(ANGLES) + (angle + beyond) % len(ANGLES)
                sums += np.bincount(cell, radial * angular, len(sums))
        return sums.reshape(shape)[:, :, 1 : self.rings + 1]


class _Sample(NamedTuple):
    """What a table is summed from, with any blocks."""

    points: np.ndarray
    foci: int
    radii: np.ndarray
    pairs: list[tuple[_Pairs, float]]  # by octave, with their `unit`
    ground: np.ndarray  # by ring and angle, and then by the first foci
    own_axis: float  # the mean direction from which angles are measured

    def table(self, block: np.ndarray, variation: Variation) -> FryTable:
        inside, joining = np.concatenate([pairs.cells(block) for pairs, _ in self.pairs], axis=2)
        counts, touching = _with_total(inside + joining / 2), _with_total(inside + joining)
        member = np.eye(block.max() + 1)[block[: self.ground.shape[2]]]
        exposure = _with_total(np.tensordot(member, self.ground, (0, 2)))
        unit = np.concatenate([np.full(pairs.rings, unit) for pairs, unit in self.pairs])
        return FryTable(self.radii, counts, touching, exposure, unit, block, variation, self)


def _weights(points: np.ndarray, foci: int, shape: complex) -> np.ndarray:
    """Lower for the more crowded half, so that one dense clump cannot rule."""
    turned = (points - points[0]) @ (1, 1j) * np.exp(-0.5j * np.angle(shape))
    squeezed = np.column_stack([turned.real / np.exp(abs(shape)), turned.imag])
    rank = min(CROWD, len(points) // 2) + 1
    room = cKDTree(squeezed, balanced_tree=False).query(squeezed, [rank])[0][:, 0]
    return np.minimum(room / np.median(room[:foci]), 1)


def _pairs(
    points: np.ndarray, foci: int, weights: np.ndarray, radii: np.ndarray, turn: Turn | None
) -> tuple[_Pairs, float]:
    """Those of some rings, and their `unit`."""
    reach = radii[-1] * 2 ** (1 / OCTAVE)
    pairs, looking, seen = sample_pairs(points, foci, reach, max(SAMPLE, foci))
    pairs = pairs[pairs["v"] > radii[0] * 2 ** (-1 / OCTAVE)]
    mutual = (pairs["i"] < seen) & (pairs["j"] < looking)
    once = ~mutual | (pairs["i"] < pairs["j"])
    first, second = pairs["i"][once], pairs["j"][once]
    weight = weights[first] * weights[second] * (1 + mutual[once])
    weight = weight * len(points) * foci / (seen * looking)

    unit = float(weight @ weight / weight.sum()) if len(weight) else 1.0
    offsets = as_complex(points[second] - points[first])
    if turn:
        turns = turn((points[first] + points[second]) / 2)
        offsets, weight = offsets * np.exp(0.5j * np.angle(turns)), weight * (turns != 0)
    ring = OCTAVE * np.log2(np.abs(offsets) / radii[0]).clip(-1 / OCTAVE) + 1
    angle = np.angle(offsets) / np.pi * len(ANGLES)
    return _Pairs(first, second, weight, ring, angle, len(radii)), unit


def _ground(foci: np.ndarray, radii: np.ndarray, area: StudyArea, turn: Turn | None) -> np.ndarray:
    """The ground in each cell round the foci, by Rosenberg's (2004) rays."""
    limits = np.r_[radii, radii[-1] * 2 ** (1 / OCTAVE)] / 2 ** (0.5 / OCTAVE)
    areas = area.crossings(len(ANGLES), cast=False).sector_areas(foci, limits)
    if area.intensity:
        rays = unit_vectors(np.r_[ANGLES, ANGLES + 180])[:, None]
        for ring, radius in zip(areas, radii):
            found = area.intensity.at((foci + radius * rays).reshape(-1, 2)).reshape(2, *ring.shape)
            ring[:] = found.sum(axis=0) * (2 ** (1 / OCTAVE) - 2 ** (-1 / OCTAVE)) * radius**2
    if turn:
        turns = turn(foci)
        cells = np.arange(len(ANGLES))[:, None] - np.angle(turns, True) / 2 / ANGLES[1]
        cells = cells.round().astype(int)[None] % len(ANGLES)
        areas = np.take_along_axis(areas, cells, axis=1) * (turns != 0)
    return areas.clip(0)


def _with_total(parts: np.ndarray) -> np.ndarray:
    return np.concatenate([parts.sum(axis=0, keepdims=True), parts])
