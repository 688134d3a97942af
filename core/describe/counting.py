"""Counting a pattern's pairs, and the ground round its points, into the table of the Fry plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..area import StudyArea
from ..arrays import as_complex, unit_vectors
from ..axes import halved
from ..inference.variation import Variation
from ..pairs.neighbours import SAMPLE, sample_pairs
from ..pairs.rings import Turn
from ..parallel import parallel_map
from ..progress import Progress
from .blocks import blocks_of
from .fry import ANGLES, CROWD, MINOR, OCTAVE, FryTable, with_total

_INNERMOST = 0.35  # of the usual distance to a nearest neighbour, so that a hole's inside is seen
_MOST_OCTAVES = 12
_RAY_FOCI = 640
_BYTES_PER_FOCUS = 1200  # while an octave is counted
_KEPT_PAIRS = 200_000  # of an octave, to be counted again in other blocks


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
    some = points[: min(foci, _RAY_FOCI)]
    mean_turn = turn(some).mean().conjugate() if turn else 1
    weights = _weights(points, foci, shape * mean_turn)
    usual = min(_INNERMOST * np.median(nearest), np.quantile(nearest, MINOR / 2))
    low = max(distances[0], usual, distances[1] / 2**_MOST_OCTAVES)
    rings = max(int(OCTAVE * np.log2(distances[1] / low)), 2)
    radii = low * 2 ** ((np.arange(rings) + 0.5) / OCTAVE)
    ground = (_ground(some, radii, area, turn) * weights[: len(some)]).transpose(2, 0, 1).copy()
    block, variation = blocks_of(points, foci)

    def count(own: np.ndarray, _: Progress) -> tuple[np.ndarray, _Pairs, np.ndarray]:
        pairs, unit = _pairs(tree, foci, weights, own, turn)
        return pairs.cells(block), pairs.thinned(), np.full(len(own), unit)

    starts = np.arange(OCTAVE, rings, OCTAVE)
    if foci < len(points):  # a window's inner octaves hold so few pairs that they are taken as one
        starts = starts[radii[starts] > np.median(tree.query(some[:CROWD], [2 * CROWD])[0])]
    octaves = np.split(radii, starts)
    cells, kept, units = zip(*parallel_map(count, octaves, footprint=_BYTES_PER_FOCUS * foci))
    unit = np.concatenate(units)
    sample = _Sample(points, foci, radii, unit, kept, ground, float(halved(mean_turn)))
    return sample.table(cells, block, variation)


class _Pairs(NamedTuple):
    """Of some rings, weighted as if all were seen."""

    first: np.ndarray
    second: np.ndarray
    weight: np.ndarray
    ring: np.ndarray  # with a fraction, and from 1, since a pair may lie inside the first
    angle: np.ndarray  # in cells, likewise
    rings: int

    def thinned(self) -> _Pairs:
        every = len(self.first) // _KEPT_PAIRS + 1
        first, second, weight, ring, angle = (each[::every].copy() for each in self[:5])
        return _Pairs(first, second, every * weight, ring, angle, self.rings)

    def cells(self, block: np.ndarray) -> np.ndarray:
        """The pairs inside each block, and those that join it to others."""
        first, second = block[self.first], block[self.second]
        shape = 2, block.max() + 1, self.rings + 3, len(ANGLES)
        apart = np.flatnonzero(first != second)
        rows = np.r_[np.arange(len(first)), apart]  # a pair that joins two blocks is in both
        part = np.r_[first, second[apart] + shape[1]]
        part[apart] += shape[1]
        # Each pair is shared among the four cells round it, so that no edge of a cell is felt.
        exact = self.ring[rows], self.angle[rows]
        ring, angle = map(np.floor, exact)
        outward, onward = exact[0] - ring, exact[1] - angle
        ring, angle = part * shape[2] + ring.astype(np.intp), angle.astype(np.intp)
        weight, sums = self.weight[rows], np.zeros(np.prod(shape))
        columns = [np.arange(len(ANGLES)).take(angle + beyond, mode="wrap") for beyond in (0, 1)]
        for step, radial in enumerate((weight * (1 - outward), weight * outward)):
            for column, angular in zip(columns, (1 - onward, onward)):
                cell = (ring + step) * len(ANGLES) + column
                sums += np.bincount(cell, radial * angular, len(sums))
        return sums.reshape(shape)[:, :, 1 : self.rings + 1]


class _Sample(NamedTuple):
    """What a table is summed from, with any blocks."""

    points: np.ndarray
    foci: int
    radii: np.ndarray
    unit: np.ndarray
    pairs: Sequence[_Pairs]  # by octave
    ground: np.ndarray  # by each of the first foci, ring and angle
    own_axis: float  # the mean direction from which angles are measured

    def in_strips(self, axis: float) -> FryTable:
        across = unit_vectors(self.own_axis + axis + 90)[:, None]
        block, variation = blocks_of(self.points @ across, self.foci)
        if not variation.freedom:  # one exact line is one strip, so it is cut along its length
            block, variation = blocks_of(self.points, self.foci)
        return self.table([pairs.cells(block) for pairs in self.pairs], block, variation)

    def table(
        self, cells: Sequence[np.ndarray], block: np.ndarray, variation: Variation
    ) -> FryTable:
        inside, joining = np.concatenate(cells, axis=2)
        counts, touching = with_total(inside + joining / 2), with_total(inside + joining)
        own = block[: len(self.ground)]
        grounds = [self.ground[own == each].sum(axis=0) for each in range(block.max() + 1)]
        exposure = with_total(np.array(grounds))
        sums = counts, touching, exposure, self.unit
        return FryTable(self.radii, *sums, block, variation, self.in_strips)


def _weights(points: np.ndarray, foci: int, shape: complex) -> np.ndarray:
    """Lower for the more crowded half, so that one dense clump cannot rule."""
    turned = (points - points[0]) @ (1, 1j) * np.exp(-0.5j * np.angle(shape))
    squeezed = np.column_stack([turned.real / np.exp(abs(shape)), turned.imag])
    rank = min(CROWD, len(points) // 2) + 1
    room = cKDTree(squeezed, balanced_tree=False).query(squeezed, [rank])[0][:, 0]
    return np.minimum(room / np.median(room[:foci]), 1)


def _pairs(
    tree: cKDTree, foci: int, weights: np.ndarray, radii: np.ndarray, turn: Turn | None
) -> tuple[_Pairs, float]:
    """Those of some rings, and their `unit`."""
    points, reach = tree.data, radii[-1] * 2 ** (1 / OCTAVE)
    pairs, looking, seen = sample_pairs(points, foci, reach, max(SAMPLE, foci), tree)
    first, second = pairs["i"], pairs["j"]
    mutual = (first < seen) & (second < looking)
    (once,) = (
        (pairs["v"] > radii[0] * 2 ** (-1 / OCTAVE)) & (~mutual | (first < second))
    ).nonzero()
    first, second = first[once], second[once]
    weight = weights[first] * weights[second] * (1 + mutual[once])
    weight = weight * len(points) * foci / (seen * looking)

    unit = float((weight**2).sum() / weight.sum()) if len(weight) else 1.0
    offsets = as_complex(points.take(second, axis=0) - points.take(first, axis=0))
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
        cells = cells.round().astype(int) % len(ANGLES) * len(foci) + np.arange(len(foci))
        areas = areas.reshape(len(radii), -1).take(cells, axis=1) * (turns != 0)
    return areas.clip(0)
