"""Plantings whose rows and missing plants are known. The step along a row is 1."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
from pointrose.core.arrays import as_pairs, expand_ranges

Layout = Callable[[np.random.Generator, float], list[np.ndarray]]
"""Gives each row's places, as complex numbers, in a field of this width."""


@dataclass(frozen=True, eq=False)
class Orchard:
    points: np.ndarray
    row: np.ndarray  # by point; -1 for a stray
    gaps: np.ndarray  # the empty places that have a plant on each side in their row
    empty: np.ndarray  # all of them


def _within(width: float, rows: list[np.ndarray]) -> list[np.ndarray]:
    """The pieces of the rows that lie in a square field."""
    pieces = []
    for row in rows:
        inside = np.abs(as_pairs(row)).max(axis=1) < width / 2
        parts = np.split(np.arange(len(row)), np.flatnonzero(np.diff(inside)) + 1)
        pieces += [row[part] for part in parts if inside[part[0]]]
    return pieces


def straight(
    spacing: float, in_step: bool, rng: np.random.Generator, width: float, turn: float | None = None
) -> list[np.ndarray]:
    way = np.exp(1j * np.radians(rng.uniform(0, 180) if turn is None else turn))
    along, offsets = (np.arange(-0.72 * width, 0.72 * width, gap) for gap in (1, spacing))
    return _within(width, [(along + (not in_step) * rng.random() + 1j * y) * way for y in offsets])


def arcs(spacing: float, rng: np.random.Generator, width: float) -> list[np.ndarray]:
    """Round a hill whose top is a fifth of the field's width outside it."""
    radii = np.arange(0.2 * width, 1.4 * width, spacing)
    rows = [r * np.exp(1j * (np.arange(-1.5 * r, 1.5 * r) + rng.random()) / r) for r in radii]
    way = np.exp(2j * np.pi * rng.random())
    return [row * way for row in _within(width, [row - 0.7 * width for row in rows])]


def winding(spacing: float, rng: np.random.Generator, width: float) -> list[np.ndarray]:
    """Waves 35 steps long, that turn by 25 degrees to each side."""
    x = np.arange(0, width, 0.05)
    curve = x + 2.6j * np.sin(2 * np.pi * (x / 35 + rng.random()))
    run, way = np.r_[0, np.abs(np.diff(curve)).cumsum()], np.exp(2j * np.pi * rng.random())
    return [
        (np.interp(np.arange(rng.random(), run[-1]), run, curve) + 1j * y) * way
        for y in np.arange(0, width, spacing)
    ]


def two_blocks(spacing: float, rng: np.random.Generator, width: float) -> list[np.ndarray]:
    """Side by side, with a headland of one step and rows 30 to 90 degrees apart."""
    first = rng.uniform(0, 180)
    return [
        own
        for side, turn in ((-1, first), (1, first + rng.uniform(30, 90)))
        for row in straight(spacing, True, rng, width, turn)
        if len(own := row[side * row.real > 0.5])
    ]


LAYOUTS: dict[str, Layout] = {
    "straight, rows 1.5 steps apart": partial(straight, 1.5, True),
    "straight, 1.2 apart": partial(straight, 1.2, True),
    "straight, 2 apart, out of step": partial(straight, 2, False),
    "straight, 4 apart, out of step": partial(straight, 4, False),
    "arcs, 1.5 apart": partial(arcs, 1.5),
    "winding, 2 apart": partial(winding, 2),
    "two blocks, 1.5 apart": partial(two_blocks, 1.5),
}


def planted(
    rows: list[np.ndarray],
    rng: np.random.Generator,
    missing: float = 0.2,
    jitter: float = 0.1,
    strays: float = 0.05,
) -> Orchard:
    """Each coordinate has the standard deviation `jitter`. Strays lie anywhere among the rows."""
    places, sizes = np.concatenate(rows), np.array([len(row) for row in rows])
    row = expand_ranges(np.zeros_like(sizes), sizes)[0]
    alive = rng.random(len(places)) >= missing
    before = np.maximum.accumulate(np.where(alive, row, -1))
    after = np.minimum.accumulate(np.where(alive, row, len(rows))[::-1])[::-1]
    plants, count = rng.normal(as_pairs(places[alive]), jitter), round(strays * alive.sum())
    others = as_pairs(rng.choice(places, count)) + rng.uniform(-3, 3, (count, 2))
    gaps = as_pairs(places[~alive & (before == after)])
    true = np.r_[row[alive], np.full(count, -1)]
    return Orchard(np.vstack([plants, others]), true, gaps, as_pairs(places[~alive]))


def share_in_right_row(true: np.ndarray, traced: np.ndarray) -> float:
    """Of the plants, when true and traced rows are matched one to one. -1 is no row."""
    from scipy.optimize import linear_sum_assignment

    both = (true >= 0) & (traced >= 0)
    table = np.zeros((true.max() + 1, traced.max() + 2))
    np.add.at(table, (true[both], traced[both]), 1)
    return float(table[linear_sum_assignment(-table)].sum() / (true >= 0).sum())


def share_near(places: np.ndarray, others: np.ndarray) -> float:
    """Of `places`, within half a step of one of the `others`."""
    from scipy.spatial import cKDTree

    return float(np.mean(cKDTree(others).query(places)[0] < 0.5)) if len(places) else np.nan
