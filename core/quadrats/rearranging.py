"""The ways in which quadrats are rearranged for a test (Dale and Fortin 2014, section 5.2)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..errors import counted, require
from ..fourier import correlate

Series = Sequence[np.ndarray]
Rearrangement = Callable[[Series, np.random.Generator], list[np.ndarray]]

_LEAST_BLOCKS = 5


def shuffled(series: Series, rng: np.random.Generator) -> list[np.ndarray]:
    """The same quadrats in random order. Missing ones stay put."""
    copies, known = [values.copy() for values in series], ~np.isnan(series[0])
    order = rng.permutation(known.sum())
    for copy in copies:
        copy[known] = copy[known][order]
    return copies


@dataclass(frozen=True, eq=False)
class BlockShuffle:
    """Whole blocks in random order, which keeps all the pattern inside each.

    Blocks are counted from the first quadrat. One that is cut short, or has a gap, stays put.
    """

    size: int
    members: np.ndarray  # by block: the flat indices of its quadrats
    gains: tuple[float, ...] = ()  # by series; see `shuffle_of`

    @classmethod
    def of(cls, values: np.ndarray, size: int) -> BlockShuffle:
        corners = np.indices([n // size for n in values.shape]).reshape(values.ndim, -1, 1) * size
        steps = np.indices([min(size, n) for n in values.shape]).reshape(values.ndim, 1, -1)
        members = np.ravel_multi_index(tuple(corners + steps), values.shape)
        members = members[~np.isnan(values.ravel()[members]).any(axis=1)]
        require(
            len(members) >= _LEAST_BLOCKS,
            f"There is room for only {counted(len(members), 'whole block')} of {size} quadrats, "
            f"and shuffling needs at least {_LEAST_BLOCKS}. Keep smaller blocks together.",
        )
        return cls(size, members)

    def __call__(self, series: Series, rng: np.random.Generator) -> list[np.ndarray]:
        copies, sources = [values.copy() for values in series], rng.permutation(self.members)
        for copy in copies:
            copy.flat[self.members] = copy.flat[sources]
        for copy, gain in zip(copies, self.gains):
            means = copy.flat[self.members].mean(axis=1, keepdims=True)
            copy.flat[self.members] += gain * (means - means.mean())
        return copies


def shuffle_of(series: Series, block: int, *, classes: bool = False) -> Rearrangement:
    """Of single quadrats, or of blocks of so many each way.

    Small patches that straddle the edge of a block are cut, which would leave the shuffles too
    little variance at every large scale. So, unless the values are `classes`, the blocks' means are
    spread out by as much as is lost.
    """
    require(block >= 1, "The blocks that are kept together must be of one quadrat or more.")
    if block == 1:
        return shuffled
    shuffle, gains = BlockShuffle.of(series[0], block), []
    for values in () if classes else series:
        kept = values.flat[shuffle.members].sum(axis=1).var() / shuffle.members.shape[1]
        gains.append(np.sqrt(1 + _cut_away(values, block) / kept) - 1 if kept else 0.0)
    return replace(shuffle, gains=tuple(gains))


def _cut_away(values: np.ndarray, block: int) -> float:
    """The covariance, at under half a block, that lies across the blocks' edges, per quadrat.

    It is measured from the variogram's rise to half a block. A larger pattern adds a parabola to
    that, which shows between half a block and a whole one, and is taken out.
    """
    half, known = (block + 1) // 2, np.isfinite(values)
    centred, shape = np.nan_to_num(values - np.nanmean(values)), [n + block for n in values.shape]
    lags = np.indices([2 * block + 1] * values.ndim).reshape(values.ndim, -1) - block
    pairs, squares, products = (
        correlate(a, b, shape)[tuple(lags)]
        for a, b in ((known, known), (centred**2, known), (centred, centred))
    )
    variogram, distance = (squares - products) / pairs.clip(1), np.linalg.norm(lags, axis=0).round()
    near, far = (variogram[distance == reach].mean() for reach in (half, block))
    bend = max(far - near, 0) / (block**2 - half**2)
    rise = near - variogram - bend * (half**2 - distance**2)
    across = 1 - np.prod(1 - np.abs(lags) / block, axis=0)
    return max(float(np.sum((across * rise)[distance < half])), 0.0)


def shifted(series: Series, rng: np.random.Generator) -> list[np.ndarray]:
    """The second moved round the transect or torus, and perhaps reversed. It keeps its patches."""
    first, second = series
    if first.ndim > 1:
        moved = _rolled(np.flip(second) if rng.integers(2) else second, rng)
        return [np.where(np.isnan(first + moved), np.nan, values) for values in (first, moved)]
    moved, known = second.copy(), ~np.isnan(second)
    moved[known] = _rolled(second[known][:: rng.choice([1, -1])], rng)
    return [first, moved]


def turned_and_shifted(series: Series, rng: np.random.Generator) -> list[np.ndarray]:
    """The second given half a turn, and moved round the torus.

    A statistic that searches many displacements would find the data again under a plain shift.
    """
    return [series[0], _rolled(np.flip(series[1]), rng)]


def _rolled(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.roll(values, [rng.integers(n) for n in values.shape], tuple(range(values.ndim)))
