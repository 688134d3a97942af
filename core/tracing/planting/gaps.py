"""Which empty places of a block are missing plants."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import ConvexHull

from ...arrays import Finder, as_pairs, expand_ranges
from .bays import less_bays
from .ends import planted_ends
from .headlands import Headlands
from .lanes import find_lanes
from .layout import Layout
from .levels import ALIKE
from .outline import SLACK, Deaths
from .places import FEWEST, Places
from .rows import STRAYS
from .stand import Stand


def lay_out(stand: Stand, headlands: Headlands | None, others: Finder | None) -> tuple[Layout, int]:
    """With the number of lanes across it. `others` are the plants of the other blocks."""
    if (places := stand.places) is None:
        position, every = stand.paths.at(stand.row, stand.along[stand.plants])[0], stand.row >= 0
        return Layout(stand.row, stand.place, position, stand.plants, every, every, ~every), 0
    deaths = Deaths.of(stand)
    layout = _between(stand, places, planted_ends(stand, places, deaths, headlands))
    layout, lanes = _less_lanes(stand, places, deaths, layout)
    layout = _on_its_own_ground(stand, layout, headlands, others)
    layout = _with_dead_rows(layout if headlands else less_bays(stand, places, deaths, layout))
    return layout.only(np.isin(layout.row, layout.row[layout.planted])), lanes


def _on_its_own_ground(
    stand: Stand, layout: Layout, headlands: Headlands | None, others: Finder | None
) -> Layout:
    """Within its headlands or else its hull, and on its own side of a lane to the `others`.

    That lane is as wide as the living plants show.
    """
    empty, planted, beyond = layout.plant < 0, layout.planted.copy(), layout.beyond.copy()
    places, plants, run = layout.position[empty], layout.position[~empty], layout.runs(empty)[empty]
    # A dead corner lies beyond the living plants, as does a gap in a convex outer row.
    outer = ~np.isin(layout.row[empty], np.unique(stand.row)[2:-2])
    slack = np.where(outer & (np.bincount(run)[run] <= FEWEST), 1 - ALIKE, ALIKE / 2)
    beyond[empty] = _beyond_the_hull(plants, places) > slack * stand.step
    planted[empty] = headlands.planted(places, SLACK * stand.step) if headlands else ~beyond[empty]
    if others and len(places):
        away, lane = others.nearest(places)[0], np.sort(others.nearest(plants)[0])[:FEWEST].max()
        planted[empty] &= away > np.maximum(Finder(plants).nearest(places)[0], lane)
    # A place is not empty if a point stands on it that the block's ground fell short of.
    field = stand.rows.field
    away, point = field.finder.nearest(places)
    planted[empty] &= (away > ALIKE * stand.rows.pitch) | np.isin(point, stand.rows.ground)
    return replace(layout, planted=planted, beyond=beyond & ~planted)


def _beyond_the_hull(plants: np.ndarray, places: np.ndarray) -> np.ndarray:
    """A curved row may leave the planting and come back."""
    beyond, middle = np.full(len(places), -np.inf), plants.mean()
    for x, y, offset in ConvexHull(as_pairs(plants - middle), qhull_options="QJ").equations:
        beyond = np.maximum(beyond, ((places - middle) * complex(x, -y)).real + offset)
    return beyond


def _between(stand: Stand, places: Places, ends: np.ndarray) -> Layout:
    row, place = expand_ranges(ends[0], ends[1] + 1)
    plant, every = np.full(len(row), -1), np.ones(len(row), bool)
    plant[np.searchsorted(row, stand.row) + stand.place - ends[0][stand.row]] = stand.plants
    sure = every & (not stand.is_rough)
    return Layout(row, place, places.at(row, place)[0], plant, every, sure, ~every)


def _less_lanes(stand: Stand, places: Places, deaths: Deaths, layout: Layout) -> tuple[Layout, int]:
    """Where a row starts anew, out of step, its empty stretch was not planted either."""
    along, lanes = places.along(layout.row, layout.place), find_lanes(stand, places, deaths)
    depth = np.zeros(len(along))
    for lane in lanes:
        inside = np.minimum(along - lane.starts[layout.row], lane.ends[layout.row] - along)
        depth = np.maximum(depth, inside)
    unplanted = depth > 0
    run = layout.runs(layout.plant < 0)
    unplanted |= places.in_a_jump(layout.row, layout.place) & ~np.isin(run, run[unplanted])
    # A point in the middle of a lane is a stray.
    return layout.only(np.where(layout.plant < 0, ~unplanted, depth < stand.step / 2)), len(lanes)


def _with_dead_rows(layout: Layout) -> Layout:
    """A row with hardly a plant may be a lane. It is one if such rows come at even intervals."""
    living, places = (np.bincount(layout.row, each) for each in (layout.plant >= 0, layout.planted))
    dead = np.flatnonzero((living < STRAYS * places) & (places > FEWEST))
    in_one = np.isin(layout.row, dead)
    if len(dead) >= FEWEST and len(set(np.diff(dead))) == 1 and dead[1] - dead[0] > FEWEST:
        return layout.only(~in_one)
    return replace(layout, sure=layout.sure & ~in_one)
