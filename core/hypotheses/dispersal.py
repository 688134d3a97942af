"""The dispersal kernel: a distribution of distances times, at each distance, one of directions.

Distances have Prentice's (1975) generalised F distribution. It includes the lognormal, gamma and
Weibull, and so the normal and exponential kernels, and the 2Dt and others with a power-law tail.
Directions have a von Mises distribution whose pull may change with distance. With further
harmonics it can have several peaks.
"""

from __future__ import annotations

import numpy as np
from scipy.special import betainc, expit

from ..arrays import as_pairs
from .surroundings import WAYS, Surroundings

HARMONICS = 3
# The parameters, in order: the logarithms of the number of points, the scale, the width of the log
# distances, and the lightness of their two tails. Then the x and y of the pull and of its change,
# and of each further harmonic.
ROUND, PULL, HIGHER = range(5), range(5, 9), range(9, 7 + 2 * HARMONICS)
# Normal priors keep finite what the data leave open.
MIDDLES = 0, 0, -0.5, 0.5, 1.25, *[0] * (HIGHER.stop - PULL.start)
SPREADS = 3, 2, 1, 1.5, 1.5, *[30] * (HIGHER.stop - PULL.start)

_WAVES = np.vstack([as_pairs(WAYS**m).T for m in (1, *range(1, HARMONICS + 1))])
_STEP = 1e-6


class Kernel:
    """Its `density` round a source is by cell. It is the product of `rings` and `ways`."""

    def __init__(self, around: Surroundings, values: np.ndarray) -> None:
        self.around, self.values = around, values
        self.rings = rings(around, values[None])[0]
        self.ways = ways(around, values)
        self.density = (self.ways * self.rings).ravel()

    def changes(self, count: int) -> np.ndarray:
        """The derivatives of the `density` by the first `count` parameters."""
        moved = rings(self.around, self.values[ROUND] + _STEP * np.eye(len(ROUND)))
        radial = (moved - self.rings)[:, None] / _STEP * self.ways
        waves = _WAVES[: count - len(ROUND)]
        angular = (waves[..., None] - (waves @ self.ways)[:, None]) * (self.ways * self.rings)
        angular[2:4] *= _outwards(self.around)
        return np.concatenate([radial, angular]).reshape(count, -1)


def rings(around: Surroundings, values: np.ndarray) -> np.ndarray:
    """By row of `values`, and ring: the density if all of its points fell in one sector."""
    level, scale, width, near, far = np.exp(values[:, ROUND].T[..., None])
    logs = np.log(around.edges / (scale * around.usual) + 1e-300) / width
    beyond = betainc(far, near, expit(np.log(far / near) - logs * np.sqrt(1 / near + 1 / far)))
    brood = level * around.count / len(around.sources.places)
    return brood * (np.abs(np.diff(beyond)) + 1e-12) / around.sizes[: len(around.radii)]


def ways(around: Surroundings, values: np.ndarray) -> np.ndarray:
    """By sector and ring: its share of the ring's points."""
    waves = values[PULL.start : HIGHER.stop, None] * _WAVES
    logs = waves.sum(axis=0)[:, None] + waves[2:4].sum(axis=0)[:, None] * (_outwards(around) - 1)
    shares = np.exp(np.maximum(logs - logs.max(axis=0), -50))
    return shares / shares.sum(axis=0)


def _outwards(around: Surroundings) -> np.ndarray:
    """By ring: 0 at the usual distance. It levels off, so that no pull grows without end."""
    return (around.radii - around.usual) / (around.radii + 2 * around.usual)
