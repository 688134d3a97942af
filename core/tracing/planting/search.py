"""Finding the blocks, one after another."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...progress import Progress, stage
from .known import ABOUT, Known, times
from .levels import ALIKE
from .parting import of_one_kind, parted
from .readings import best_of, contenders, walked
from .rows import NEIGHBOURS, TRIAL, Field, Rows, grown
from .seeds import Seed, find_seeds
from .stand import Stand, stand_of

_TRIES = 4  # seeds from which a block is tried


def find_stands(places: np.ndarray, known: Known, alpha: float, progress: Progress) -> list[Stand]:
    """The largest comes first."""
    field, free, stands = Field(places), np.ones(len(places), bool), list[Stand]()
    while free.sum() > NEIGHBOURS:
        among, part = np.flatnonzero(free), stage(progress, 1 - free.mean(), 1)
        if not (readings := _readings(field, among, known, alpha, stage(part, 0, 0))):
            break
        stands.append(walked([_whole(each, among, part) for each in contenders(readings, known)]))
        free[stands[-1].rows.ground] = False
    stands = parted(field, stands)
    if not any(map(_stand_side_by_side, stands)):
        stands = [stand for stand in stands if _is_no_alignment(stand)]
    return sorted(
        (_as_known(stand, known) for stand in stands), key=lambda stand: -len(stand.plants)
    )


def _readings(
    field: Field, among: np.ndarray, known: Known, alpha: float, progress: Progress
) -> list[Stand]:
    """Of the ground round the seed that gains most. Seeds are tried until one fills its ground."""
    found: dict[Stand, list[Stand]] = {}
    tried = np.zeros(len(field.places), bool)
    seeds = (s for s in find_seeds(field.finder, among) if tried[s.points].mean() < 1 / 2)
    for seed, _ in zip(seeds, range(_TRIES)):
        away = np.abs(field.places[among] - field.places[seed.points[0]])
        near = among[away <= np.partition(away, last := min(TRIAL, len(away)) - 1)[last]]
        own = [_grown(Rows.of(field, seed, way), near, progress) for way in _ways(seed, known)]
        tried[seed.points] = True
        if passed := [each for each in own if each and each.p_value <= alpha]:
            best = best_of(passed)
            found[best] = passed
            if len(best.rows.ground) > (1 - ALIKE / 2) * len(near):
                break
            tried[best.rows.ground] = True
    return found[best_of([*found])] if found else []


def _ways(seed: Seed, known: Known) -> list[complex]:
    ways = seed.ways()
    if known == Known():
        return ways
    wanted = 1j * ways[0] if known.along is None else np.exp(1j * np.radians(known.along))
    return [*dict.fromkeys([*ways, seed.way_near(wanted, np.radians(ABOUT))])]


def _grown(start: Rows, among: np.ndarray, progress: Progress) -> Stand | None:
    """Bends may also join blocks that lie at a small angle, so straight rows are tried too."""
    rows = grown(start, among, progress)
    stand = of_one_kind(stand_of(rows)) if rows and rows.gain > 0 else None
    if stand is None or stand.rows.shape.bends is None or start.shape.bends is not None:
        return stand
    straight = _grown(replace(start, may_bend=False), among, progress)
    return best_of([stand, straight]) if straight else stand


def _whole(stand: Stand, among: np.ndarray, progress: Progress) -> Stand:
    whole = _grown(stand.rows, among, progress) if len(among) > TRIAL else None
    return whole if whole and whole.evidence > stand.evidence else stand


def _stand_side_by_side(stand: Stand) -> bool:
    """Whether nearly all its rows run beside the next, and are even, or else close and full."""
    firsts = stand.firsts
    starts, shorter = (
        stand.along[stand.plants[firsts]],
        np.minimum(stand.lengths[1:], stand.lengths[:-1]),
    )
    ends, levels = starts + stand.lengths, stand.rows.levels
    shared = np.minimum(ends[1:], ends[:-1]) - np.maximum(starts[1:], starts[:-1])
    apart = np.diff(levels.values[stand.row[firsts]]) / np.median(stand.steepness)
    is_close = (apart < np.fmax(shared / 3, 3 * stand.step)) & (stand.alive > 1 / 2)
    beside = (shared > shorter / 2) & (levels.are_even | is_close)
    return bool(shorter @ beside > (1 - ALIKE) * shorter.sum())


def _is_no_alignment(stand: Stand) -> bool:
    """Whether it is a single row that bends, or that is most of the pattern."""
    is_most = 2 * len(stand.plants) > len(stand.rows.field.places)
    return bool(np.isnan(stand.spacing)) and (stand.rows.shape.bends is not None or is_most)


def _as_known(stand: Stand, known: Known) -> Stand:
    """With the rows and places that a thinning has emptied, if the known spacings show one."""
    rows, parts = stand.rows, int(times(known.row_spacing, stand.spacing))
    if parts > 1 and rows.levels.bed == 1:
        rows = replace(rows, levels=rows.levels.divided(parts))
    elif not (stand.places and times(known.plant_spacing, stand.places.step).max() > 1):
        return stand
    return replace(stand_of(rows, known.plant_spacing) or stand, evidence=stand.evidence)
