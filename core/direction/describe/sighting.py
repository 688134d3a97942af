"""The exact direction of evenly spaced rows, with an interval from the jackknife."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...arrays import unit_vectors

_SLICES = 12  # along the rows, each left out in turn
_MAX_PLACES = 100_000
_SEARCH = 3.0  # degrees to each side


@dataclass(frozen=True, eq=False)
class Sighting:
    """Looks along points, in random order, for rows about `spacing` apart.

    Their sharpness is the power of the profile across them, near that wavelength.
    """

    points: np.ndarray
    spacing: float

    @property
    def places(self) -> np.ndarray:
        return self.points[:_MAX_PLACES] - self.points[0]

    def direction(self, start: float, alpha: float) -> tuple[float, float]:
        """The sharpest direction near `start`, and the half width of its interval."""
        from scipy.special import stdtrit

        along = self.places @ unit_vectors(start)
        # Turning by this much blurs the rows, from end to end, by a small part of their spacing.
        step = min(np.degrees(0.08 * self.spacing / np.ptp(along)), 0.5)
        count = min(int(_SEARCH / step), 15) + 1
        trials = start + step * np.arange(-count, count + 1)
        slices = np.argsort(np.argsort(along, kind="stable")) * _SLICES // len(along)
        sharpness = np.array([self._sharpness(trial, slices) for trial in trials])
        best = int(np.clip(sharpness[:, 0].argmax(), 1, len(trials) - 2))
        before, at, after = sharpness[best - 1 : best + 2]
        bend = 4 * at - 2 * before - 2 * after
        if best != sharpness[:, 0].argmax() or (bend <= 0).any():  # there is no clear top
            return float(trials[best] % 180), max(2 * step * count, 1.0)
        tops = step * (after - before) / bend
        error = np.sqrt((_SLICES - 1) * np.var(tops[1:]))
        half_width = float(stdtrit(_SLICES - 1, 1 - alpha / 2) * error)
        return float((trials[best] + tops[0]) % 180), half_width

    def _sharpness(self, direction: float, slices: np.ndarray) -> np.ndarray:
        """Of all the places, and then without each slice."""
        offsets, width = self.places, self.spacing / 10
        bins = fft.next_fast_len(int(4 * np.hypot(*offsets.T).max() / width) + 2)
        place = offsets @ unit_vectors(direction + 90) / width + bins // 2
        below = place.astype(np.intp)
        flat, above = slices * bins + below, place - below
        profiles = np.bincount(flat, 1 - above, _SLICES * bins)
        profiles += np.bincount(flat + 1, above, _SLICES * bins)
        parts = fft.rfft(profiles.reshape(_SLICES, bins))[:, 1:]
        wavelength = bins * width / np.arange(1, parts.shape[1] + 1)
        gains = np.abs(np.log(wavelength / self.spacing)) <= np.log(1.25)
        whole = parts.sum(axis=0)
        return (np.abs(np.vstack([whole, whole - parts])) ** 2 * gains).sum(axis=1)
