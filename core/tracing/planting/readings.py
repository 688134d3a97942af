"""Choosing among the readings of one block, as a grower would where they fit equally well."""

from __future__ import annotations

import numpy as np

from ...axes import angle_between
from ...describe.planted import EQUAL_STEPS, azimuth_order
from .known import ABOUT, Known, times
from .levels import ALIKE
from .stand import SEARCH, Stand

_LONGEST = 2.0  # times the shortest step of a grid: no grower walks along a longer one
_SQUARE = 85.0  # degrees


def best_of(stands: list[Stand]) -> Stand:
    """A smaller one is better if it gains more on its own ground than a second block costs."""
    best, *others = sorted(stands, key=lambda stand: -_worth(stand))
    for other in others:
        if _worth(other) - _worth(best) * len(other.plants) / len(best.plants) > 2 * SEARCH:
            best = other
    return best


def _worth(stand: Stand) -> float:
    """Its gain, less the odds against plants that stand farther apart than their rows."""
    wide = np.nan_to_num(np.log(stand.step * stand.rows.levels.bed / stand.spacing))
    return stand.gain - max(float(wide), 0) ** 2 * len(stand.plants)


def contenders(readings: list[Stand], known: Known) -> list[Stand]:
    """Those among which only the edges of the whole block can decide."""
    best = best_of(readings)
    asked = [s for s in readings if s.gain > best.gain / 2 and _is_as_known(s, known)]
    if asked and known != Known():
        return [max(asked, key=lambda stand: stand.gain)]
    equal = [
        each
        for each in readings
        if (each.is_a_grid or (each.places and each.rows.shape.bends is None))  # but for a lane
        and each.merit > (1 - ALIKE) * best.merit
        and len(each.plants) * (1 - ALIKE) < len(best.plants)
    ]
    if not (best.is_a_grid and equal):
        return [best]
    closest = min(equal, key=lambda stand: stand.step)
    walkable = [
        each
        for each in equal
        if each.step < _LONGEST * closest.step
        and not any(_are_square(each, o) and each.step > EQUAL_STEPS * o.step for o in equal)
    ]
    is_square = any(_are_square(each, closest) for each in walkable)
    return [closest] if _is_right_angled(closest) and not is_square else walkable


def walked(stands: list[Stand]) -> Stand:
    """Rows along an edge of the block if any are, and of those the closest planted.

    Of two edges, a square grid takes the first azimuth, and an oblique one the longer edge.
    """
    stands = [stand for stand in stands if _edge(stand)] or stands
    oblique = bool(_edge(stands[0])) and not any(map(_is_right_angled, stands))
    longest = min(s.step for s in stands) * (np.sqrt(_LONGEST) if oblique else EQUAL_STEPS)
    close = [stand for stand in stands if not stand.step > longest]
    return min(close, key=lambda stand: (-_edge(stand) * oblique, azimuth_order(stand.direction)))


def _is_as_known(stand: Stand, known: Known) -> bool:
    spacings = (
        (known.row_spacing, [stand.spacing, stand.within]),
        (known.plant_spacing, [stand.step]),
    )
    return all(1 in times(given, np.array(own)) for given, own in spacings if given) and (
        known.along is None or bool(angle_between(stand.direction, known.along) <= ABOUT)
    )


def _is_right_angled(stand: Stand) -> bool:
    return bool(stand.places and abs(np.angle(stand.places.shift)) < np.pi * ALIKE)


def _are_square(first: Stand, second: Stand) -> bool:
    return bool(angle_between(first.direction, second.direction) > _SQUARE)


def _edge(stand: Stand) -> float:
    """The length of the longer outer row, if it is over half as long as the longest row."""
    outer = float(stand.lengths[[0, -1]].max())
    return outer if outer > stand.lengths.max() / 2 else 0
