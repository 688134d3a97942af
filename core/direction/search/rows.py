"""The exact direction of rows or lines, with an interval from the jackknife."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...area.surface import Surface
from ...arrays import unit_vectors

_SLICES = 12  # along the rows, each left out in turn
_MAX_PLACES = 100_000
_SEARCH = 3.0  # degrees to each side


@dataclass(frozen=True, eq=False)
class Sighting:
    """Looks along weighted `places`, and measures how sharp the rows are from there.

    Sharpness is the power of the profile across them, with `gains` at rising `wavelengths`.
    """

    places: np.ndarray
    weights: np.ndarray
    wavelengths: np.ndarray
    gains: np.ndarray

    @classmethod
    def of_points(cls, points: np.ndarray, shortest: float, longest: float) -> Sighting:
        """`points` must be in random order."""
        points = points[:_MAX_PLACES]
        return cls(points, np.ones(len(points)), np.array([shortest, longest]), np.ones(2))

    @classmethod
    def of_excess(
        cls, points: np.ndarray, surface: Surface, wavelengths: np.ndarray, gains: np.ndarray
    ) -> Sighting:
        """The points less an even spread, for waves so long that the outline itself has them."""
        points, inside = points[:_MAX_PLACES], surface.coverage > 0
        even = surface.expected[inside] * len(points) / surface.expected.sum()
        places = np.concatenate([points, surface.grid.centres()[inside]])
        return cls(places, np.r_[np.ones(len(points)), -even], wavelengths, gains)

    def direction(self, start: float, alpha: float) -> tuple[float, float]:
        """The sharpest direction near `start`, and the half width of its interval."""
        from scipy.special import stdtrit

        along = (self.places - self.places[0]) @ unit_vectors(start)
        # Turning by this much blurs the shortest wave, from one end to the other, by a tenth of it.
        step = min(np.degrees(0.1 * self.wavelengths[0] / np.ptp(along)), 0.5)
        count = min(int(_SEARCH / step), 15) + 1
        trials = start + step * np.arange(-count, count + 1)
        slices = _equal_shares(along, np.maximum(self.weights, 0))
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
        offsets = self.places - self.places[0]
        width = self.wavelengths[0] / 8
        bins = fft.next_fast_len(int(4 * np.hypot(*offsets.T).max() / width) + 2)
        place = offsets @ unit_vectors(direction + 90) / width + bins // 2
        below = place.astype(np.intp)
        flat, above = slices * bins + below, self.weights * (place - below)
        profiles = np.bincount(flat, self.weights - above, _SLICES * bins)
        profiles += np.bincount(flat + 1, above, _SLICES * bins)
        parts = fft.rfft(profiles.reshape(_SLICES, bins))[:, 1:]
        wavelength = bins * width / np.arange(1, parts.shape[1] + 1)
        gains = np.interp(wavelength, self.wavelengths, self.gains, left=0, right=0)
        whole = parts.sum(axis=0)
        return (np.abs(np.vstack([whole, whole - parts])) ** 2 * gains).sum(axis=1)


def _equal_shares(along: np.ndarray, weights: np.ndarray) -> np.ndarray:
    order = np.argsort(along, kind="stable")
    shares = np.cumsum(weights[order]) / max(weights.sum(), 1e-300)
    slices = np.empty(len(along), np.intp)
    slices[order] = np.minimum(shares * _SLICES, _SLICES - 1)
    return slices
