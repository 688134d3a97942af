"""Fitting a spectrum that is the same in every direction, without being misled by one that is not.

Rows of points put their power on one line through the periodogram. An ordinary fit would spread
that power over all directions, and the null would then be clustered enough to hide the rows. So
each ordinate counts for at most a few times the fitted value, with the correction that keeps the
fit unbiased when the ordinates really are exponential, as they are under isotropy.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..area.grid import Grid

_CLIP = 3.0
_RING_GROWTH = 1.12


@dataclass(frozen=True)
class Rings:
    """Periodogram ordinates, grouped into rings of nearly equal wavenumber."""

    power: np.ndarray
    ring: np.ndarray
    size: np.ndarray  # ordinates in each ring
    wavenumber: np.ndarray  # radians per unit length

    def fit(self, model: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        """The spectrum by ring. ``model(means, spectrum)`` improves a spectrum from ring means."""
        spectrum = self.means()
        for _ in range(12):
            spectrum = model(self.means(spectrum), spectrum)
        return spectrum

    def means(self, spectrum: np.ndarray | None = None) -> np.ndarray:
        """Each ring's mean, clipped with respect to `spectrum` if there is one."""
        power = self.power
        if spectrum is not None:
            power = np.minimum(power, _CLIP * spectrum[self.ring]) / (1 - np.exp(-_CLIP))
        return np.bincount(self.ring, power) / self.size


def rings_of(residuals: np.ndarray, grid: Grid, scale: float) -> Rings:
    """The periodogram of `residuals`, divided by `scale`."""
    east, north = grid.wavenumbers(grid.shape)
    independent = (east > 0) | (north > 0)
    power = (np.abs(np.fft.rfft2(residuals)) ** 2)[independent] / scale
    wavenumber = np.hypot(east, north)[independent]
    steps = np.log(wavenumber / wavenumber.min()) / np.log(_RING_GROWTH)
    _, ring, size = np.unique(np.round(steps), return_inverse=True, return_counts=True)
    return Rings(power, ring, size, np.bincount(ring, wavenumber) / size)
