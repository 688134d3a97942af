"""The classical statistics of directions, which take each as independent (Fisher 1993)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import i0e, i1e, ndtri

MOST_CONCENTRATED = 1e6


@dataclass(frozen=True)
class Classical:
    """Angles are in degrees. Axes are doubled first, and the angles that result are halved.

    Attributes
    ----------
    resultant
        The length of the mean unit vector: 0 for no mean direction, and 1 if all are the same.
    kappa
        The concentration of a von Mises distribution, by maximum likelihood.
    deviation
        The circular standard deviation.
    half_width
        Of the mean's interval, from the circular dispersion.
    p_value
        Of Rayleigh's test.
    count
        The number of directions, or with weights Kish's effective number.
    """

    mean: float
    resultant: float
    kappa: float
    deviation: float
    half_width: float
    p_value: float
    count: float

    @classmethod
    def of(cls, degrees: np.ndarray, weights: np.ndarray, turn: float, alpha: float) -> Classical:
        """For angles that repeat after a `turn` of 180 or 360.

        >>> round(Classical.of(np.array([170.0, 30.0]), np.ones(2), 180, 0.05).mean)
        10
        """
        units, back = np.exp(2j * np.pi * degrees / turn), turn / (2 * np.pi)
        first, count = np.average(units, weights=weights), effective(weights)
        resultant, mean = float(np.clip(abs(first), 1e-300, 1)), float(np.angle(first))
        across = np.average((units * np.exp(-1j * mean)).imag ** 2, weights=weights)
        sine = ndtri(1 - alpha / 2) * np.sqrt(across / count) / resultant
        return cls(
            round(mean * back, 9) % turn,
            resultant,
            float(concentration(np.array(resultant))),
            float(np.sqrt(abs(2 * np.log(resultant))) * back),
            float(np.arcsin(sine) * back) if sine < 1 else turn / 2,
            _rayleigh(resultant, count),
            count,
        )


def effective(weights: np.ndarray) -> float:
    return float(weights.sum() ** 2 / np.sum(weights**2))


def concentration(resultants: np.ndarray) -> np.ndarray:
    """The von Mises kappa that has each mean resultant length, by Newton's method."""
    lengths = np.clip(resultants, 1e-9, 1 - 1 / (2 * MOST_CONCENTRATED))
    kappa = lengths * (2 - lengths**2) / (1 - lengths**2)
    for _ in range(3):
        own = i1e(kappa) / i0e(kappa)
        kappa = kappa - (own - lengths) / (1 - own**2 - own / kappa)
    return kappa


def _rayleigh(resultant: float, count: float) -> float:
    """With Greenwood and Durand's (1955) terms for under 50 directions."""
    z, terms = count * resultant**2, 1.0
    if count < 50:
        terms += (2 * z - z**2) / (4 * count)
        terms -= (24 * z - 132 * z**2 + 76 * z**3 - 9 * z**4) / (288 * count**2)
    return float(np.clip(np.exp(-z) * terms, 0, 1))
