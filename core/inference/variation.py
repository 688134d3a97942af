"""How far a sum may stray by chance, judged from its own variation across the ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

PIECES = 64


@dataclass(frozen=True, eq=False)
class Variation:
    """Of sums over pieces of ground with these `centres`, which may have any dimension."""

    centres: np.ndarray

    def covariance(self, parts: np.ndarray) -> tuple[np.ndarray, float]:
        """Of the sums of `parts`, by quantity and piece, and its degrees of freedom.

        The parts are residuals: what the estimate itself explains has been taken out of each.
        """
        apart = np.linalg.norm(self.centres[:, None] - self.centres, axis=2)
        count = len(apart)
        centring = np.eye(count) - 1 / count
        near = np.exp(-apart / (0.15 * apart.mean()))
        waves = np.linalg.eigh(centring @ near @ centring)[1][:, -min(16, count - 1) :]
        amplitudes = np.atleast_2d(parts) @ waves
        return amplitudes @ amplitudes.T * count / waves.shape[1], float(waves.shape[1])

    def margin(self, parts: np.ndarray, alpha: float) -> float:
        """Half the interval of the sum of one quantity's `parts`."""
        variance, freedom = self.covariance(parts)
        return float(stdtrit(freedom, 1 - alpha / 2) * np.sqrt(variance[0, 0]))
