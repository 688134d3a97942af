"""How surely the pairs in each band of distances have an axis, judged from the pattern's own noise.

A band is two neighbouring rings. Its sum S is compared with the scatter of its parts in large
blocks of ground, so that chains or stretched clumps at all angles, whose pairs agree only within
each one, give no axis. That also makes it matter little how well the null model fits.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import ratio
from .crosses import CrossScan
from .rings import Ring, RingScan

_BLOCKS = 12  # the blocks are as large as still leaves about this many with pairs in them
_CROSS_BLOCKS = 24  # near neighbours make short pairs, so smaller blocks are still apart
_LEAST_BLOCK = 2.5  # in radii, even if that leaves fewer


@dataclass(frozen=True, eq=False)
class Bands:
    """By band, from the nearest."""

    total: np.ndarray  # S
    variance: np.ndarray  # of S, if it had no axis
    folds: int = 2  # the harmonic: 2 for one axis, and 4 for two

    @property
    def axes(self) -> np.ndarray:
        return np.degrees(np.angle(self.total)) / self.folds % 180

    @property
    def scores(self) -> np.ndarray:
        """By band and whole degree. Without an axis, each is about a standard normal value."""
        along = (self.total[:, None] * np.exp(-1j * self.folds * np.radians(np.arange(180)))).real
        return ratio(along, np.sqrt(self.variance / 2)[:, None])


def measure_bands(scan: RingScan, points: np.ndarray) -> Bands:
    parts, cell = _on_a_grid(scan.rings(points), points)
    parts[:, 1:] += parts[:, :-1].copy()
    return _judged(parts, scan.radii / cell, 2)


def measure_crosses(scan: CrossScan, points: np.ndarray) -> Bands:
    bands, radii = zip(*scan.bands(points))
    parts, cell = _on_a_grid(bands, points)
    return _judged(parts, np.array(radii) / cell, 4)


def _judged(parts: np.ndarray, radii: np.ndarray, folds: int) -> Bands:
    """`radii` are in cells."""
    weight, cos, sin = parts.sum(axis=(2, 3))
    squared_weight, cos_cos, sin_sin = _block_moments(parts)
    least = np.log2(np.maximum(_LEAST_BLOCK * radii / 2, 1e-9))
    level = _block_level(
        ratio(weight**2, squared_weight), least, _BLOCKS if folds == 2 else _CROSS_BLOCKS
    )
    return Bands(cos + 1j * sin, _at_level(cos_cos + sin_sin, level), folds)


def _on_a_grid(rings: Iterable[Ring], points: np.ndarray) -> tuple[np.ndarray, float]:
    """The sums of w and of its harmonic's two parts, by ring, row and column. And the cell."""
    (x, y), cells = points.T, 32 if len(points) < 1000 else 64
    west, south = x.min(), y.min()
    cell = max(x.max() - west, y.max() - south) * (1 + 1e-9) / cells or 1.0
    parts = []
    for ring in rings:
        x, y = ring.places.T
        flat = ((y - south) / cell).astype(np.intp) * cells + ((x - west) / cell).astype(np.intp)
        sums = ring.weight, ring.harmonic.real, ring.harmonic.imag
        parts.append([np.bincount(flat, values, cells * cells) for values in sums])
    return np.array(parts).transpose(1, 0, 2).reshape(3, -1, cells, cells), cell


def _block_moments(parts: np.ndarray) -> np.ndarray:
    """Sums of squares over blocks of 2, 4, 8... cells that overlap by half, by level and band."""
    levels = []
    while parts.shape[-1] > 1:
        padded = np.zeros((*parts.shape[:2], parts.shape[2] + 2, parts.shape[3] + 2))
        padded[..., 1:-1, 1:-1] = parts
        rows = padded[..., 1:, :] + padded[..., :-1, :]
        blocks = rows[..., 1:] + rows[..., :-1]
        levels.append(np.einsum("pbij,pbij->pb", blocks, blocks) / 4)
        parts = blocks[..., 1::2, 1::2]
    return np.array(levels).transpose(1, 0, 2)


def _block_level(blocks: np.ndarray, least: np.ndarray, enough: int) -> np.ndarray:
    """For each band, the level, not whole, at which the number of blocks falls to `enough`."""
    falling = -np.log(np.maximum(np.minimum.accumulate(blocks), 1e-9))
    levels = np.arange(len(blocks))
    reached = [np.interp(-np.log(enough), band, levels) for band in falling.T]
    return np.clip(np.maximum(reached, least), 0, levels[-1])


def _at_level(values: np.ndarray, level: np.ndarray) -> np.ndarray:
    below, band = np.minimum(level.astype(int), len(values) - 2), np.arange(len(level))
    share, values = level - below, np.maximum(values, 0)
    return values[below, band] ** (1 - share) * values[below + 1, band] ** share
