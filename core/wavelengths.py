"""Choosing the wavelengths at which a grid is examined."""

from __future__ import annotations

import numpy as np

from . import limits
from .area.grid import Grid
from .errors import require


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
