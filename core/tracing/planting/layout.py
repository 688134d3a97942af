"""Every place of a block that was planted: with its plant, or as a gap."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull

from ...area import StudyArea
from ...arrays import Finder, as_pairs, expand_ranges
from .headlands import Headlands
from .lanes import find_lanes
from .levels import ALIKE
from .outline import REACHING, SLACK, Ends
from .places import FEWEST, Places
from .rows import STRAYS
from .stand import Stand


@dataclass(frozen=True, eq=False)
class Layout:
    """Arrays by place, row after row and in order along each."""

    row: np.ndarray
    place: np.ndarray
    position: np.ndarray
    plant: np.ndarray  # among the points of the stand's ground, or -1
    planted: np.ndarray  # False where a row passes through a pond or a headland
    sure: np.ndarray

    def only(self, kept: np.ndarray) -> Layout:
        return Layout(*(getattr(self, each.name)[kept] for each in fields(self)))


def lay_out(stand: Stand, area: StudyArea | None, others: Finder | None) -> tuple[Layout, int]:
    """With the number of lanes across it. `others` are the plants of the other blocks."""
    if stand.places is None:
        position, every = stand.paths.at(stand.row, stand.along[stand.plants])[0], stand.row >= 0
        return Layout(stand.row, stand.place, position, stand.plants, every, every), 0
    plants = stand.places.at(stand.row, stand.place)[0]
    headlands = Headlands(area, plants, others, stand.rows.pitch) if area else None
    layout = _between(stand, stand.places, *_ends(stand, stand.places, headlands))
    layout, lanes = _less_lanes(stand, stand.places, layout)
    empty, planted = np.flatnonzero(layout.plant < 0), layout.planted.copy()
    places = layout.position[empty]
    if headlands:
        planted[empty] = headlands.planted(places, SLACK * stand.step)
    else:
        # A dead corner lies beyond the living plants, as does a gap in a convex outer row.
        run = _runs(layout, layout.plant < 0)[empty]
        outer = ~np.isin(layout.row[empty], np.unique(stand.row)[2:-2])
        slack = np.where(outer & (np.bincount(run)[run] <= FEWEST), 1 - ALIKE, ALIKE / 2)
        planted[empty] = _beyond_the_hull(plants, places) < slack * stand.step
    if others and len(empty):
        planted[empty] &= Finder(plants).nearest(places)[0] < others.nearest(places)[0]
    layout = replace(layout, planted=planted)
    layout = _with_dead_rows(_less_bays(stand, layout, bool(area)))
    return layout.only(np.isin(layout.row, layout.row[layout.planted])), lanes


def _beyond_the_hull(plants: np.ndarray, places: np.ndarray) -> np.ndarray:
    """A curved row may leave the planting and come back."""
    beyond, middle = np.full(len(places), -np.inf), plants.mean()
    for x, y, offset in ConvexHull(as_pairs(plants - middle), qhull_options="QJ").equations:
        beyond = np.maximum(beyond, ((places - middle) * complex(x, -y)).real + offset)
    return beyond


def _ends(stand: Stand, places: Places, headlands: Headlands | None) -> np.ndarray:
    """Each row's first and last place: those that are sure, and then those that are likely."""
    levels, firsts = stand.rows.levels.values, np.flatnonzero(np.diff(stand.row, prepend=-1))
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
    return REACHING / (1 + (stand.alive < 1 - STRAYS**2))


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


def _between(stand: Stand, places: Places, sure: np.ndarray, ends: np.ndarray) -> Layout:
    row, place = expand_ranges(ends[0], ends[1] + 1)
    plant, every = np.full(len(row), -1), np.ones(len(row), bool)
    plant[np.searchsorted(row, stand.row) + stand.place - ends[0][stand.row]] = stand.plants
    within = (place >= sure[0, row]) & (place <= sure[1, row])
    return Layout(row, place, places.at(row, place)[0], plant, every, within)


def _less_lanes(stand: Stand, places: Places, layout: Layout) -> tuple[Layout, int]:
    """Where a row starts anew, out of step, its empty stretch was not planted either."""
    along, lanes = places.along(layout.row, layout.place), find_lanes(stand)
    depth = np.zeros(len(along))
    for lane in lanes:
        inside = np.minimum(along - lane.starts[layout.row], lane.ends[layout.row] - along)
        depth = np.maximum(depth, inside)
    unplanted = depth > 0
    run = _runs(layout, layout.plant < 0)
    unplanted |= places.in_a_jump(layout.row, layout.place) & ~np.isin(run, run[unplanted])
    # A point in the middle of a lane is a stray.
    return layout.only(np.where(layout.plant < 0, ~unplanted, depth < stand.step / 2)), len(lanes)


