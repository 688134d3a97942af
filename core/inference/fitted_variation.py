"""A sum's variation across the ground, where no replicates are needed to say what chance gives.

The pieces' parts are taken as normal, with a correlation that falls with distance. Its share,
range and smoothness are not known, so tests and intervals are averaged over them, each weighted by
its restricted likelihood (Handcock and Stein 1993).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh, null_space
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from scipy.special import fdtrc, softmax, stdtr, stdtrit

from .variation import PIECES, Pieces, Variation

# Of correlation: its range, in mean distances between pieces, and whether it is rough or smooth.
_KINDS = [(1 / 8, 1), (1 / 4, 1), (1 / 2, 1), (3 / 4, 1), (1 / 8, 2), (1 / 4, 2), (1 / 2, 2)]
_SHARES = np.array([0, 0.25, 0.5, 0.75, 0.95])  # of a part's variance, that is correlated
_PRIOR = np.log([4, 1, 1, 1, 1])  # of each share: as likely to be none as some


def pieces_of(points: np.ndarray, most: int = PIECES) -> tuple[np.ndarray, np.ndarray]:
    """Each point's piece of the ground, and the pieces' centres."""
    if len(points) <= most:
        centres, piece = np.unique(points, axis=0, return_inverse=True)
        return piece.ravel(), centres
    pieces = Pieces.among(np.random.default_rng(0).permutation(points), most)
    return pieces.of(points), pieces.centres


@dataclass(frozen=True, eq=False)
class FittedVariation(Variation):
    """Arrays are by piece, last.

    Any multiple of a row of `steady` in the parts is an effect, and no variation. `scales` are in
    proportion to the parts' standard deviations. A `contrast` weights the parts in a sum.
    """

    steady: np.ndarray
    scales: np.ndarray

    @property
    def freedom(self) -> int:
        return len(self.centres) - len(np.atleast_2d(self.steady))

    def margin(self, parts: np.ndarray, alpha: float, contrast: np.ndarray | float = 1) -> float:
        if self.freedom < 1:
            return np.inf
        chances, covariances = self._models(parts[None], self._rows(contrast))
        errors = np.sqrt(covariances[:, 0, 0])
        widest = 2 * stdtrit(self.freedom, 1 - alpha / 2)

        def excess(share: float) -> float:
            return 2 * chances @ stdtr(self.freedom, -share * errors.max() / errors) - alpha

        return float(brentq(excess, 0, widest) * errors.max())

    def p_value(
        self, parts: np.ndarray, contrasts: np.ndarray | float = 1, sums: np.ndarray | None = None
    ) -> float:
        """That the sums of `parts`, by quantity, are all chance. Other `sums` may vary as those."""
        if self.freedom < 1:
            return np.nan
        parts, rows = np.atleast_2d(parts), self._rows(contrasts)
        sums = parts @ rows.T if sums is None else np.reshape(sums, (-1, len(rows)))
        chances, covariances = self._models(parts, rows)
        sizes = np.einsum("qa,mab,qb->m", sums, np.linalg.pinv(covariances), sums)
        tails = fdtrc(sums.size, len(parts) * self.freedom, sizes / sums.size)
        return float(np.clip(chances @ tails, np.finfo(float).tiny, 1))

    def has_large_patches(self, parts: np.ndarray) -> bool:
        """Whether the `parts` are mostly correlated, and about as far as any model here allows."""
        if self.freedom < 1:
            return False
        chances = self._models(parts, self._rows(1))[0].reshape(len(_KINDS), -1)
        return bool(chances[np.array(_KINDS)[:, 0] >= 1 / 2][:, _SHARES > 1 / 2].sum() > 1 / 2)

    def _rows(self, contrasts: np.ndarray | float) -> np.ndarray:
        return np.atleast_2d(contrasts * np.ones(len(self.centres)))

    def _models(self, parts: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By range and share: its probability, and the covariance of the sums with those `rows`."""
        alike, values, waves = self._spectra
        parts, rows, shares = parts / self._scales, rows * self._scales, _SHARES[:, None]
        powers = np.mean((parts @ waves) ** 2, axis=1)[:, None]
        expected = 1 - shares + shares * values[:, None]
        # Parts that do not vary at all are still known only to the precision of the numbers.
        variances = np.mean(powers / expected, axis=2) + 1e-18 * np.mean(parts**2) + 1e-200
        logs = np.log(expected).sum(axis=2) + self.freedom * np.log(variances)
        mixed = (1 - shares[..., None]) * (rows @ rows.T)
        mixed = mixed + shares[..., None] * (rows @ alike @ rows.T)[:, None]
        covariances = (variances[..., None, None] * mixed).reshape(-1, len(rows), len(rows))
        return softmax(_PRIOR - len(parts) / 2 * logs).ravel(), covariances

    @cached_property
    def _scales(self) -> np.ndarray:
        return np.maximum(self.scales / (self.scales.max() or 1), 1e-6)

    @cached_property
    def _spectra(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By range: the correlations, and the variances and shapes of waves that are not steady."""
        apart = cdist(self.centres, self.centres)
        apart = apart / (apart.mean() or 1)
        alike = np.array([np.exp(-((apart / reach) ** power)) for reach, power in _KINDS])
        steady = np.atleast_2d(self.steady) / self._scales
        free = null_space(steady / (np.abs(steady).max(axis=1, keepdims=True) + 1e-300))
        free = free[:, : self.freedom]
        values, vectors = zip(*(eigh(free.T @ each @ free) for each in alike))
        return alike, np.array(values), free @ np.array(vectors)
