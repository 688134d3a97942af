"""Where one block ends and the next begins."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .levels import ALIKE
from .places import FEWEST
from .rows import Field
from .stand import SEARCH, Stand, stand_of

_EVEN = 0.01  # spacings that differ by a smaller share are no more alike than that


def of_one_kind(stand: Stand | None) -> Stand | None:
    """Its larger side, if the spacing or the step changes for good, across the rows or along."""
    if stand is None or stand.places is None:
        return stand
    levels, counts, own = stand.rows.levels, np.bincount(stand.row), stand.rows.offsets.row
    row = np.flatnonzero(counts >= max(FEWEST, np.median(counts[counts > 0]) / 2))
    onward = np.minimum(row + levels.bed, len(levels.values) - 1)
    spacings = np.maximum(levels.values[onward] - levels.values[row], levels.narrowest / 2)
    across = _changes(stand.places.step[row]) + _changes(spacings)
    starts, steps = _steps_along(stand)
    along = _changes(steps)
    if max(across.max(initial=0), along.max(initial=0)) < SEARCH / 2:
        return stand
    if across.max(initial=0) > along.max(initial=0):
        before = own < row[across.argmax()]
    else:
        before = stand.along < starts[along.argmax()]
    rows = replace(stand.rows, ground=stand.rows.ground[before == (before.mean() > 1 / 2)])
    return of_one_kind(stand_of(rows.refitted().refitted()))


def _steps_along(stand: Stand) -> tuple[np.ndarray, np.ndarray]:
    """Where each slice across the block starts, and its usual distance from plant to plant."""
    along, inner = stand.along[stand.plants], np.diff(stand.row) == 0
    starts, apart = along[:-1][inner], np.diff(along)[inner]
    slices = np.array_split(np.argsort(starts), max(int(np.sqrt(len(starts)) / 2), 1))
    # The lower quartile is one step even where half the plants are dead.
    usual = [(starts[own[0]], np.quantile(apart[own], 1 / 4)) for own in slices if len(own)]
    return np.reshape(usual, (-1, 2))[:, 0], np.reshape(usual, (-1, 2))[:, 1]


def _changes(values: np.ndarray) -> np.ndarray:
    """The gain from a sudden and lasting change just before each, with Laplace errors."""

    def scale(own: np.ndarray) -> float:
        return float(np.abs(own - np.median(own)).clip(_EVEN, 2 * ALIKE).sum())

    logs, gains = np.log(values), np.zeros(len(values))
    for cut in range(FEWEST, len(values) - FEWEST + 1):
        if abs(np.median(logs[:cut][-FEWEST:]) - np.median(logs[cut:][:FEWEST])) > ALIKE / 2:
            gains[cut] = len(logs) * np.log(scale(logs) / (scale(logs[:cut]) + scale(logs[cut:])))
    return gains


def parted(field: Field, stands: list[Stand]) -> list[Stand]:
    """Each point goes to the block whose places best explain it and its neighbours."""
    every = np.arange(len(field.places))
    owner, best = np.full(len(every), -1), np.zeros(len(every))
    for number, stand in enumerate(stands):
        ground = stand.rows.ground
        near = np.union1d(ground, field.around(ground, every, 3 * stand.rows.pitch))
        links, is_own = field.links(near), np.isin(near, ground)
        gains = stand.gains_of(field.places[near]) + is_own / 2  # so that strays leave no hole
        for _ in range(2):
            gains = (links @ gains + gains) / (links @ np.ones(len(near)) + 1)
        wins = (gains > best[near]) | (is_own & (owner[near] < 0))
        owner[near[wins]], best[near[wins]] = number, gains[wins]
    grounds = (np.flatnonzero(owner == number) for number in range(len(stands)))
    return [_on(s, own) for s, own in zip(stands, grounds) if 2 * len(own) > len(s.rows.ground)]


def _on(stand: Stand, ground: np.ndarray) -> Stand:
    """Fitted again on its final `ground`. It keeps the evidence on which it was found."""
    if np.array_equal(ground, stand.rows.ground):
        return stand
    again = stand_of(replace(stand.rows, ground=ground).refitted())
    return replace(again, evidence=stand.evidence) if again else stand