def _runs(layout: Layout, empty: np.ndarray) -> np.ndarray:
    """The number, from 1, of the run of `empty` places that each is in, or 0."""
    goes_on = np.r_[False, empty[:-1] & (np.diff(layout.row) == 0)]
    return np.cumsum(empty & ~goes_on) * empty


def _less_bays(stand: Stand, layout: Layout, has_area: bool) -> Layout:
    """A bay is empty ground, several rows wide, that is open to the outside.

    In a study area it is dead ground. Without one it is unsure, or else a part of the outline if
    it is large and has straight sides, or if hardly a plant has died elsewhere.
    """
    assert stand.places
    empty = (layout.plant < 0) & layout.planted
    run = _runs(layout, empty)
    sizes = np.bincount(run, empty)
    dead = (np.sum(sizes[1:] == 1) + 1) / len(stand.plants)  # of single deaths, which are chance
    own = np.flatnonzero(empty & (dead ** sizes[run] < STRAYS**2))
    if has_area or not len(own):
        return layout
    keys, along = layout.row + 1j * layout.place, stand.places.along(layout.row, layout.place)
    links, is_open = [], np.zeros(len(sizes), bool)
    for side in -1, 1:
        row = (layout.row[own] + side).clip(0, len(stand.places.step) - 1)
        wanted = row + 1j * np.round(stand.places.counted(row, along[own]))
        beside = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        there = (keys[beside] == wanted) & (row != layout.row[own])
        links.append(np.array([run[own], run[beside]])[:, there & np.isin(beside, own)])
        is_open[run[own[~there]]] = True
    is_open[run[np.diff(layout.row, prepend=-1) + np.diff(layout.row, append=-1) != 0]] = True
    joined = np.hstack(links)
    graph = csr_matrix((np.ones(joined.shape[1]), tuple(joined)), (len(sizes),) * 2)
    patch = connected_components(graph, directed=False)[1]
    held = np.bincount(patch, sizes)
    rows = np.bincount(patch[run[own]], 1 / sizes[run[own]], len(held))
    is_bay = (np.bincount(patch, is_open) > 0) & (rows > FEWEST - 1 / 2)
    outside = is_bay & (held[~is_bay].sum() < FEWEST)
    is_bay &= outside | (held > FEWEST * rows)
    for bay in np.flatnonzero(is_bay & (held > STRAYS / 2 * len(stand.plants))):
        outside[bay] |= _has_straight_sides(stand, layout, along, patch[run] == bay)
    planted, sure = layout.planted & ~outside[patch[run]], layout.sure & ~is_bay[patch[run]]
    return replace(layout, planted=planted, sure=sure)


def _has_straight_sides(stand: Stand, layout: Layout, along: np.ndarray, bay: np.ndarray) -> bool:
    for way in -1, 1:
        shore = np.roll(bay, -way) & (layout.plant >= 0) & (np.roll(layout.row, -way) == layout.row)
        rows, first = np.unique(layout.row[shore], return_index=True)
        if len(rows) <= FEWEST:
            return False
        ends = Ends(
            stand.rows.levels.values[rows],
            way * along[shore][first],
            np.full(len(rows), stand.step),
        )
        short = np.abs(ends.longest_edge() - ends.outward) // stand.step
        if np.mean(short <= 0) < stand.alive * (1 - ALIKE):
            return False
    return True


def _with_dead_rows(layout: Layout) -> Layout:
    """A row with hardly a plant may be a lane. It is one if such rows come at even intervals."""
    living, places = (np.bincount(layout.row, each) for each in (layout.plant >= 0, layout.planted))
    dead = np.flatnonzero((living < STRAYS * places) & (places > FEWEST))
    in_one = np.isin(layout.row, dead)
    if len(dead) >= FEWEST and len(set(np.diff(dead))) == 1 and dead[1] - dead[0] > FEWEST:
        return layout.only(~in_one)
    return replace(layout, sure=layout.sure & ~in_one)
