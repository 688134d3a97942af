"""Straight, evenly spaced rows whose points keep no even step, from their wave of density."""

from __future__ import annotations

import numpy as np

from ...area import StudyArea
from ...arrays import as_complex, best_runs
from ...describe.planted import Planting
from .blocks import Block, Row, numbered

_FEWEST = 5  # points in a row
_LEAST_GAIN = 4.0  # in log likelihood, of a row over the ground round it
_ROUNDS = 30


def find_bands(points: np.ndarray, area: StudyArea, blur: float, alpha: float) -> Block | None:
    """Its places are measured from the centre of the area."""
    order = np.random.default_rng(0).permutation(len(points))
    if (planting := Planting.of(points[order], area, 2 * blur, np.inf, alpha)) is None:
        return None
    rows = planting.model[0]
    way = np.exp(1j * np.radians(rows.direction))
    places = as_complex(points - area.centre) / way / rows.scale
    phase = np.angle(np.exp(2j * np.pi * places.imag).sum()) / (2 * np.pi)
    number = np.round(places.imag - phase)
    odds, density = _odds(places.imag - phase - number)
    by_row = np.lexsort((places.real, number))
    pieces = np.split(by_row, np.flatnonzero(np.diff(number[by_row])) + 1)
    traced = (_row(own, places, odds, density) for own in pieces)
    found = [Row(row.path * way * rows.scale, row.plants) for row in traced if row]
    # Each entry of the periodogram is exponential, over its usual value.
    p_value = float(min(planting.periodogram.ring.size * np.exp(-planting.height(points)), 1))
    if len(found) < 2 or p_value > alpha:
        return None
    return numbered(found, rows.direction, p_value, stepped=False)


def _odds(offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """That each point is of its row and not of an even background, and the density at it."""
    share, spread = 0.5, 0.1
    for _ in range(_ROUNDS):
        peak = share * np.exp(-((offsets / spread) ** 2) / 2) / (spread * np.sqrt(2 * np.pi))
        weights = peak / (peak + 1 - share)
        share = min(weights.mean(), 0.995)
        spread = max(np.sqrt(np.average(offsets**2, weights=weights)), 1e-3)
    return peak / (1 - share), peak + 1 - share


def _row(own: np.ndarray, places: np.ndarray, odds: np.ndarray, density: np.ndarray) -> Row | None:
    """Of one strip's points, in order along it: the stretch where they keep to the middle."""
    first, last, gain = best_runs(np.log(density[own]), np.zeros(len(own)))
    members = own[first : last + 1]
    members = members[odds[members] > 1]
    if len(members) < _FEWEST or gain < _LEAST_GAIN:
        return None
    along, across = places[members].real, places[members].imag
    return Row(along + 1j * across.mean(), members)
