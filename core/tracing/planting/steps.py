"""Each row's step, and how its places fall along it.

A row's phase is how far its places lie beyond whole steps. It may drift from plant to plant, as
behind a seeder, and may jump, as across a lane. That is a hidden Markov model.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...arrays import ratio, summed
from .known import times
from .levels import ALIKE
from .rows import COST, LEAST_SCATTER, STRAYS, TRIAL, bell

_PARTS = 32  # of a step, to which its length and its phase are first found
_TRIALS = np.exp(np.arange(-38, 39) / _PARTS)  # times the usual distance from plant to plant
_SCATTERS = LEAST_SCATTER * 1.5 ** np.arange(5)  # in steps
# A plant's scatter about its place, and the drift of the phase from plant to plant.
_NOISES = np.array([*product(_SCATTERS, [0]), *product(_SCATTERS[:3], repeat=2)])
_JUMP = 1e-3  # the chance of one, in each step


@dataclass(frozen=True, eq=False)
class Steps:
    """The arrays are by plant, row after row and in order along each, but for `step`."""

    step: np.ndarray  # by row
    row: np.ndarray
    place: np.ndarray
    phase: np.ndarray
    gains: np.ndarray
    scatter: float
    drift: float
    cost: float


def fit_steps(row: np.ndarray, along: np.ndarray, rows: int, known: float | None) -> Steps:
    """For plants in order, of which some must share a row. A `known` step may divide theirs."""
    step, own = _tuned(row, along, _rough_steps(row, along, rows)), 0
    for last in False, True:
        counted = along / step[row]
        noise = _best_noise(row, counted)
        phase, gains = _smoothed(row, counted, noise)
        if noise[1] >= noise[0]:  # each plant was set from the last, so their distance alone counts
            phase = np.unwrap(2 * np.pi * counted) / (2 * np.pi)
        place = np.round(counted - phase).astype(np.intp)
        if not last:
            step, own = _refined(row, along, place, phase, step)
    parts = np.maximum(times(known, step), 1)
    place, phase, (scatter, drift) = place * parts[row], phase * parts[row], noise * parts.max()
    return Steps(step / parts, row, place, phase, gains, scatter, drift, COST * (1 + own))


def by_rank(row: np.ndarray) -> list[np.ndarray]:
    """Of points in order: the first of every row, the second and so on, the longest row first."""
    starts, sizes = np.unique(row, return_index=True, return_counts=True)[1:]
    order = np.argsort(-sizes, kind="stable")
    return [starts[order][sizes[order] > rank] + rank for rank in range(sizes.max())]


def _rough_steps(row: np.ndarray, along: np.ndarray, rows: int) -> np.ndarray:
    """From the distances between neighbours, which are near whole numbers of steps."""
    inner = np.diff(row) == 0
    apart, row = np.diff(along)[inner], row[1:][inner]
    usual, reach = float(np.median(apart)), len(_TRIALS)
    bins = np.round(np.log(apart.clip(1e-300) / usual) * _PARTS).clip(-reach, reach) + reach
    counts = np.zeros((rows, 2 * reach + 1))
    np.add.at(counts, (row, bins.astype(np.intp)), 1)
    ratios = np.exp(np.arange(-reach, reach + 1) / _PARTS)[:, None] / _TRIALS
    whole = np.maximum(ratios.round(), 1)

    def fitted(scatter: float, dead: float) -> tuple[float, np.ndarray]:
        spread = np.minimum(scatter / _TRIALS, _SCATTERS[-1])
        normal = bell(ratios - whole, spread)
        density = (1 - dead) * dead ** (whole - 1) * normal + STRAYS / (1 + ratios) ** 2
        logs = counts @ np.log(density / _TRIALS)
        chances = np.exp(logs - logs.max(axis=1, keepdims=True))
        # How common each step is among the rows is itself fitted, by the EM algorithm.
        common = np.exp(logs.sum(axis=0) - logs.sum(axis=0).max()) + 1 / len(_TRIALS) ** 2
        for _ in range(8):
            own = chances * common
            common = (own / own.sum(axis=1, keepdims=True)).mean(axis=0)
        total = np.sum(np.log(chances @ common) + logs.max(axis=1))
        return float(total), usual * _TRIALS[(chances * common).argmax(axis=1)]

    noises = product(LEAST_SCATTER * np.array([2, 4]), (STRAYS, 1 / 2))
    return max((fitted(*each) for each in noises), key=lambda each: each[0])[1]


def _tuned(row: np.ndarray, along: np.ndarray, rough: np.ndarray) -> np.ndarray:
    """The peak of the rows' periodogram, unless a row gains by the mean of its short distances."""
    inner = np.diff(row) == 0
    apart, of = np.diff(along)[inner], row[1:][inner]
    spans = np.round(apart / rough[of])
    near = (spans >= 1) & (spans <= 3)
    total, count = (np.bincount(of, each * near, len(rough)) for each in (apart, spans))
    step, usual = (total + rough) / (count + 1), float(np.median(rough[row]))
    # The trials stay in phase over so many steps.
    pieces = np.unique(row + 1j * (along // (_PARTS * usual)), return_inverse=True)
    of, stretch = pieces[0].real.astype(np.intp), pieces[1]

    def heights(steps: np.ndarray | float, own: slice = slice(None)) -> np.ndarray:
        """By stretch. Each is about the gain of that step, plus 1."""
        sums = summed(stretch[own], np.exp(2j * np.pi * along[own] / steps))
        return ratio(np.abs(sums) ** 2, np.bincount(stretch[own]))

    trials = usual * _TRIALS ** (1 / 8)
    shared = trials[np.argmax([heights(each, slice(TRIAL)).sum() for each in trials])]
    gains = np.bincount(of, heights(step[row]) - heights(shared), len(step))
    return np.where((gains < COST) & (np.abs(step / shared - 1) < ALIKE), shared, step)


def _refined(
    row: np.ndarray, along: np.ndarray, place: np.ndarray, phase: np.ndarray, rough: np.ndarray
) -> tuple[np.ndarray, int]:
    """By least squares between jumps, with the number of rows that gain by a step of their own."""
    piece = np.r_[0, ((np.diff(row) != 0) | (np.abs(np.diff(phase)) > 3 * LEAST_SCATTER)).cumsum()]
    x, y = (
        each - (np.bincount(piece, each) / np.bincount(piece))[piece] for each in (place, along)
    )
    spread, slope = (np.bincount(row, x * each, len(rough)) for each in (x, y))
    step = np.where(spread > 0, ratio(slope, spread), rough)
    variance = max(np.mean((y - x * step[row]) ** 2), (LEAST_SCATTER * np.median(rough)) ** 2)
    shared = np.median(step[row])
    for _ in range(2):
        own = spread * (step - shared) ** 2 / (2 * variance) > 2 * COST
        shared = (slope[~own].sum() + shared) / (spread[~own].sum() + 1)
    return np.where(own & (step > 0), step, shared), int(own.sum())


def _best_noise(row: np.ndarray, counted: np.ndarray) -> np.ndarray:
    few = slice(max(len(row) - TRIAL, 0) // 2, (len(row) + TRIAL) // 2)
    chain = _Chain(row[few], counted[few], _NOISES)
    totals = sum(np.log(chance).sum(axis=1) for _, chance in chain.beliefs())
    return _NOISES[np.argmax(totals - COST * (_NOISES[:, 1] > 0))]


def _smoothed(
    row: np.ndarray, counted: np.ndarray, noise: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each plant's phase given its whole row, and its gain given the plants before it."""
    turns, gains = np.empty(len(row), complex), np.empty(len(row))
    circle = np.exp(2j * np.pi * np.arange(_PARTS) / _PARTS)
    chain = _Chain(row, counted, noise[None])
    beliefs, later = list(chain.beliefs()), np.ones((1, chain.rows, _PARTS))
    for plants, (belief, chance) in zip(chain.ranks[::-1], beliefs[::-1]):
        going = later[:, : len(plants)]
        turns[plants], gains[plants] = (belief * going)[0] @ circle, np.log(chance[0])
        going[:] = chain.moved(going * chain.seen(plants), plants) / chance[..., None]
    return np.unwrap(np.angle(turns)) / (2 * np.pi), gains


class _Chain:
    """Several `noises` at once, and all rows at once."""

    def __init__(self, row: np.ndarray, counted: np.ndarray, noises: np.ndarray) -> None:
        self.ranks, self.jumps = by_rank(row), (_JUMP * np.diff(counted, prepend=0)).clip(0, 1)
        self.rows = len(self.ranks[0])
        self.phases = (np.round(counted * _PARTS) % _PARTS).astype(np.intp)
        apart = np.subtract.outer(np.arange(_PARTS), np.arange(_PARTS)) / _PARTS
        bells = np.exp(-(((apart - apart.round()) / (noises.T[..., None, None] + 1e-9)) ** 2) / 2)
        scatter, self.drift = bells / bells.sum(axis=-1, keepdims=True)
        self.densities = STRAYS + (1 - STRAYS) * _PARTS * scatter

    def seen(self, plants: np.ndarray) -> np.ndarray:
        return self.densities[:, self.phases[plants]]

    def moved(self, belief: np.ndarray, plants: np.ndarray) -> np.ndarray:
        """Between these `plants` and those before them, either way."""
        jumps = self.jumps[plants, None]
        return (1 - jumps) * (belief @ self.drift) + jumps * belief.mean(axis=-1, keepdims=True)

    def beliefs(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For the first plants, the second and so on: the phases' chances, and the plants'."""
        belief = np.full((len(self.drift), self.rows, _PARTS), 1 / _PARTS)
        for plants in self.ranks:
            belief = self.moved(belief[:, : len(plants)], plants) * self.seen(plants)
            chance = belief.sum(axis=-1)
            belief = belief / chance[..., None]
            yield belief, chance
