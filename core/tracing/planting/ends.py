"""Where each row began and ended when it was planted."""

from __future__ import annotations

import numpy as np

from .headlands import Headlands
from .outline import Deaths, Ends
from .places import Places
from .stand import Stand


def planted_ends(
    stand: Stand, places: Places, deaths: Deaths, headlands: Headlands | None
) -> np.ndarray:
    """Each row's first place, and its last."""
    levels, firsts = stand.rows.levels.values, stand.firsts
    living, lasts = stand.row[firsts], np.r_[firsts[1:], len(stand.row)] - 1
    rows, ends = np.arange(len(levels)), np.empty((2, len(levels)), np.intp)
    for own, way, end in (ends[0], -1, stand.place[firsts]), (ends[1], 1, stand.place[lasts]):
        outline = Ends(levels[living], way * places.along(living, end), places.step[living])
        dead = outline.fitted(deaths)[0]
        if headlands:
            dead = np.maximum(dead, _to_the_headland(stand, places, deaths, headlands, end, way))
        along = np.interp(levels, levels[living], places.along(living, end + way * dead))
        own[:], own[living] = np.round(places.counted(rows, along)), end + way * dead
    # Whole rows may have died in a corner of a study area, or where a headland is too wide.
    lengths = ends[1] - ends[0]
    for outer, beyond in (living[0], rows < living[0]), (living[-1], rows > living[-1]):
        is_a_corner = lengths[outer] < lengths.max() / 2
        if not headlands or headlands.others or not (is_a_corner or headlands.has_lost_rows):
            ends[1, beyond] = ends[0, beyond] - 1
    return ends


def _to_the_headland(
    stand: Stand, places: Places, deaths: Deaths, headlands: Headlands, end: np.ndarray, way: int
) -> np.ndarray:
    """The dead places beyond each `end`. Rows that face one side of the area share one edge."""
    row = stand.row[stand.firsts]
    inside, is_free = np.zeros(len(row), np.intp), np.ones(len(row), bool)
    going = np.arange(len(row))
    for _ in range(int((stand.rows.size + headlands.reach) / stand.step)):
        ahead = places.at(row[going], end[going] + way * (inside[going] + 1))[0]
        is_free[going] = ~headlands.are_taken(ahead)
        going = going[headlands.inside(ahead) & is_free[going]]
        inside[going] += 1
        if not len(going):
            break
    edge, away = headlands.nearest(places.at(row, end + way * (inside + 1 / 2))[0])
    depth, outside = (
        headlands.depth(edge, places.at(row, end + way * more)[0]) for more in (0, inside + 1)
    )
    step, dead = (depth - outside) / (inside + 1), np.zeros(len(row), np.intp)
    side = np.where(is_free & np.isfinite(away) & (step > 0), headlands.side[edge], -1)
    for each in np.unique(side[side >= 0]):
        own = side == each
        if depth[own].min() < headlands.reach:
            ends = Ends(stand.rows.levels.values[row[own]], -depth[own], step[own])
            dead[own] = ends.fitted(deaths, corners=False)[0]
    return np.minimum(dead, inside)
