"""Which point is the plant at each place. A plant that stands off its place is still that plant."""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from .places import Places
from .rows import STRAYS, Rows, bell
from .steps import by_rank

_OFF_PLACE = 0.35  # steps: the scatter of those plants that were set aside by hand
_ROUNDS = 4


def matched(
    rows: Rows, places: Places, along: np.ndarray, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points that are likelier as plants than as strays, their places, and the log odds.

    `order` puts the points of the ground in order along the rows. The scatter, the share that
    stand off their places and the density of strays are fitted by the EM algorithm.
    """
    row, aside, along = rows.offsets.row[order], rows.offsets.aside[order], along[order]
    step = places.step[row]
    nearest = np.round(places.counted(row, along)).astype(np.intp)
    options = nearest + np.array([[-1], [0], [1]])
    misses = along - np.array([places.along(row, each) for each in options])
    sideways = _OFF_PLACE * np.minimum(step, rows.levels.narrowest) / 2
    wide = bell(misses, _OFF_PLACE * step) * bell(aside, np.maximum(sideways, 2 * rows.scatter))
    cell, ranks = step * rows.levels.widths[row], by_rank(row)
    lengthwise = max(places.scatter * float(np.median(step)), rows.scatter)
    scatter, off, strays, dead = np.array([lengthwise, rows.scatter]), STRAYS**2, STRAYS, STRAYS
    for _ in range(_ROUNDS):
        near = (1 - off) * bell(misses, scatter[0]) * bell(aside, scatter[1])
        density = near + off * wide + np.finfo(float).tiny
        odds = np.log(density * cell / strays)
        chosen = option, point = _in_order(ranks, nearest, odds - np.log(dead))
        chances = expit(odds[chosen] - np.log(dead))
        on_place = chances * (near / density)[chosen]
        spread = [np.sum(on_place * each**2) for each in (misses[chosen], aside[point])]
        scatter = np.sqrt((spread + scatter**2) / (on_place.sum() + 1))
        off = (np.sum(chances - on_place) + 1 / 2) / (chances.sum() + 1)
        spans = np.diff(options[chosen])[np.diff(row[point]) == 0].clip(1)
        dead = (np.sum(spans - 1) + 1) / (len(spans) + 1)  # as odds
        strays = (len(row) - chances.sum() + 1) / (spans.sum() + 1)
    return order[point], nearest[point] + option - 1, odds[chosen]


def _in_order(
    ranks: list[np.ndarray], nearest: np.ndarray, odds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The option and the point of each plant, in the likeliest matching that keeps their order.

    By dynamic programming. A point's table has the best total up to it, if the last place taken is
    at most 2 or 1 before its `nearest`, that place itself, or the next.
    """
    states = np.arange(4)
    moves, taken = np.diff(nearest, prepend=nearest[:1]), np.empty((len(nearest), 4), np.int8)
    best = np.zeros((len(ranks[0]), 4))
    for points in ranks:
        before = (states + moves[points, None]).clip(0, 3)
        passed = np.take_along_axis(best[: len(points)], before, axis=1)
        placed = np.c_[passed[:, 0], passed[:, :3] + odds[:, points].T]
        running = np.maximum.accumulate(placed, axis=1)
        latest = np.maximum.accumulate(states * (placed == running), axis=1)
        best, taken[points] = np.maximum(passed, running), latest * (running > passed)
    state, option = np.full(len(ranks[0]), 3), np.zeros(len(nearest), np.intp)
    for points in reversed(ranks):
        own = state[: len(points)]
        option[points] = taken[points, own]
        own[:] = (np.where(option[points], option[points] - 1, own) + moves[points]).clip(0, 3)
    return option[option > 0] - 1, np.flatnonzero(option)
