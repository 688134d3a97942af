"""How far a sum may stray by chance, judged from its own variation across the ground.

The ground is cut into pieces, and the sum into their parts. Waves that are slow across the pieces
vary by chance much as the sum does, whatever made the pattern, but a direction that is the same
everywhere adds nothing to them. The waves are those of Müller and Watson (arXiv 2102.09353).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eig_banded
from scipy.spatial.distance import cdist
from scipy.special import stdtrit

from .. import compiled
from ..arrays import ratio, times

PIECES = 64
USUAL_LIMIT = 3.2  # of a significant score. The replicates' own would change with the seed.

_SLOW, _SLOWEST, _FEWEST = 24, 8, 4  # waves. Faster ones would miss the correlation in a clump.
# A sum's variance grows by so many times the squared correlation of its nearest and widest rings.
# It is what holds a test's level on lines that cross the whole plot.
_LONG = 12.0
# Patches with an axis each make the slowest waves far greater than the fast ones. These are the
# ratios that mere clumps give, in one band and on average over all, and the most that each may add.
_IN_A_BAND, _IN_ALL_BANDS = 1.4, 2.5
_MOST_BY_ONE, _MOST_BY_ALL = 2.5, 10.0
_EXACT = 1e-6  # keeps a score finite where the parts do not vary at all
# Correlation between neighbouring pieces swells a sum by about so much more than its slowest waves,
# if it is 0.03 on average over all pairs of pieces. That is Müller and Watson's bound.
_NEIGHBOURLY = 1.25
_TINY = 1e-30  # in single precision too
_CUT_POINTS = 4096  # a sample of so many places the cuts


@dataclass(frozen=True, eq=False)
class Pieces:
    """Ground that is halved again and again across its longer side, between equal numbers."""

    cuts: np.ndarray  # by node of the tree, from 1: the axis and place of its cut
    numbers: np.ndarray  # by leaf: its piece
    centres: np.ndarray

    @classmethod
    def among(cls, points: np.ndarray, most: int = PIECES) -> Pieces:
        """Up to `most`, a power of 2. The `points`, of any dimension, must be in random order."""
        points = np.ascontiguousarray(points[:_CUT_POINTS], float)
        halved = loops.halved if (loops := compiled.load("pieces")) else _halved_in_numpy
        cuts, leaves = halved(points, int(np.log2(max(min(most, len(points)), 2))))
        counts = np.bincount(leaves, minlength=len(cuts))
        sums = np.array([np.bincount(leaves, each, len(cuts)) for each in points.T])
        held = counts > 0  # an empty leaf goes with the one before it
        return cls(cuts, np.maximum(held.cumsum() - 1, 0), (sums[:, held] / counts[held]).T)

    def __len__(self) -> int:
        return len(self.centres)

    def of(self, places: np.ndarray) -> np.ndarray:
        """The piece in which each lies."""
        if loops := compiled.load("pieces"):
            return self.numbers[loops.leaves(np.ascontiguousarray(places, float), self.cuts)]
        return self.numbers[_leaves_in_numpy(places, self.cuts, 0, len(self.cuts))]


class Forest:
    """The `Pieces` of several patterns, numbered one after another."""

    def __init__(self, trees: Sequence[Pieces]) -> None:
        self._trees, self._size = trees, max(len(tree.cuts) for tree in trees)
        # A shallower tree goes on with cuts that nothing passes.
        self._cuts = np.full((len(trees), self._size, 2), (0, np.inf))
        numbers, first = [], 0
        for cuts, tree in zip(self._cuts, trees):
            cuts[: len(tree.cuts)] = tree.cuts
            numbers.append(first + np.repeat(tree.numbers, self._size // len(tree.cuts)))
            first += len(tree)
        self._numbers, self._count = np.concatenate(numbers), first

    def __len__(self) -> int:
        return self._count

    def of(self, places: np.ndarray, owner: np.ndarray | None) -> np.ndarray:
        """The piece in which each lies, among those of its `owner`. One tree needs none."""
        if owner is None:
            return self._trees[0].of(places)
        cuts = self._cuts.reshape(-1, 2)
        return self._numbers[_leaves_in_numpy(places, cuts, owner * self._size, self._size)]


@dataclass(frozen=True, eq=False)
class Variation:
    """Of sums over two or more pieces with these `centres`, which may have any dimension."""

    centres: np.ndarray

    @property
    def freedom(self) -> int:
        """Of a `covariance`: how many waves are slow."""
        return min(_SLOW, max(len(self.centres) // 2, _FEWEST), len(self.centres) - 1)

    def covariance(self, parts: np.ndarray) -> np.ndarray:
        """Of the sums of `parts`, by quantity and piece."""
        amplitudes = np.atleast_2d(parts) @ self._waves[:, -self.freedom :]
        return amplitudes @ amplitudes.T * _NEIGHBOURLY * len(self.centres) / self.freedom

    def margin(self, parts: np.ndarray, alpha: float) -> float:
        """Half the interval of the sum of one quantity's `parts`."""
        return float(stdtrit(self.freedom, 1 - alpha / 2) * np.sqrt(self.covariance(parts)[0, 0]))

    def scores(
        self,
        parts: np.ndarray,
        weights: np.ndarray,
        allowance: float = 1,
        close: np.ndarray | bool = False,
    ) -> np.ndarray:
        """The sums of complex `parts`, along their last axis, in about standard normal errors.

        The first axis is of bands. The slow waves show a sum's variance, which is multiplied by
        the `allowance`. Bands that are `close`, of pairs too short to join pieces, use them all.
        """
        seen, close = self._seen(parts, weights), np.reshape(close, (-1, *[1] * (parts.ndim - 2)))
        plain = np.where(close, seen.every, seen.slow)
        own = np.minimum(np.maximum(seen.ratio / _IN_A_BAND, 1), _MOST_BY_ONE)
        # Chance may hide patches in the very band that they swell, so all the bands are asked too.
        # An axis that only turns steadily from one side to the other has no patches.
        shared = np.minimum(plain * seen.patchiness, _MOST_BY_ALL * seen.bent)
        variance = np.maximum(plain * allowance * np.where(close, 1, own), shared)

        waves = len(self.centres) - 1
        freedom = np.minimum(seen.freedom, np.where(close, waves, min(waves, _SLOW)))
        totals = parts.sum(axis=-1).astype(complex)
        power = totals.real**2 + totals.imag**2 + 1e-200
        return totals * np.sqrt(as_chi_square(power, variance, freedom) / power)

    def patchiness(self, parts: np.ndarray, weights: np.ndarray) -> float:
        """Over 1 if these bands' axes change from place to place more than clumps make them."""
        return float(self._seen(parts, weights).patchiness)

    def allowance(self, parts: np.ndarray, weights: np.ndarray) -> float:
        """For features so long that they swell a sum more than even its slowest waves.

        The first axis is of rings of distance, from the nearest. A long line strays from the mean
        in the same way in the nearest rings as in the widest, and chance does not.
        """
        left = parts - parts.sum(axis=-1, keepdims=True) * _shares(weights)
        rings = _of_length_one(left.reshape(len(parts), -1))
        near, wide = (_of_length_one(each.sum(axis=0)) for each in (rings[:-3], rings[-2:]))
        return 1 + _LONG * max(np.vdot(near, wide).real, 0) ** 2

    def _seen(self, parts: np.ndarray, weights: np.ndarray) -> _Seen:
        totals, shares = parts.sum(axis=-1, keepdims=True), _shares(weights)
        # A direction adds to each part in proportion to its weight, and that is no variation.
        turned = parts * np.exp(-1j * np.angle(totals))
        stack = np.array([turned.real - np.abs(totals) * shares, turned.imag, shares])
        sets = _sets(len(self.centres) - 1)
        along, across, steady = times(times(stack, self._waves) ** 2, sets)
        # Where few pieces have the weight, the waves show less than is due, and with less freedom.
        due = times(shares, self._waves**2 @ sets) - steady
        variances = ratio(np.array([along + across, across]), due)
        slowest, fast, slow, bent, every = (variances[..., each] for each in range(sets.shape[1]))
        # Two pieces may hold the two ends of the same pairs, so they count as one.
        freedom = np.maximum(0.5 / (_squares(shares) + 1e-9) - 1, 0)
        # A direction that is only stronger in some places varies along the sum, and not across it.
        return _Seen(slow[0], bent[0], every[0], ratio(slowest, fast).min(axis=0), freedom)

    @cached_property
    def _waves(self) -> np.ndarray:
        """By piece and wave, the slowest last: the eigenvectors of an exponential covariance."""
        apart = cdist(self.centres, self.centres)
        alike = np.exp(-apart / (apart.mean() or 1))
        means = alike.mean(axis=0)
        # The sum itself is the wave that is level. Its eigenvalue here is -1, so it comes first.
        centred = alike - means - means[:, None] + means.mean() - 1 / len(apart)
        # The solver for full matrices starts threads of its own, which fight the replicates'.
        diagonals = centred.take(_diagonals(len(apart)))
        return eig_banded(diagonals, lower=True, check_finite=False)[1][:, 1:]


