"""The isotropic Morlet filters of Detto and Muller-Landau (2013, equations 5 to 10) on a grid.

A filter depends only on the length of the wave vector. So the spectrum is summed once into narrow
rings, and every scale is a weighted sum of those.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np
from scipy import fft, special

from ..area.surface import Surface
from ..arrays import product, ratio
from ..errors import require
from ..fourier import padded_shape, power

_RINGS_PER_E_FOLD = 1000  # at q0 = 8; interpolating a filter between rings is then good to 1e-5


def fourier_factor(q0: float) -> float:
    """Wavelength over wavelet scale (equation 6)."""
    return 4 * np.pi / (q0 + np.sqrt(4 + q0**2))


class Rings:
    """Sums a half spectrum by wavenumber, sharing each entry between its two nearest rings."""

    def __init__(self, surface: Surface, shape: tuple[int, int], per_e_fold: float) -> None:
        east, north = surface.grid.wavenumbers(shape)
        self._rows = shape[0] // 2 + 1
        self._mirrored = slice(1, (shape[1] + 1) // 2)
        squared = (east**2 + north[: self._rows] ** 2).ravel()[1:]
        lowest = min(squared[0], squared[east.size - 1])
        place = np.log(np.divide(squared, lowest, out=squared), out=squared)
        place *= per_e_fold / 2
        self._below = place.astype(np.intp)
        self._share = np.subtract(place, self._below, out=place)
        self.wavenumber = np.sqrt(lowest) * np.exp(np.arange(self._below.max() + 2) / per_e_fold)
        copies = self._folded(np.ones((shape[0], 1))) * np.ones(east.size)
        self.entries = self._sum_quadrant(copies)

    def sum(self, half_spectrum: np.ndarray) -> np.ndarray:
        """Over the whole frequency plane, leaving out frequency zero."""
        return self._sum_quadrant(self._folded(half_spectrum))

    def _folded(self, values: np.ndarray) -> np.ndarray:
        quadrant = values[: self._rows].astype(float)
        quadrant[1 : len(values) - self._rows + 1] += values[: self._rows - 1 : -1]
        return quadrant

    def _sum_quadrant(self, quadrant: np.ndarray) -> np.ndarray:
        quadrant[:, self._mirrored] *= 2
        values, count = quadrant.ravel()[1:], len(self.wavenumber)
        whole = np.bincount(self._below, values, count)
        above = np.bincount(self._below, np.multiply(values, self._share, out=values), count)
        return whole - above + np.roll(above, 1)


class ScaleFilters:
    """Normalised wavelet variance at given wavelengths, for any counts on one surface.

    With `periodic` edges this is the paper's estimator. Otherwise the grid is padded with zeros,
    and the mean and degrees of freedom allow for the study area's shape.
    """

    def __init__(self, surface: Surface, scales: np.ndarray, q0: float, periodic: bool) -> None:
        require(4 <= q0 <= 40, f"Q0 is {q0:g}; give a value from 4 to 40.")
        self.surface, self.scales, self.q0, self.periodic = surface, scales, q0, periodic
        self.shape = surface.grid.shape if periodic else padded_shape(surface.grid, 2)
        self._rings = rings = Rings(surface, self.shape, _RINGS_PER_E_FOLD * q0 / 8)
        self.wavenumbers = rings.wavenumber
        self._widths = scales / fourier_factor(q0)
        reduced = self._widths[:, None] * rings.wavenumber
        filters = self._response(reduced)
        self._sums = product(filters, rings.entries)
        self._filters = filters / self._sums[:, None]
        self.freedom = 1 / product(self._filters**2, rings.entries)
        shifts, overlaps = _self_overlap(q0)
        self._overlaps = np.interp(reduced, shifts, overlaps, right=0)
        self._expected = self._ties = np.ones(len(scales))
        if not periodic:
            outline = self._outline_spectrum() / surface.coverage.sum() ** 2
            self._expected = 1 - product(self._filters, outline)
            self._ties = 1 + product(self._overlaps, outline)
        self.freedom /= self._ties

    def variance(self, counts: np.ndarray) -> np.ndarray:
        """Equation 7, which is 1 under complete spatial randomness."""
        return self.measure(counts)[0]

    def measure(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`variance`, and the pairs of points within one wavelet over those of a random pattern.

        The scatter of the variance grows with that crowding, even at scales with no pattern.
        """
        spectrum, total = self._spectrum(self.surface.residuals(counts)), counts.sum()
        excess = product(self._overlaps, spectrum - total * self._rings.entries)
        variance = product(self._filters, spectrum) / (total * self._expected)
        return variance, 1 + np.maximum(excess, 0) / (total**2 * self._ties)

    def band(self, alpha: float, crowding: np.ndarray | float = 1.0) -> np.ndarray:
        """The chi-square limits that hold 1 - alpha of random patterns at each scale."""
        tails, freedom = np.array([[1 - alpha / 2], [alpha / 2]]), self.freedom / crowding
        return special.chdtri(freedom, tails) / freedom

    def local_power(self, counts: np.ndarray, index: int) -> np.ndarray:
        """The squared coefficient at each cell, in the units of `variance`."""
        surface, (rows, columns) = self.surface, counts.shape
        amplitude = np.sqrt(self._on_grid(index) * self.shape[0] * self.shape[1])
        w = fft.irfft2(fft.rfft2(surface.residuals(counts), self.shape) * amplitude, self.shape)
        # Near an edge part of the wavelet has no data under it.
        weight = fft.rfft2(fft.irfft2(amplitude, self.shape) ** 2)
        seen = fft.irfft2(fft.rfft2(surface.coverage, self.shape) * weight, self.shape)
        expected = seen[:rows, :columns] * counts.sum() / surface.coverage.sum()
        return surface.masked(ratio(w[:rows, :columns] ** 2, expected))

    def covariances(self, first: np.ndarray, second: np.ndarray) -> Iterator[np.ndarray]:
        """At each scale: `variance`, but between two counts, and for every shift of the second."""
        one, other = (
            fft.rfft2(self.surface.residuals(counts).astype(np.float32), self.shape)
            for counts in (first, second)
        )
        scaling = np.float32(np.prod(self.shape) / np.sqrt(first.sum() * second.sum()))
        cross = one * other.conj() * scaling
        for index, expected in enumerate(self._expected):
            response = (self._on_grid(index) / expected).astype(np.float32)
            yield fft.irfft2(cross * response, self.shape)

    def responses(self) -> tuple[np.ndarray, np.ndarray]:
        """(wavenumbers, weights by scale) that turn a process's spectrum into its mean `variance`.

        The weights hold the leakage from the area's outline and the removal of the mean.
        """
        rings, shape = Rings(self.surface, self.shape, 5 * self.q0), self.shape
        share = np.zeros(shape)
        share[: self.surface.grid.rows, : self.surface.grid.columns] = self.surface.coverage
        share /= share.sum()
        outline = fft.rfft2(share)
        overlap = fft.irfft2(np.abs(outline) ** 2, shape)
        weights = []
        for index in range(len(self.scales)):
            seen = self._on_grid(index)
            if not self.periodic:
                mean = share * fft.irfft2(seen * outline, shape)
                seen = fft.rfft2(fft.irfft2(seen, shape) * overlap).real
                seen -= 2 * (fft.rfft2(mean) * outline.conj()).real
                seen += mean.sum() * np.abs(outline) ** 2
            weights.append(rings.sum(seen))
        return rings.wavenumber, np.array(weights) / np.sum(weights, axis=1, keepdims=True)

    def gaussian_covariance(self, spectrum: np.ndarray) -> np.ndarray:
        """Equation 11, for a normalised `spectrum` given at `wavenumbers`."""
        entries = self._rings.entries
        # Scaled so that each variance is 2 / freedom when the spectrum is flat.
        unit = self._filters / np.sqrt(self.freedom * product(self._filters**2, entries))[:, None]
        return 2 * (unit * spectrum**2 * entries) @ unit.T

    def _spectrum(self, values: np.ndarray) -> np.ndarray:
        """By ring. Single precision halves the time, and errs less than the rings do."""
        return self._rings.sum(power(values.astype(np.float32), self.shape))

    def _outline_spectrum(self) -> np.ndarray:
        coverage, (rows, columns) = self.surface.coverage, self.shape
        if coverage.min() < 1:
            return self._spectrum(coverage)
        # A rectangle's is the product of its two sides'.
        north = np.abs(fft.fft(np.ones(len(coverage), np.float32), rows)) ** 2
        east = np.abs(fft.rfft(np.ones(len(coverage.T), np.float32), columns)) ** 2
        return self._rings.sum(np.outer(north, east))

    def _response(self, reduced: np.ndarray) -> np.ndarray:
        """H, where `reduced` is scale times wavenumber. Far tails are raised to avoid underflow."""
        return np.exp(-np.minimum((reduced - self.q0) ** 2, 300))

    def _on_grid(self, index: int) -> np.ndarray:
        wavenumber = np.hypot(*self.surface.grid.wavenumbers(self.shape))
        return self._response(self._widths[index] * wavenumber) / self._sums[index]


@functools.lru_cache(maxsize=4)
def _self_overlap(q0: float) -> tuple[np.ndarray, np.ndarray]:
    """H convolved with itself in the plane, against scale times wavenumber, and 1 at 0.

    The outline spreads each frequency over its neighbours. This says how far that ties together
    the frequencies that one filter averages, which is what costs degrees of freedom.
    """
    distance, ring = np.arange(0.25, 12 * q0) / (2 * q0), q0 + np.linspace(-4, 4, 41)
    wavelet = product(special.j0(np.outer(distance, ring)), ring * np.exp(-((ring - q0) ** 2)))
    shift = np.linspace(0, 2 * q0 + 6, 400)
    overlap = product(special.j0(np.outer(shift, distance)), wavelet**2 * distance)
    return shift, overlap / overlap[0]
