"""How far a sum may stray by chance, judged from its own variation across the ground.

The ground is cut into pieces, and the sum into their parts. A share of the parts' variance is taken
to be correlated from piece to piece. The slow waves across the pieces then vary more than the fast
ones, which shows that share, and the sum varies more than either. The waves are those of Müller and
Watson (arXiv 2102.09353). They put a bound on the correlation, where this estimates it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from ..arrays import ratio

PIECES = 64

# The shares of the variance that may be correlated, which are equally likely before the data.
_SHARES = np.r_[0, 2.0 ** np.arange(-5, 1)][:, None]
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
        points = points[:_CUT_POINTS]
        levels = int(np.log2(max(min(most, len(points)), 2)))
        node, cuts = np.ones(len(points), np.intp), np.zeros((2**levels, 2))
        for _ in range(levels):
            own, first = np.unique(node, return_index=True)  # `points` are kept in order of node
            last = np.r_[first[1:], len(points)] - 1
            sides = np.maximum.reduceat(points, first) - np.minimum.reduceat(points, first)
            cuts[own, 0] = sides.argmax(axis=1)
            along = points[np.arange(len(points)), cuts[node, 0].astype(np.intp)]
            order = np.lexsort((along, node))
            points, along, middle = points[order], along[order], (first + last) // 2
            cuts[own, 1] = (along[middle] + along[np.minimum(middle + 1, last)]) / 2
            node = 2 * node + (along > cuts[node, 1])
        own, first, counts = np.unique(node, return_index=True, return_counts=True)
        numbers = own.searchsorted(np.arange(2**levels, 2 ** (levels + 1))).clip(max=len(own) - 1)
        return cls(cuts, numbers, np.add.reduceat(points, first) / counts[:, None])

    def __len__(self) -> int:
        return len(self.centres)

    def of(self, places: np.ndarray) -> np.ndarray:
        """The piece in which each lies."""
        node, rows = np.ones(len(places), np.intp), np.arange(len(places))
        axes, cuts = self.cuts[:, 0].astype(np.intp), self.cuts[:, 1]
        for _ in range(len(self.cuts).bit_length() - 1):
            node = 2 * node + (places[rows, axes[node]] > cuts[node])
        return self.numbers[node - len(self.cuts)]


@dataclass(frozen=True, eq=False)
class Variation:
    """Of sums over two or more pieces with these `centres`, which may have any dimension."""

    centres: np.ndarray

    def covariance(self, parts: np.ndarray) -> tuple[np.ndarray, float]:
        """Of the sums of `parts`, by quantity and piece, and its degrees of freedom.

        It is that of the likeliest share, which all the quantities have in common.
        """
        waves, scales = self._waves
        amplitudes = np.atleast_2d(parts) @ waves
        likeliest = self._fitted(amplitudes**2)[1].sum(axis=0).argmax()
        return (amplitudes * scales[likeliest]) @ amplitudes.T, float(waves.shape[1])

    def margin(self, parts: np.ndarray, alpha: float) -> float:
        """Half the interval of the sum of one quantity's `parts`."""
        variance, freedom = self.covariance(parts)
        return float(stdtrit(freedom, 1 - alpha / 2) * np.sqrt(variance[0, 0]))

    def scores(self, parts: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The sums of complex `parts`, by quantity and piece, over their errors.

        A direction would add to each part in proportion to its weight, and that is no variation.
        The scores are for ranking among those of replicates, which sets their level.
        """
        totals, waves = parts.sum(axis=1), self._waves[0]
        left = parts - totals[:, None] * ratio(weights, weights.sum(axis=1, keepdims=True))
        variances, fits = self._fitted((left.real @ waves) ** 2 + (left.imag @ waves) ** 2)
        fit = 4 * fits.mean(axis=0)
        chances = np.exp(fit - fit.max())
        variance, count = variances @ chances / chances.sum(), waves.shape[1]
        squares = 2 * count * np.log1p(np.abs(totals) ** 2 / variance / count)
        return np.sqrt(squares) * np.exp(1j * np.angle(totals))

    def _fitted(self, powers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By quantity and share: the variance of the sum, and the log likelihood of real waves."""
        scales = self._waves[1]
        variances = powers @ scales.T + 1e-200
        return variances, (np.log(scales).sum(axis=1) - scales.shape[1] * np.log(variances)) / 2

    @cached_property
    def _waves(self) -> tuple[np.ndarray, np.ndarray]:
        """By piece and wave. And by share and wave, how much its power says of the sum's."""
        apart = np.sqrt(sum((each[:, None] - each) ** 2 for each in self.centres.T))
        alike, count = np.exp(-apart / (apart.mean() or 1)), len(apart)
        means = alike.mean(axis=0)
        # The sum itself is the wave that is level. Its eigenvalue here is -1, so it comes first.
        powers, waves = np.linalg.eigh(alike - means - means[:, None] + means.mean() - 1 / count)
        of_sum, of_waves = (1 - _SHARES + _SHARES * each for each in (means.sum(), powers[1:]))
        return waves[:, 1:], of_sum / np.maximum(of_waves, 1e-9) * count / (count - 1)