def as_chi_square(power: Any, variance: Any, freedom: Any) -> Any:
    """A complex sum's squared size over its variance is Fisher's F. This is as rare as that."""
    return 2 * freedom * np.log1p(power / (variance * freedom + _EXACT * power))


def luck(score: float, limit: float = USUAL_LIMIT) -> float:
    """A `score` that only just passes makes its angle look surer, by this factor in variance."""
    return max(score / float(np.sqrt(max(score**2 - limit**2, 0) + 1)), 1)


class _Seen(NamedTuple):
    """What the waves show of some sums, by band. The first three are variances."""

    slow: np.ndarray
    bent: np.ndarray  # in the slow waves that are not a mere slope
    every: np.ndarray
    ratio: np.ndarray  # of the slowest waves to the fast ones, or 0 if there are too few
    freedom: np.ndarray

    @property
    def patchiness(self) -> np.ndarray:
        """From the bands whose weight is well spread."""
        spread = self.freedom > _SLOWEST
        mean = (self.ratio * spread).sum(axis=0) / np.maximum(spread.sum(axis=0), 1)
        return (mean / _IN_ALL_BANDS) ** 3


@cache
def _sets(waves: int) -> np.ndarray:
    """By wave: whether it is among the slowest, the fast, and the three sets of `_Seen`."""
    rank = np.arange(waves, 0, -1)
    fast, slow = (rank > _SLOW) & (waves >= 2 * _SLOW), rank <= _SLOW
    return 1.0 * np.array([rank <= _SLOWEST, fast, slow, slow & (rank > 2), rank > 0]).T


