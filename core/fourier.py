"""Fourier transforms of grids, and the wavelengths at which a grid is examined."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import fft

from . import limits
from .area.grid import Grid
from .errors import require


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


def log_scales(
    grid: Grid, low: float | None, high: float | None, count: int, usual: tuple[float, float]
) -> np.ndarray:
    """`count` wavelengths, evenly spaced in their logarithm. `usual` fills in a missing limit."""
    cell = max(grid.cell_width, grid.cell_height)
    west, south, east, north = grid.bounds
    longest = max(east - west, north - south)
    low = low or max(min(usual[0], (high or np.inf) / 2), 2 * cell)
    high = high or min(max(usual[1], 2 * low), longest)
    require(count >= 1, "Give at least one scale.")
    limits.check_count(count, limits.MAX_SCALES, "scales", "Use fewer.")
    require(
        low >= 2 * cell * (1 - 1e-9),
        f"The smallest scale ({low:g}) is less than two cells ({2 * cell:g}), which a grid cannot "
        "show. Raise it, or use smaller cells.",
    )
    require(
        max(low, high) <= longest * (1 + 1e-9),
        f"A scale of {max(low, high):g} is longer than the study area ({longest:g}). Lower it, "
        "and check its units.",
    )
    require(
        low <= high,
        f"The largest scale ({high:g}) is below the smallest ({low:g}), which is at least two "
        "cells. Raise it, or use smaller cells.",
    )
    return np.geomspace(low, high, count if low < high else 1)
