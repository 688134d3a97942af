"""Null models for rasters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..area.surface import Surface
from ..arrays import ratio
from ..fourier import padded_shape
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
    """A Gaussian field with the raster's radial spectrum.

    It is simulated on a larger grid and cut to the study area, so that its edges leak into the
    spectrum as the raster's do.
    """

    coverage: np.ndarray
    shape: tuple[int, int]
    amplitude: np.ndarray
    clearly_clustered: bool

    def describe(self) -> str:
        return "a Gaussian field with the raster's radial spectrum"

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        noise = rng.standard_normal((*self.amplitude.shape, 2)).view(complex)[..., 0]
        rows, columns = self.coverage.shape
        return fft.irfft2(noise * self.amplitude, self.shape)[:rows, :columns] * self.coverage


def fit_field(surface: Surface) -> IsotropicField:
    """Estimate the radial spectrum, with the values faded out towards the boundary.

    Without that taper the cut at the boundary would pass for fine-scale pattern.
    """
    grid, inside = surface.grid, surface.coverage > 0
    depth = ndimage.distance_transform_edt(np.pad(inside, 1))[1:-1, 1:-1]
    taper = np.sin(np.pi / 2 * np.minimum(ndimage.gaussian_filter(depth, 1.5) / depth.max() * 2, 1))
    taper = taper**2 * inside
    rings = rings_of(surface.residuals() * taper, grid, np.sum(taper**2 * surface.coverage))
    spectrum = rings.fit(lambda means, _: _steadied(rings, means))

    shape = padded_shape(grid, 1.5)
    wavenumber = np.maximum(np.hypot(*grid.wavenumbers(shape)), rings.wavenumber[0])
    logarithm = np.interp(np.log(wavenumber), np.log(rings.wavenumber), np.log(spectrum))
    amplitude = np.sqrt(np.exp(logarithm) * shape[0] * shape[1] / 2)
    amplitude[:, 0] *= np.sqrt(2)  # irfft keeps only the symmetric half of this column

    values = surface.residuals()
    neighbours = np.sum(values[1:] * values[:-1]) + np.sum(values[:, 1:] * values[:, :-1])
    clustered = neighbours / np.sum(values**2) > 4 * np.sqrt(2 / inside.sum())
    return IsotropicField(surface.coverage, shape, amplitude, bool(clustered))


def _steadied(rings: Rings, means: np.ndarray) -> np.ndarray:
    """Pool each ring with its neighbours until it rests on enough ordinates."""
    index = np.arange(len(means))
    reach = np.clip(12 / rings.size, 0.3, 2.5)[:, None]
    weights = np.exp(-0.5 * ((index[:, None] - index) / reach) ** 2) * rings.size
    # Dividing by a local power law first keeps a steep spectrum from being flattened.
    means = np.maximum(means, 1e-14 * means.max() + 1e-300)
    x = np.log(rings.wavenumber)
    slope = np.clip(np.gradient(ndimage.gaussian_filter1d(np.log(means), 3), x), -4, 0)
    levelled = means * np.exp(slope[:, None] * (x[:, None] - x))
    return (weights * levelled).sum(axis=1) / weights.sum(axis=1)
