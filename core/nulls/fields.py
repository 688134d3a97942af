"""Null models for rasters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, special

from ..area.surface import Surface
from ..arrays import ratio
from ..fourier import padded_shape, power
from .radial_spectrum import Rings, rings_of


@dataclass(frozen=True, eq=False)
class ShuffledCells:
    """The raster's own values in random places: no pattern at all."""

    surface: Surface

    def describe(self) -> str:
        return "the raster's cells, shuffled"

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        # A block that is partly outside sums fewer cells, so it varies less.
        weight = np.sqrt(self.surface.coverage)
        values = ratio(self.surface.residuals(), weight)
        values[weight > 0] = rng.permutation(values[weight > 0])
        return values * weight


@dataclass(frozen=True, eq=False)
class IsotropicField:
    """A random field with the raster's radial spectrum and skewness.

    It is a Gaussian field z, bent to exp(skew * z). A few hot spots line up by chance far more
    often than a plain Gaussian field would allow.

    It is simulated on a larger grid and cut to the study area, so that its edges leak into the
    spectrum as the raster's do.
    """

    coverage: np.ndarray
    shape: tuple[int, int]
    amplitude: np.ndarray
    skew: float
    spread: float
    clearly_clustered: bool

    def describe(self) -> str:
        return "a random field with the raster's radial spectrum and skewness"

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        noise = rng.standard_normal((*self.amplitude.shape, 2)).view(complex)[..., 0]
        rows, columns = self.coverage.shape
        z = fft.irfft2(noise * self.amplitude, self.shape)[:rows, :columns]
        return np.expm1(self.skew * z) * self.spread * self.coverage


def fit_field(surface: Surface) -> IsotropicField:
    """Match the raster's radial spectrum and skewness."""
    inside, shape = surface.coverage > 0, padded_shape(surface.grid, 1.5)
    covariance = _isotropic_covariance(surface, shape)
    skew = _skew(surface.densities[inside])
    # The correlation that z needs for the bent field to have the one measured.
    growth = np.expm1(skew**2)
    needed = np.log1p(np.maximum(growth * covariance / covariance[0, 0], -0.5)) / skew**2
    amplitude = np.sqrt(fft.rfft2(needed).real.clip(0) * shape[0] * shape[1] / 2)
    amplitude[:, 0] *= np.sqrt(2)  # irfft keeps only the symmetric half of this column
    spread = np.sign(skew) * np.sqrt(covariance[0, 0] / (growth * (growth + 1)))

    values = surface.residuals()
    neighbours = np.sum(values[1:] * values[:-1]) + np.sum(values[:, 1:] * values[:, :-1])
    clustered = neighbours / np.sum(values**2) > 4 * np.sqrt(2 / inside.sum())
    return IsotropicField(surface.coverage, shape, amplitude, skew, spread, bool(clustered))


def _isotropic_covariance(surface: Surface, shape: tuple[int, int]) -> np.ndarray:
    """The covariance, by lag, whose spectrum seen through a taper is the raster's radial one.

    Without the taper the cut at the boundary would pass for fine-scale pattern. But it blurs the
    spectrum, most in a narrow plot, and a few rounds of correction take that out again.
    """
    grid, inside = surface.grid, surface.coverage > 0
    depth = ndimage.distance_transform_edt(np.pad(inside, 1))[1:-1, 1:-1]
    depth = ndimage.gaussian_filter(depth, 1.5) / depth.max()
    taper = np.sin(np.pi / 2 * np.minimum(2 * depth, 1)) ** 2 * inside
    weight = np.sum(taper**2 * surface.coverage)
    rings = rings_of(power(surface.residuals() * taper, shape) / weight, grid, shape)
    measured = spectrum = rings.fit(lambda means, _: _steadied(rings, means))
    overlap = fft.irfft2(power(taper, shape), shape) / np.sum(taper**2)
    place = np.log(np.maximum(np.hypot(*grid.wavenumbers(shape)), rings.wavenumber[0]))

    def covariance() -> np.ndarray:
        logs = np.interp(place, np.log(rings.wavenumber), np.log(spectrum))
        return fft.irfft2(np.exp(logs), shape)

    for _ in range(4):
        seen = rings_of(fft.rfft2(covariance() * overlap).real, grid, shape).means()
        spectrum = spectrum * np.clip(measured / _steadied(rings, seen), 0.2, 1.3)
    return covariance()


def _skew(values: np.ndarray) -> float:
    """The s for which the sorted values are most nearly a straight function of exp(s z)."""
    shares = (np.arange(count := min(len(values), 5000)) + 0.5) / count
    quantiles, z = np.quantile(values, shares), special.ndtri(shares)
    trials = np.linspace(-1.5, 1.5, 60)  # leaves out 0 itself
    varies = np.ptp(quantiles)
    fits = [abs(np.corrcoef(np.exp(s * z), quantiles)[0, 1]) if varies else 0 for s in trials]
    return float(trials[np.argmax(fits)])


def _steadied(rings: Rings, means: np.ndarray) -> np.ndarray:
    """Pool each ring with its neighbours until it rests on enough ordinates."""
    index = np.arange(len(means))
    reach = np.clip(25 / rings.size, 0.3, 2.5)[:, None]
    weights = np.exp(-0.5 * ((index[:, None] - index) / reach) ** 2) * rings.size
    # Dividing by a local power law first keeps a steep spectrum from being flattened.
    means = np.maximum(means, 1e-14 * means.max() + 1e-300)
    x = np.log(rings.wavenumber)
    slope = np.clip(np.gradient(ndimage.gaussian_filter1d(np.log(means), 3), x), -4, 0)
    levelled = means * np.exp(slope[:, None] * (x[:, None] - x))
    return (weights * levelled).sum(axis=1) / weights.sum(axis=1)
