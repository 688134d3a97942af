"""How surely the pairs in each band of distances have an axis, judged from the pattern's own noise.

A band is two neighbouring rings. Its sum S is compared with the scatter of its parts in large
blocks of ground, so that chains or stretched clumps at all angles, whose pairs agree only within
each one, give no axis. That also makes it matter little how well the null model fits.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ... import compiled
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
    for ring in range(len(parts) - 1, 0, -1):
        parts[ring] += parts[ring - 1]
    return _judged(parts, scan.radii / cell, 2)


def measure_crosses(scan: CrossScan, points: np.ndarray) -> Bands:
    bands, radii = zip(*scan.bands(points))
    parts, cell = _on_a_grid(bands, points)
    return _judged(parts, np.array(radii) / cell, 4)


def _judged(parts: np.ndarray, radii: np.ndarray, folds: int) -> Bands:
    """`radii` are in cells."""
    weight, cos, sin = parts.sum(axis=(2, 3)).T
    squared_weight, cos_cos, sin_sin = _block_moments(parts)
    least = np.log2(np.maximum(_LEAST_BLOCK * radii / 2, 1e-9))
    level = _block_level(
        ratio(weight**2, squared_weight), least, _BLOCKS if folds == 2 else _CROSS_BLOCKS
    )
    return Bands(cos + 1j * sin, _at_level(cos_cos + sin_sin, level), folds)


def _on_a_grid(rings: Iterable[Ring], points: np.ndarray) -> tuple[np.ndarray, float]:
    """By ring: the sums of w and of its harmonic's two parts, by row and column. And the cell."""
    (x, y), cells = points.T, 32 if len(points) < 1000 else 64
    corner = np.array([x.min(), y.min()])
    cell = max(x.max() - corner[0], y.max() - corner[1]) * (1 + 1e-9) / cells or 1.0
    sums = loops.on_a_grid if (loops := compiled.load("rings")) else _on_a_grid_in_numpy
    return np.array(
        [sums(r.places, r.weight, r.harmonic, corner, cell, cells) for r in rings]
    ), cell


def _on_a_grid_in_numpy(
    places: np.ndarray,
    weight: np.ndarray,
    harmonic: np.ndarray,
    corner: np.ndarray,
    cell: float,
    cells: int,
) -> list[np.ndarray]:
    column, row = ((places - corner) / cell).astype(np.intp).T
    flat, parts = row * cells + column, (weight, harmonic.real, harmonic.imag)
    return [np.bincount(flat, values, cells * cells).reshape(cells, cells) for values in parts]


def _block_moments(parts: np.ndarray) -> np.ndarray:
    """By part, level and band: sums of squares over half-overlapping blocks of 2, 4... cells."""
    bands, kinds, side, _ = parts.shape
    if loops := compiled.load("rings"):
        moments = loops.block_moments(parts.reshape(-1, side, side), side.bit_length() - 1)
        return moments.reshape(bands, kinds, -1).transpose(1, 2, 0)
    levels = []
    while parts.shape[-1] > 1:
        padded = np.zeros((bands, kinds, parts.shape[2] + 2, parts.shape[3] + 2))
        padded[..., 1:-1, 1:-1] = parts
        rows = padded[..., 1:, :] + padded[..., :-1, :]
        blocks = rows[..., 1:] + rows[..., :-1]
        levels.append(np.einsum("bpij,bpij->pb", blocks, blocks) / 4)
        parts = blocks[..., 1::2, 1::2]
    return np.array(levels).transpose(1, 0, 2)


def _block_level(blocks: np.ndarray, least: np.ndarray, enough: int) -> np.ndarray:
    """For each band, the level, not whole, at which the number of blocks falls to `enough`."""
    falling = -np.log(np.maximum(np.minimum.accumulate(blocks), 1e-9))
    steps, left = falling[1:] - falling[:-1], -np.log(enough) - falling[:-1]
    reached = np.where(left >= steps, 1, ratio(np.maximum(left, 0), steps)).sum(axis=0)
    return np.minimum(np.maximum(reached, least), len(steps))


def _at_level(values: np.ndarray, level: np.ndarray) -> np.ndarray:
    below, band = np.minimum(level.astype(int), len(values) - 2), np.arange(len(level))
    share, values = level - below, np.maximum(values, 0)
    return values[below, band] ** (1 - share) * values[below + 1, band] ** share
