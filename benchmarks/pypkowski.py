"""The designs of Pypkowski, Sykulski and Martin (arXiv 2411.19633), whose axis runs north."""

from __future__ import annotations

import numpy as np
from pointrose.core.arrays import unit_vectors

from .families import cox
from .misleading import SQUARE

PUBLISHED: dict[str, dict[float, float]] = {
    "log-Gaussian": {1.0: 3.5, 0.8: 22, 0.6: 80, 0.4: 100},
    "lines": {1.0: 5, 0.8: 7, 0.6: 22, 0.4: 44},
}
"""The percentages rejected by the cylindrical K function, with the right null model."""


def log_gaussian(rng: np.random.Generator, a: float) -> np.ndarray:
    """400 points; exponential covariance of variance 3 and scale 0.03, under diag(a, 1 / a)."""
    return cox(SQUARE, 400, rng, lambda x, y: 3 * np.exp(-np.hypot(x / a, y * a) / 0.03))


def lines(rng: np.random.Generator, a: float) -> np.ndarray:
    """A length of 16 per unit area, with 25 points per unit length and a spread of 0.015."""
    count = rng.poisson(16 * 1.6)
    angles = 90 + np.degrees(rng.vonmises(0, 5 * (1 - np.exp(1 - 1 / a)), count))
    line = rng.integers(count, size=rng.poisson(25 * 1.6 * count))
    along, offsets = rng.uniform(-0.8, 0.8, (len(line), 1)), rng.uniform(-0.8, 0.8, (count, 1))
    across = rng.normal(offsets[line], 0.015)
    points = 0.5 + along * unit_vectors(angles[line]) + across * unit_vectors(angles[line] + 90)
    return points[SQUARE.contains(points)]


DESIGNS = {"log-Gaussian": log_gaussian, "lines": lines}