@cache
def _diagonals(size: int) -> np.ndarray:
    """Where the lower ones lie in a flat square matrix. What runs off its edge is not read."""
    rows = np.arange(size)
    return (rows[:, None] + rows) % size * size + rows


def _shares(weights: np.ndarray) -> np.ndarray:
    return weights / (weights.sum(axis=-1, keepdims=True) + _TINY)


def _squares(rows: np.ndarray) -> np.ndarray:
    """Their sums along the last axis, real and imaginary together."""
    flat = np.ascontiguousarray(rows).view(rows.real.dtype)
    return np.einsum("...i,...i", flat, flat)


def _of_length_one(rows: np.ndarray) -> np.ndarray:
    return rows / np.sqrt(_squares(rows)[..., None] + _TINY)


def _leaves_in_numpy(places: np.ndarray, cuts: np.ndarray, first: Any, size: int) -> np.ndarray:
    """Each place goes down the tree of that `size` whose `cuts` begin at its own `first`."""
    flat, node = places.T.ravel(), np.ones(len(places), np.intp)
    starts, limits = cuts[:, 0].astype(np.intp) * len(places), np.ascontiguousarray(cuts[:, 1])
    rows = np.arange(len(places))
    for _ in range(size.bit_length() - 1):
        own = first + node
        node += node + (flat.take(starts.take(own) + rows) > limits.take(own))
    return first + node - size


def _halved_in_numpy(points: np.ndarray, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """The cuts, and each point's leaf."""
    rows, node = np.arange(len(points)), np.ones(len(points), np.intp)
    cuts = np.zeros((2**levels, 2))
    for _ in range(levels):
        # The rows are kept in order of node.
        first = np.concatenate([[0], (node[1:] != node[:-1]).nonzero()[0] + 1])
        own, last = node[first], np.append(first[1:], len(points)) - 1
        places = points.take(rows, axis=0)
        sides = np.maximum.reduceat(places, first) - np.minimum.reduceat(places, first)
        cuts[own, 0] = sides.argmax(axis=1)
        along = points[rows, cuts[node, 0].astype(np.intp)]
        order = np.lexsort((along, node))
        rows, along, middle = rows[order], along[order], (first + last) // 2
        cuts[own, 1] = (along[middle] + along[np.minimum(middle + 1, last)]) / 2
        # If most points tie for the highest place, as on two transects, the cut goes below them.
        if (tied := (cuts[own, 1] == along[last]) & (along[first] < along[last])).any():
            below = np.maximum.reduceat(np.where(along < cuts[node, 1], along, -np.inf), first)
            cuts[own[tied], 1] = (below + along[last])[tied] / 2
        node = 2 * node + (along > cuts[node, 1])
    return cuts, node[rows.argsort()] - 2**levels
