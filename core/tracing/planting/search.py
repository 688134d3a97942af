"""Finding the blocks, one after another, and choosing between the readings of each."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...axes import angle_between, axis_along
from ...describe.planted import EQUAL_STEPS, azimuth_order
from ...progress import Progress, stage
from .known import ABOUT, Known, times
from .levels import ALIKE
from .places import FEWEST
from .rows import COST, STRAYS, Field, Rows, grown
from .seeds import PATCH, Seed, find_seeds
from .stand import Stand, stand_of

_TRIAL = 800  # points round a seed, among which its readings are compared
_TRIES = 4  # seeds from which a block is tried
_SEARCH = 20.0  # the gain that chance can give, by the choice of a seed and a way
_LONGEST = 2.0  # times the shortest step of a grid: no grower walks along a longer one


def p_value(stand: Stand) -> float:
    """A likelihood ratio exceeds 1 / p in at most a share p of the patterns with no rows."""
    # A block that is a small part of the pattern could have been cut out in many other ways.
    search = _SEARCH + 2 * COST * np.log(len(stand.rows.field.places) / len(stand.rows.ground))
    return float(np.exp(min(search - stand.evidence, 0)).clip(np.finfo(float).tiny))


def find_stands(places: np.ndarray, known: Known, alpha: float, progress: Progress) -> list[Stand]:
    """The largest comes first."""
    field, free, stands = Field(places), np.ones(len(places), bool), list[Stand]()
    while free.sum() >= PATCH / 4:
        done = 1 - free.mean()
        among, part = np.flatnonzero(free), stage(progress, done, 1)
        if not (readings := _readings(field, among, known, alpha, stage(part, 0, 0))):
            break
        whole = [_whole(each, among, part) for each in _contenders(readings, known)]
        stands.append(_walked(whole))
        free[stands[-1].rows.ground] = False
    if not any(map(_side_by_side, stands)):  # then straight rows among other points are alignments
        stands = [
            s
            for s in stands
            if np.isnan(s.spacing) and (s.rows.shape.cost or 2 * len(s.plants) > len(places))
        ]
    stands = [_as_known(stand, known) for stand in _parted(field, stands)]
    return sorted(stands, key=lambda stand: -len(stand.plants))


def _as_known(stand: Stand, known: Known) -> Stand:
    """With the rows and places that a thinning has emptied, if the known spacings show one."""
    rows, parts = stand.rows, int(times(known.row_spacing, stand.spacing))
    if parts > 1 and rows.levels.bed == 1:
        rows = replace(rows, levels=rows.levels.divided(parts))
    if rows is stand.rows and not (
        stand.places and times(known.plant_spacing, stand.places.step).max() > 1
    ):
        return stand
    return stand_of(rows, known.plant_spacing) or stand


def _side_by_side(stand: Stand) -> bool:
    return bool(stand.spacing < np.fmax(np.median(stand.lengths) / 2, FEWEST * stand.step))


def _readings(
    field: Field, among: np.ndarray, known: Known, alpha: float, progress: Progress
) -> list[Stand]:
    """Of the ground round the seed that gains most. Seeds are tried until one fills its ground."""
    found: list[list[Stand]] = []
    tried = np.zeros(len(field.places), bool)
    seeds = (s for s in find_seeds(field.places, among) if tried[s.points].mean() < 1 / 2)
    for seed, _ in zip(seeds, range(_TRIES)):
        away = np.abs(field.places[among] - field.places[seed.points[0]])
        near = np.sort(among[np.argsort(away, kind="stable")[:_TRIAL]])
        own = [_reading(field, seed, way, near, progress) for way in _ways(seed, known)]
        tried[seed.points] = True
        if passed := [each for each in own if each and p_value(each) <= alpha]:
            best = _best(passed)
            found.append([best, *(each for each in passed if each is not best)])
            if len(best.rows.ground) > (1 - ALIKE / 2) * len(near):
                break
            tried[best.rows.ground] = True
    firsts = [readings[0] for readings in found]
    return found[firsts.index(_best(firsts))] if found else []


def _best(stands: list[Stand]) -> Stand:
    """A smaller one is better if it gains more on its own ground than a second block costs."""
    best, *others = sorted(stands, key=lambda stand: -stand.gain)
    for other in others:
        if other.gain - best.gain * len(other.plants) / len(best.plants) > 2 * _SEARCH:
            best = other
    return best


def _ways(seed: Seed, known: Known) -> list[complex]:
    ways = seed.ways()
    if known == Known():
        return ways
    wanted = 1j * ways[0] if known.along is None else np.exp(1j * np.radians(known.along))
    return [*dict.fromkeys([*ways, seed.way_near(wanted, np.radians(ABOUT))])]


def _reading(
    field: Field, seed: Seed, way: complex, among: np.ndarray, progress: Progress
) -> Stand | None:
    rows = grown(Rows.of(field, seed, way), among, progress)
    return _of_one_kind(stand_of(rows)) if rows and rows.gain > 0 else None


def _whole(stand: Stand, among: np.ndarray, progress: Progress) -> Stand:
    rows = grown(stand.rows, among, progress) if len(among) > _TRIAL else None
    return (rows and _of_one_kind(stand_of(rows))) or stand


def _of_one_kind(stand: Stand | None) -> Stand | None:
    """The larger side of it, if the spacing or the step changes for good at some row."""
    if stand is None or stand.places is None:
        return stand
    levels, counts = stand.rows.levels, np.bincount(stand.row)
    row = np.flatnonzero(counts >= max(FEWEST, np.median(counts[counts > 0]) / 2))
    if len(row) < 2 * FEWEST:
        return stand
    spacings = np.r_[levels.values[levels.bed :], levels.values[-levels.bed :]] - levels.values
    gains = np.zeros(len(row))
    for values in stand.places.step[row], spacings[row] + (spacings[row] == 0) * levels.period:
        whole = _unevenness(values)
        for cut in range(FEWEST, len(row) - FEWEST + 1):
            parts = _unevenness(values[:cut]) + _unevenness(values[cut:])
            if (
                abs(np.log(np.median(values[:cut][-FEWEST:]) / np.median(values[cut:][:FEWEST])))
                > ALIKE / 2
            ):
                gains[cut] += len(row) * np.log(whole / parts)
    if gains.max(initial=0) < FEWEST * COST:
        return stand
    before = stand.rows.offsets.row < row[gains.argmax()]
    rows = replace(stand.rows, ground=stand.rows.ground[before == (before.mean() > 1 / 2)])
    return _of_one_kind(stand_of(rows.refitted().refitted()))


def _unevenness(values: np.ndarray) -> float:
    """The scale of a Laplace distribution for their logarithms, times their number."""
    return float(np.sum(np.abs(np.log(values / np.median(values))).clip(max=1 / 2) + STRAYS**2))


def _contenders(readings: list[Stand], known: Known) -> list[Stand]:
    """A grid has several readings that are as good. These are those that a grower might walk."""
    best = readings[0]
    asked = [s for s in readings if s.gain > best.gain / 2 and _is_as_known(s, known)]
    if asked and known != Known():
        return asked[:1]
    if not _is_a_grid(best):
        return [best]
    equal = [
        each
        for each in filter(_is_a_grid, readings)
        if each.gain + each.cost > (1 - ALIKE) * (best.gain + best.cost)
        and len(each.plants) * (1 - ALIKE) < len(best.plants)
    ]
    equal = [s for s in equal if _has_one_step(s)] or [best]
    closest = min(equal, key=lambda stand: stand.step)
    walked = [
        each
        for each in equal
        if each.step < _LONGEST * closest.step
        and not any(_are_square(each, o) and each.step > EQUAL_STEPS * o.step for o in equal)
    ]
    is_square = any(_are_square(each, closest) for each in walked)
    return [closest] if _is_right_angled(closest) and not is_square else walked


def _is_a_grid(stand: Stand) -> bool:
    return bool(stand.places and abs(stand.places.shift) > 1 - ALIKE)


def _is_right_angled(stand: Stand) -> bool:
    return bool(stand.places and abs(np.angle(stand.places.shift)) < np.pi * ALIKE)


def _is_as_known(stand: Stand, known: Known) -> bool:
    return (
        (
            not known.row_spacing
            or 1 in times(known.row_spacing, np.array([stand.spacing, stand.within]))
        )
        and (not known.plant_spacing or bool(times(known.plant_spacing, stand.step) == 1))
        and (known.along is None or bool(angle_between(_direction(stand), known.along) <= ABOUT))
    )


def _has_one_step(stand: Stand) -> bool:
    assert stand.places
    return bool(np.mean(np.abs(stand.places.step[stand.row] / stand.step - 1) < 0.03) > 1 / 2)


def _direction(stand: Stand) -> float:
    return float(axis_along(stand.rows.shape.way))


def _are_square(first: Stand, second: Stand) -> bool:
    return bool(angle_between(_direction(first), _direction(second)) > 90 - ABOUT / 4)


def _walked(stands: list[Stand]) -> Stand:
    """Rows along the block's edge if any are, and of those the closest planted."""
    edges = {stand: _edge(stand) for stand in stands}
    stands = [stand for stand in stands if edges[stand]] or stands
    least = min(stand.step for stand in stands)
    # Of two edges, a square grid takes the first azimuth, and an oblique one the longer edge.
    oblique = any(edges.values()) and not any(map(_is_right_angled, stands))
    close = [
        s for s in stands if not s.step > least * (np.sqrt(_LONGEST) if oblique else EQUAL_STEPS)
    ]
    return min(close, key=lambda stand: (-edges[stand] * oblique, azimuth_order(_direction(stand))))


