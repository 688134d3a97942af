"""Fourier transforms of grids, shared by the methods that work from a spectrum."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import fft

from .area.grid import Grid


def padded_shape(grid: Grid, factor: float) -> tuple[int, int]:
    """At least `factor` times the grid each way, in lengths that transform quickly."""
    rows, columns = (fft.next_fast_len(int(np.ceil(factor * n)), True) for n in grid.shape)
    return rows, columns


def power(values: np.ndarray, shape: tuple[int, ...] | None = None) -> np.ndarray:
    """|rfft2|^2 of `values`, over their last two axes, padded with zeros to `shape`."""
    rows, columns = shape or values.shape[-2:]
    # One axis at a time, so that the rows of zeros are not transformed.
    spectrum = fft.fft(fft.rfft(values, columns), rows, axis=-2, overwrite_x=True)
    parts = spectrum.view(spectrum.real.dtype)
    parts *= parts
    return parts[..., ::2] + parts[..., 1::2]


def lagged_products(values: np.ndarray, grid: Grid) -> np.ndarray:
    """The sum of products at each lag: rows 0 to rows - 1, columns 1 - columns to columns - 1."""
    shape = padded_shape(grid, 2)
    northward = fft.ihfft(power(values, shape), axis=-2)[..., : grid.rows, :]
    return fft.irfft(northward, shape[1])[..., np.arange(1 - grid.columns, grid.columns)]


def correlate(values: np.ndarray, template: np.ndarray, least: Sequence[int]) -> np.ndarray:
    """The sum of ``template[i] * values[i + lag]`` at each lag, negative ones at the far end.

    Lags wrap round a shape that is at least `least`, so that decides which of them are exact.
    """
    shape = [fft.next_fast_len(int(length), True) for length in least]
    both = fft.rfftn(values.astype(float), shape) * fft.rfftn(template.astype(float), shape).conj()
    return fft.irfftn(both, shape)
