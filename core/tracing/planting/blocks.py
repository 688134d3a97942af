"""Blocks as the grower has them: numbered rows, each with its places and its census."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ...area import StudyArea
from ...arrays import Finder
from ...axes import axis_along
from ...describe.planted import FIRST_AZIMUTH, azimuth_order
from ...progress import Progress, stage
from .census import Census, indices, longest_run, pooled
from .gaps import lay_out
from .headlands import Headlands
from .known import Known, times
from .layout import Layout
from .levels import ALIKE
from .places import FEWEST
from .rows import in_the_box
from .search import find_stands
from .stand import Stand


class Corner(Enum):
    """Where the first place of the first row is. The values are bearings."""

    SOUTH_WEST = 225
    SOUTH_EAST = 135
    NORTH_WEST = 315
    NORTH_EAST = 45


@dataclass(frozen=True, eq=False)
class Row:
    """The arrays are by place."""

    path: np.ndarray
    plants: np.ndarray  # the point at each, or -1
    gaps: np.ndarray
    sure: np.ndarray
    way: complex  # a quarter step along it, by which a row of one place can be drawn
    width: float  # of the strip that holds its plants
    census: Census

    def reversed(self) -> Row:
        names = "path", "plants", "gaps", "sure"
        return replace(self, **{name: getattr(self, name)[::-1] for name in names})


@dataclass(frozen=True, eq=False)
class Block:
    """A block of rows.

    Attributes
    ----------
    spacing
        From row to row, or from bed to bed where rows stand in beds. NaN for a single row.
    bed, within
        The rows in a bed, which is 2 for twin rows, and the distance between them.
    lanes
        How many unplanted strips run right through it, along the rows or across.
    headlands
        The narrowest and the widest, or NaN if no study area was given or other blocks share it.
    rough
        Whether the plants scatter so widely about their places that no gap is sure.
    closest
        In a grid, the shortest step from one row to another, as x + iy. Otherwise NaN.
    """

    spacing: float
    bed: int
    within: float
    lanes: int
    p_value: float
    census: Census
    headlands: tuple[float, float]
    rough: bool
    closest: complex


def fit_blocks(
    places: np.ndarray, area: StudyArea | None, known: Known, alpha: float, progress: Progress
) -> Iterator[tuple[Block, list[Row]]]:
    """The largest first, with its rows from left to right.

    The `places` are distinct, and measured from the centre of any `area`.
    """
    stands = find_stands(places, known, alpha, stage(progress, 0, 0.8))
    plants = [stand.rows.places[stand.plants] for stand in stands]
    for done, stand in enumerate(stands):
        progress(0.8 + 0.2 * done / len(stands))
        others = np.concatenate([np.empty(0), *plants[:done], *plants[done + 1 :]])
        others = others[in_the_box(others, plants[done], stand.rows.size)]
        finder = Finder(others) if len(others) else None
        headlands = None
        if area and stand.places:
            filled = stand.places.at(stand.row, stand.place)[0]
            headlands = Headlands(area, stand, filled, finder)
        widths = headlands.range if headlands and len(stands) == 1 else (np.nan, np.nan)
        yield _block(stand, *lay_out(stand, headlands, finder), known, widths)


def counted_from(rows: list[Row], corner: complex | None, serpentine: bool) -> list[Row]:
    """`corner` points from the middle of the block towards the one to count from."""
    way = np.sum([row.path[-1] - row.path[0] for row in rows])
    if corner is None:
        wanted = np.exp(1j * np.radians(90 - FIRST_AZIMUTH - azimuth_order(axis_along(way))))
        backward = right_first = (way / wanted).real < 0
    else:
        backward, right_first = (corner / way).real > 0, (corner / way).imag < 0
    return [
        row.reversed() if backward != (serpentine and number % 2 == 1) else row
        for number, row in enumerate(rows[::-1] if right_first else rows)
    ]


def _block(
    stand: Stand, layout: Layout, lanes: int, known: Known, headlands: tuple[float, float]
) -> tuple[Block, list[Row]]:
    levels, own = stand.rows.levels, stand.rows.offsets
    in_row = own.chances > 1 / 2  # a second seedling at one place counts in the indices
    in_row[stand.plants] = True
    points = np.flatnonzero(in_row)[np.lexsort((stand.along[in_row], own.row[in_row]))]
    starts = np.searchsorted(own.row[points], np.arange(len(levels.values) + 1))
    spacings, rows, distances = _spacings(stand), [], []
    for part in _pieces(layout):
        places, number = layout.only(part), layout.row[part[0]]
        step = float(stand.places.step[number]) if stand.places else np.nan
        apart = _distances(places, points[starts[number] : starts[number + 1]], stand.along)
        distances.append(
            apart / (known.plant_spacing if times(known.plant_spacing, step) else step)
        )
        rows.append(_row(stand, places, step, spacings[number], distances[-1]))
    wide = np.diff(levels.values[np.unique(layout.row)]) > (1 + ALIKE) * levels.period
    lanes += int(wide.sum()) * (levels.regular > 1 - 2 * ALIKE)
    census = pooled([row.census for row in rows], np.concatenate(distances))
    spaced, doubts = (
        (stand.spacing, levels.bed, stand.within),
        (headlands, stand.is_rough, stand.closest),
    )
    return Block(*spaced, lanes, stand.p_value, census, *doubts), rows


def _pieces(layout: Layout) -> Iterator[np.ndarray]:
    """The places of each row, from the left. One that leaves the block and comes back is two."""
    for own in np.split(np.arange(len(layout.row)), np.flatnonzero(np.diff(layout.row)) + 1)[::-1]:
        planted = own[layout.planted[own]]
        cuts = np.flatnonzero(np.diff(layout.beyond[own].cumsum()[planted - own[0]]) > FEWEST) + 1
        yield from (np.arange(each[0], each[-1] + 1) for each in np.split(planted, cuts))


def _spacings(stand: Stand) -> np.ndarray:
    """By row: the mean distance to the rows beside it, or the usual one beside a lane."""
    levels, counts = stand.rows.levels, np.bincount(stand.row)
    usual, living = levels.period / levels.bed, np.flatnonzero(counts)
    own = np.gradient(levels.values) if len(living) > 1 else np.full(len(levels.values), np.nan)
    steepness = np.bincount(stand.row, stand.steepness)[living] / counts[living]
    own = np.where(np.abs(own / usual - 1) > ALIKE, usual, own)
    return own / np.interp(np.arange(len(own)), living, steepness)


def _distances(places: Layout, points: np.ndarray, along: np.ndarray) -> np.ndarray:
    """From each of a row's `points` to the next, but not across ground that was not planted."""
    living = np.flatnonzero(places.plant >= 0)
    if len(living) < 2:
        return np.empty(0)
    breaks = np.cumsum((np.diff(places.place, prepend=places.place[0]) > 1) | ~places.planted)
    plants = along[places.plant[living]]
    own = along[points][(along[points] >= plants.min()) & (along[points] <= plants.max())]
    stretch = (np.searchsorted(plants, own[:-1], "right") - 1).clip(0, len(living) - 2)
    return np.diff(own)[np.diff(breaks[living])[stretch] == 0]


def _row(stand: Stand, places: Layout, step: float, spacing: float, distances: np.ndarray) -> Row:
    living, gaps = places.plant >= 0, (places.plant < 0) & places.planted
    count, aside = int(living.sum()), stand.rows.offsets.aside[places.plant[living]]
    length = step * (count + gaps.sum())
    if np.isnan(step) and count > 1:
        length = np.abs(np.diff(places.position)).sum() * count / (count - 1)
    missing, unsure, ground = int(gaps.sum()), int(np.sum(gaps & ~places.sure)), length * spacing
    own = count, missing, unsure, step, float(spacing), float(ground), longest_run(gaps)
    plants = np.where(living, stand.rows.ground[places.plant], -1)
    width = float(np.ptp(aside)) if count else np.nan
    way = stand.rows.shape.onto(places.position[:1], np.zeros(1))[1][0]
    way *= np.fmin(step, stand.rows.pitch) / 4
    census = Census(*own, *indices(distances))
    return Row(places.position, plants, gaps, places.sure, complex(way), width, census)