def _edge(stand: Stand) -> float:
    """The length of the longer outer row, if it is over half as long as the longest row."""
    outer = float(stand.lengths[[0, -1]].max())
    return outer if outer > stand.lengths.max() / 2 else 0


def _parted(field: Field, stands: list[Stand]) -> list[Stand]:
    """Each point goes to the block whose places best explain it and its neighbours."""
    every = np.arange(len(field.places))
    owner, best = np.full(len(every), -1), np.zeros(len(every))
    for number, stand in enumerate(stands):
        ground = stand.rows.ground
        near = np.union1d(ground, field.around(ground, every, 3 * stand.rows.pitch))
        links, gains = field.links(near), stand.gains_of(field.places[near])
        gains += np.isin(near, ground) / 2  # so that a few strays together leave no hole
        for _ in range(2):
            gains = (links @ gains + gains) / (links @ np.ones(len(near)) + 1)
        wins = (gains > best[near]) | (np.isin(near, ground) & (owner[near] < 0))
        owner[near[wins]], best[near[wins]] = number, gains[wins]
    parted = []
    for number, stand in enumerate(stands):
        ground = np.flatnonzero(owner == number)
        if np.array_equal(ground, stand.rows.ground):
            parted.append(stand)
        elif len(ground) >= PATCH / 4:
            parted.append(stand_of(replace(stand.rows, ground=ground).refitted()) or stand)
    return parted
