"""The angular wavelet analysis of each focus on its own."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from ...arrays import ratio
from ...inference.envelope import false_discovery
from ...progress import Progress
from .scan import Densities, View
from .transform import AngularTransform

ROSE_PETALS = 36
# Foci are compared with replicate foci of the same kind: within so many bands of nearness to an
# edge, and within those, so many bands of neighbour density.
_BANDS = 4, 3
_LEAST_PER_BAND = 300


@dataclass(frozen=True, eq=False)
class Readings:
    """What each focus shows, by focus and distance class."""

    direction: np.ndarray
    strength: np.ndarray  # the peak of P over what as many random neighbours would give there
    roses: np.ndarray  # that ratio in ROSE_PETALS directions
    room: np.ndarray  # the smallest sector area: low near an edge
    density: np.ndarray

    @classmethod
    def joined(cls, parts: list[Readings]) -> Readings:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True, eq=False)
class LocalResult:
    """By focus and distance class. A focus with no neighbour in a class has NaN there."""

    direction: np.ndarray
    strength: np.ndarray
    p_value: np.ndarray
    q_value: np.ndarray
    roses: np.ndarray


def read_foci(
    view: View, transform: AngularTransform, locator: AngularTransform, progress: Progress
) -> Readings:
    """Analyse each focus; `locator` gives the direction and `transform` the strength."""
    read = partial(_read, transform, locator)
    shares = view.map(view.scan.densities, lambda blocks: [*map(read, blocks)], progress)
    return Readings.joined([block for share in shares for block in share])


def local_result(data: Readings, null: list[Readings], rows: np.ndarray) -> LocalResult:
    """Rank each focus among like foci of the replicates, and return the given `rows`."""
    p_values = np.full(data.strength.shape, np.nan)
    if null:
        pool = Readings.joined(null)
        for ring in range(p_values.shape[1]):
            p_values[:, ring] = _rank_among_like(_columns(data, ring), _columns(pool, ring))
    parts = data.direction, data.strength, p_values
    direction, strength, p_values = np.where(data.density == 0, np.nan, parts)
    q_values = false_discovery(p_values)
    return LocalResult(*(v[rows] for v in (direction, strength, p_values, q_values, data.roses)))


def _read(transform: AngularTransform, locator: AngularTransform, block: Densities) -> Readings:
    parts = block.values, block.weights, block.areas
    values, weights, areas = (part.transpose(2, 0, 1) for part in parts)
    density = ratio(block.counts.sum(axis=1).T, areas.sum(axis=2))
    sectors = values.shape[-1]
    # A Poisson count has variance density * area, so y has density / area.
    variances = density[..., None] * weights

    def relative(wavelet: AngularTransform) -> np.ndarray:
        variance = wavelet.local_variance(values.reshape(-1, sectors)).reshape(values.shape)
        noise = wavelet.noise(variances)
        return ratio(variance, noise * (noise > 1e-6 * noise.max(axis=-1, keepdims=True)))

    curves = relative(transform)
    located = curves if locator is transform else relative(locator)
    petals = np.round(np.arange(ROSE_PETALS) * sectors / ROSE_PETALS).astype(int)
    half = sectors // ROSE_PETALS // 2
    roses = located[..., (petals[:, None] + np.arange(-half, half + 1)) % sectors].mean(axis=-1)
    return Readings(
        located.argmax(axis=-1) * 180 / sectors,
        curves.max(axis=-1),
        roses.astype(np.float32),
        # Rounded, because foci far from every edge differ only by floating-point error.
        np.log(np.maximum(areas.min(axis=-1), 1e-300)).round(6),
        density,
    )


def _columns(readings: Readings, ring: int) -> np.ndarray:
    density = np.log(np.maximum(readings.density[:, ring], 1e-300)).round(6)
    return np.column_stack([readings.strength[:, ring], readings.room[:, ring], density])


def _rank_among_like(data: np.ndarray, pool: np.ndarray, depth: int = 0) -> np.ndarray:
    """p-values of the first column, within quantile bands of each further column in turn."""
    if depth == len(_BANDS):
        weaker = np.searchsorted(np.sort(pool[:, 0]), data[:, 0] * (1 - 1e-9))
        return (1 + len(pool) - weaker) / (1 + len(pool))
    bands = min(_BANDS[depth], max(len(pool) // _LEAST_PER_BAND, 1))
    covariate = np.sort(pool[:, depth + 1])
    cuts = np.unique(covariate[np.arange(1, bands) * len(pool) // bands])
    cuts = cuts[np.searchsorted(covariate, cuts) >= _LEAST_PER_BAND / 2]
    band, pool_band = (np.searchsorted(cuts, a[:, depth + 1], "right") for a in (data, pool))
    p_values = np.empty(len(data))
    for b in np.unique(band):
        p_values[band == b] = _rank_among_like(data[band == b], pool[pool_band == b], depth + 1)
    return p_values
