"""Where each row began and ended when it was planted."""

from __future__ import annotations

import numpy as np

from ...arrays import expand_ranges
from .headlands import Headlands
from .outline import REACHING, SLACK, Ends
from .places import FEWEST, Places
from .stand import Stand

_COMPLETE = 0.99  # the share alive, above which short rows are seldom dead ends


def planted_ends(stand: Stand, places: Places, headlands: Headlands | None) -> np.ndarray:
    """Each row's first and last place: those that are sure, and then those that are likely."""
    levels, firsts = stand.rows.levels.values, stand.firsts
    living, lasts = stand.row[firsts], np.r_[firsts[1:], len(stand.row)] - 1
    rows, ends = np.arange(len(levels)), np.empty((2, 2, len(levels)), np.intp)
    shares = REACHING, _likely_share(stand)
    for side, way, end in (0, -1, stand.place[firsts]), (1, 1, stand.place[lasts]):
        outline = Ends(levels[living], way * places.along(living, end), places.step[living])
        dead = (
            _to_the_headland(stand, places, headlands, living, end, way) if headlands else 0 * end
        )
        if len(living) >= FEWEST:  # short rows lie across a corner, and have none of their own
            long = stand.lengths > stand.lengths.max() / 2
            dead = np.maximum(dead, long * outline.to_the_corners(stand.alive))
        for own, share in zip(ends[:, side], shares):
            dead = np.maximum(dead, outline.dead(stand.alive, share))
            along = np.interp(levels, levels[living], places.along(living, end + way * dead))
            own[:], own[living] = np.round(places.counted(rows, along)), end + way * dead
    # Whole rows may have died in a corner of a study area, or where a headland is too wide.
    lengths, alone = ends[1, 1] - ends[1, 0], headlands and not headlands.others
    uneven = headlands and alone and headlands.even_out(stand.rows.shape.way, stand.spacing)
    for outer, beyond in (living[0], rows < living[0]), (living[-1], rows > living[-1]):
        if not (uneven or (alone and lengths[outer] < lengths.max() / 2)):
            ends[:, 1, beyond] = ends[:, 0, beyond] - 1
    return ends


def _likely_share(stand: Stand) -> float:
    """Where plants die, fewer rows need reach an edge for it to be likely."""
    return REACHING / (1 + (stand.alive < _COMPLETE))


def _to_the_headland(
    stand: Stand, places: Places, headlands: Headlands, row: np.ndarray, end: np.ndarray, way: int
) -> np.ndarray:
    """The dead places beyond each `end`, where enough rows show how wide the headland is."""
    most = int((stand.rows.size + headlands.reach) / stand.step)
    inside, going = np.zeros(len(row), np.intp), np.arange(len(row))
    for _ in range(most):
        ahead = places.at(row[going], end[going] + way * (inside[going] + 1))[0]
        going = going[headlands.inside(ahead)]
        inside[going] += 1
        if not len(going):
            break
    edge, away = headlands.nearest(places.at(row, end + way * (inside + 1 / 2))[0])
    depth = headlands.depth(edge, places.at(row, end)[0])
    owner, passed = expand_ranges(np.ones_like(inside), inside + 1)
    beyond = places.at(row[owner], end[owner] + way * passed)[0]
    depths = headlands.depth(edge[owner], beyond)
    side = np.where(np.isfinite(away), headlands.side[edge], -1)
    side[owner[headlands.are_taken(beyond)]] = -1
    widths = np.full(len(row), np.inf)
    for each in np.flatnonzero(np.bincount(side + 1)[1:] > 1):
        own = side == each
        step = places.step[row[own]]
        width = -Ends(stand.rows.levels.values[row[own]], -depth[own], step).longest_edge()
        reaching = np.sum(depth[own] - width < step)
        if (
            reaching > 1 + (own.sum() - 1) * stand.alive * _likely_share(stand)
            and width.min() < headlands.reach
        ):
            widths[own] = width
    return np.bincount(owner[depths >= widths[owner] - SLACK * stand.step], minlength=len(row))
