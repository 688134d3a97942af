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


def rings_of(power: np.ndarray, grid: Grid, shape: tuple[int, int]) -> Rings:
    """Group `power`, a half spectrum from an ``rfft2`` of this `shape`."""
    east, north = grid.wavenumbers(shape)
    independent = (east > 0) | (north > 0)
    wavenumber = np.hypot(east, north)[independent]
    steps = np.round(np.log(wavenumber / wavenumber.min()) / np.log(_RING_GROWTH)).astype(int)
    sizes = np.bincount(steps)
    ring, size = (np.cumsum(sizes > 0) - 1)[steps], sizes[sizes > 0]
    return Rings(power[independent], ring, size, np.bincount(ring, wavenumber) / size)
