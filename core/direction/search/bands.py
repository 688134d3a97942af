"""How surely the pairs in each band of distances have an axis, judged from the pattern's own noise.

A band is two neighbouring rings. Its sum S is compared with the scatter of its parts in large
blocks of ground, so that chains or stretched clumps at all angles, whose pairs agree only within
each one, give no axis. That also makes it matter little how well the null model fits.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import ratio
from .rings import RingScan

_BLOCKS = 12  # the blocks are as large as still leaves about this many with pairs in them
_CHOSEN = 1.1  # widens an interval: the band that is reported is one whose blocks agree best
_LEAST_BLOCK = 2.5  # in radii, even if that leaves fewer


@dataclass(frozen=True, eq=False)
class Bands:
    """By band, from the nearest."""

    total: np.ndarray  # S
    variance: np.ndarray  # of S, if it had no axis
    turning: np.ndarray  # the variance of S at right angles to itself
    blocks: np.ndarray  # how many effectively went into those

    @property
    def axes(self) -> np.ndarray:
        return np.degrees(np.angle(self.total)) / 2 % 180

    @property
    def scores(self) -> np.ndarray:
        """By band and whole degree. Without an axis, each is about a standard normal value."""
        along = (self.total[:, None] * np.exp(-2j * np.radians(np.arange(180)))).real
        return ratio(along, np.sqrt(self.variance / 2)[:, None])

    def half_width(self, band: int, alpha: float) -> float:
        """Of the interval for a band's axis, in degrees."""
        from scipy.special import stdtrit

        blocks = max(self.blocks[band], 3)
        error, length = np.sqrt(self.turning[band] * blocks / (blocks - 1)), abs(self.total[band])
        margin = _CHOSEN * stdtrit(blocks - 1, 1 - alpha / 2) * error
        return float(np.degrees(np.arcsin(margin / length)) / 2) if margin < length else 90.0


def measure_bands(scan: RingScan, points: np.ndarray) -> Bands:
    cells = 32 if len(points) < 1000 else 64
    parts, cell = _on_a_grid(scan, points, cells)
    parts[:, 1:] += parts[:, :-1].copy()
    weight, cos, sin = parts.sum(axis=(2, 3))
    squared_weight, cos_cos, sin_sin, cos_sin = _block_moments(parts)
    turning = ratio(sin**2 * cos_cos + cos**2 * sin_sin - 2 * cos * sin * cos_sin, cos**2 + sin**2)
    blocks = ratio(weight**2, squared_weight)
    level = _block_level(blocks, np.log2(_LEAST_BLOCK * scan.radii / (2 * cell)))
    variance, turning, blocks = (_at_level(v, level) for v in (cos_cos + sin_sin, turning, blocks))
    return Bands(cos + 1j * sin, variance, turning, blocks)


def _on_a_grid(scan: RingScan, points: np.ndarray, cells: int) -> tuple[np.ndarray, float]:
    """The sums of w, w cos 2 theta and w sin 2 theta, by ring, row and column. And the cell."""
    x, y = points.T
    west, south = x.min(), y.min()
    cell = max(x.max() - west, y.max() - south) * (1 + 1e-9) / cells or 1.0
    parts = np.empty((3, len(scan.radii), cells * cells))
    for index, ring in enumerate(scan.rings(points)):
        x, y = ring.places.T
        flat = ((y - south) / cell).astype(np.intp) * cells + ((x - west) / cell).astype(np.intp)
        for part, values in zip(parts, (ring.weight, ring.harmonic.real, ring.harmonic.imag)):
            part[index] = np.bincount(flat, values, cells * cells)
    return parts.reshape(3, -1, cells, cells), cell


def _block_moments(parts: np.ndarray) -> np.ndarray:
    """Sums of products over blocks of 2, 4, 8... cells that overlap by half, by level and band."""
    levels = []
    while parts.shape[-1] > 1:
        padded = np.zeros((*parts.shape[:2], parts.shape[2] + 2, parts.shape[3] + 2))
        padded[..., 1:-1, 1:-1] = parts
        rows = padded[..., 1:, :] + padded[..., :-1, :]
        blocks = rows[..., 1:] + rows[..., :-1]
        pairs = (0, 0), (1, 1), (2, 2), (1, 2)
        levels.append([np.einsum("bij,bij->b", blocks[a], blocks[b]) / 4 for a, b in pairs])
        parts = blocks[..., 1::2, 1::2]
    return np.array(levels).transpose(1, 0, 2)


def _block_level(blocks: np.ndarray, least: np.ndarray) -> np.ndarray:
    """For each band, the level, not whole, at which the number of blocks falls to `_BLOCKS`."""
    falling = -np.log(np.maximum(np.minimum.accumulate(blocks), 1e-9))
    levels = np.arange(len(blocks))
    enough = [np.interp(-np.log(_BLOCKS), band, levels) for band in falling.T]
    return np.clip(np.maximum(enough, least), 0, levels[-1])


def _at_level(values: np.ndarray, level: np.ndarray) -> np.ndarray:
    below, band = np.minimum(level.astype(int), len(values) - 2), np.arange(len(level))
    share, values = level - below, np.maximum(values, 0)
    return values[below, band] ** (1 - share) * values[below + 1, band] ** share
