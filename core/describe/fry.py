"""The Fry (1979) plot as a table: pairs of points by distance and angle, in blocks of ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..area import StudyArea
from ..arrays import as_complex, ratio, unit_vectors
from ..axes import doubled
from ..inference.variation import Variation
from ..pairs.neighbours import SAMPLE, sample_pairs
from ..pairs.rings import Turn
from .blocks import blocks_of, variation_of

ANGLES = np.arange(0, 180, 3.0)
OCTAVE = 5  # rings to a doubling of distance
DOUBLED = doubled(ANGLES)
CROWD = 20  # a point's near neighbours, the farthest of which measures how crowded it is
DOUBT = 0.02  # the share of pairs that every model allows to lie anywhere
BEYOND = 4.0  # pairs are followed to so many times the distance at which something shows
MINOR = 0.1  # a share of the evidence that is too small to name

_INNERMOST = 0.35  # of the usual distance to a nearest neighbour, so that a hole's inside is seen
_MOST_OCTAVES = 12
# A pair that joins two blocks counts so much in each. At 1 its own noise would count twice, and at
# a half what it shares with the other pairs of its points would be missed.
_JOINING = 0.75
_RAY_FOCI = 640


@dataclass(frozen=True, eq=False)
class FryTable:
    """Arrays are by part, ring and angle. Part 0 has all pairs, and the rest those of each block.

    A pair belongs to the blocks of both its points.
    """

    radii: np.ndarray
    counts: np.ndarray
    exposure: np.ndarray  # what unrelated points would give, in this outline and any intensity
    unit: np.ndarray  # by ring: the variance of a count over its mean, if pairs were independent
    block: np.ndarray  # by point
    variation: Variation  # of sums over the blocks

    @property
    def blocks(self) -> int:
        return len(self.counts) - 1

    def within(self, blocks: np.ndarray) -> FryTable:
        """Of only the `blocks` that are true."""
        blocks = np.flatnonzero(blocks)  # the last few may be missing
        counts, exposure = (_with_total(v[1:][blocks]) for v in (self.counts, self.exposure))
        variation = Variation(self.variation.centres[blocks])
        return replace(self, counts=counts, exposure=exposure, variation=variation)

    @cached_property
    def folds(self) -> tuple[np.ndarray, np.ndarray]:
        """Counts and exposure of all the ground, and then without each block in turn."""
        counts = np.concatenate([self.counts[:1], self.counts[:1] - self.counts[1:]])
        exposure = np.concatenate([self.exposure[:1], self.exposure[:1] - self.exposure[1:]])
        return counts.clip(0), np.maximum(exposure, DOUBT * self.exposure[0])

    @cached_property
    def trust(self) -> np.ndarray:
        """By ring, one over the scatter of its pairs' angles from block to block.

        Two clumps that happen to lie in line make many pairs, but little evidence.
        """
        totals = self.counts.sum(axis=2, keepdims=True)
        waves = np.fft.rfft(self.counts - totals * shares(self.exposure))[1:, :, 1:5]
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
    block = blocks_of(points, weights, foci)

    counts, unit = np.zeros((block.max() + 2, rings, len(ANGLES))), np.ones(rings)
    for first in range(0, rings, OCTAVE):
        own = slice(first, first + OCTAVE)
        counts[:, own], unit[own] = _count(points, foci, weights, block, radii[own], turn)
    exposure = _exposure(points[: min(foci, _RAY_FOCI)], weights, block, radii, area, turn)
    exposure[1:] *= ratio(counts[1:].sum(axis=(0, 2)), counts[0].sum(axis=1)).clip(1)[:, None]
    return FryTable(radii, counts, exposure, unit, block, variation_of(points, block))


def _weights(points: np.ndarray, foci: int, shape: complex) -> np.ndarray:
    """Lower for the more crowded half, so that one dense clump cannot rule."""
    turned = (points - points[0]) @ (1, 1j) * np.exp(-0.5j * np.angle(shape))
    squeezed = np.column_stack([turned.real / np.exp(abs(shape)), turned.imag])
    rank = min(CROWD, len(points) // 2) + 1
    room = cKDTree(squeezed, balanced_tree=False).query(squeezed, [rank])[0][:, 0]
    return np.minimum(room / np.median(room[:foci]), 1)


def _count(
    points: np.ndarray,
    foci: int,
    weights: np.ndarray,
    block: np.ndarray,
    radii: np.ndarray,
    turn: Turn | None,
) -> tuple[np.ndarray, float]:
    """Some rings' counts, as if all pairs were seen, and their `unit`."""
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

    # Each pair is shared among the four cells round it, so that no edge of a cell is felt.
    ring, outward = np.divmod(OCTAVE * np.log2(np.abs(offsets) / radii[0]).clip(-1 / OCTAVE) + 1, 1)
    angle, onward = np.divmod(np.angle(offsets) / np.pi * len(ANGLES), 1)
    reached = len(radii) + 1  # with the ring inside the first, and later those beyond the last
    shape = block.max() + 1, reached + 2, len(ANGLES)
    apart = block[first] != block[second]
    ends = (first, weight), (first, weight * apart), (second, weight * apart)
    sums = np.zeros((len(ends), np.prod(shape)))
    for step, radial in enumerate((1 - outward, outward)):
        for beyond, angular in enumerate((1 - onward, onward)):
            cell = ((ring + step) * len(ANGLES) + (angle + beyond) % len(ANGLES)).astype(np.intp)
            for total, (end, share) in zip(sums, ends):
                cells = block[end] * shape[1] * shape[2] + cell
                total += np.bincount(cells, share * radial * angular, len(total))
    every, leaving, arriving = sums.reshape(-1, *shape)[:, :, 1:reached]
    parts = every - leaving + _JOINING * (leaving + arriving)
    return np.concatenate([every.sum(axis=0, keepdims=True), parts]), unit


def _exposure(
    foci: np.ndarray,
    weights: np.ndarray,
    block: np.ndarray,
    radii: np.ndarray,
    area: StudyArea,
    turn: Turn | None,
) -> np.ndarray:
    """The ground in each cell round the foci, by Rosenberg's (2004) rays."""
    limits = np.r_[radii, radii[-1] * 2 ** (1 / OCTAVE)] / 2 ** (0.5 / OCTAVE)
    areas = area.crossings(len(ANGLES)).sector_areas(foci, limits)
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
    member = (block[: len(foci)] == np.arange(block.max() + 1)[:, None]) * weights[: len(foci)]
    return _with_total(np.einsum("bf,raf->bra", member, areas.clip(0), optimize=True))


def _with_total(parts: np.ndarray) -> np.ndarray:
    return np.concatenate([parts.sum(axis=0, keepdims=True), parts])
