"""Bays: empty ground, several rows wide, that is open to the outside of a planting.

With no study area, a bay may be dead ground or a part of the outline.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from .layout import Layout
from .outline import Deaths, Ends
from .places import FEWEST, Places
from .rows import COST
from .stand import Stand


def less_bays(stand: Stand, places: Places, deaths: Deaths, layout: Layout) -> Layout:
    """A bay is unsure. It is outside if it is large and straight, or if nothing else died."""
    along = places.along(layout.row, layout.place)
    patch, is_open, is_shore = _patches(places, deaths, layout, along)
    empty = (layout.plant < 0) & layout.planted
    held = np.bincount(patch, empty, len(is_open))
    rows = np.bincount(np.unique(patch + 1j * layout.row).real.astype(np.intp), minlength=len(held))
    is_bay = is_open & (rows >= FEWEST)
    outside = is_bay | (is_shore & (held > FEWEST))
    outside &= held[~outside].sum() < FEWEST
    is_bay &= held > FEWEST * rows
    for bay in np.flatnonzero(is_bay):
        outside[bay] |= _has_straight_sides(stand, deaths, layout, along, patch == bay)
    planted, sure = layout.planted & ~outside[patch], layout.sure & ~is_bay[patch]
    return replace(layout, planted=planted, sure=sure)


def _patches(
    places: Places, deaths: Deaths, layout: Layout, along: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Each place's patch of empty runs that are too long for chance, and which patches are open.

    Then which are open at the side though other rows lie beyond, as on the shore of a bay.
    """
    empty = (layout.plant < 0) & layout.planted
    run = layout.runs(empty)
    sizes = np.bincount(run, empty)
    own = np.flatnonzero(empty & deaths.are_patchy(sizes[run]))
    keys, links, is_open = layout.row + 1j * layout.place, [], np.zeros(len(sizes), bool)
    for side in -1, 1:
        row = (layout.row[own] + side).clip(0, len(places.step) - 1)
        wanted = row + 1j * np.round(places.counted(row, along[own]))
        beside = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        there = (keys[beside] == wanted) & (row != layout.row[own])
        links.append(np.array([run[own], run[beside]])[:, there & np.isin(beside, own)])
        is_open[run[own[~there]]] = True
    is_shore, inner = is_open.copy(), (layout.row > layout.row[0]) & (layout.row < layout.row[-1])
    is_shore[run[~inner]] = False
    is_open[run[(np.diff(layout.row, prepend=-1) | np.diff(layout.row, append=-1)) != 0]] = True
    is_open[0] = False
    joined = np.hstack(links)
    graph = csr_matrix((np.ones(joined.shape[1]), tuple(joined)), (len(sizes),) * 2)
    patch = connected_components(graph, directed=False)[1]
    return patch[run], *(np.bincount(patch, each) > 0 for each in (is_open, is_shore))


def _has_straight_sides(
    stand: Stand, deaths: Deaths, layout: Layout, along: np.ndarray, bay: np.ndarray
) -> bool:
    """Whether its shores gain more as sides of the outline than their four corners cost."""
    gain = deaths.patch - 4 * COST
    for way in -1, 1:
        shore = np.roll(bay, -way) & (layout.plant >= 0) & (np.roll(layout.row, -way) == layout.row)
        rows, first = np.unique(layout.row[shore], return_index=True)
        if len(rows):
            across, steps = stand.rows.levels.values[rows], np.full(len(rows), stand.step)
            gain += Ends(across, way * along[shore][first], steps).fitted(deaths)[1]
    return gain > 0
