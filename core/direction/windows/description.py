"""What each window's pattern is, and which way it runs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import MultiPolygon, box

from ...area.study_area import StudyArea
from ...area.waves import FinePeriodogram
from ...arrays import axial_difference, ratio
from ..search.findings import Kind
from ..search.pairs import CROWDED, Neighbourhood
from ..search.rings import STEP
from .squares import Axes, Squares

_MOST_POINTS = 1000  # of a window's, that its periodogram is taken of
_PLAINLY_APART = 0.5  # a `crowding`
_AGREEMENT = 35.0  # degrees
_RARITY = 20  # rows get a twentieth of the chance of a false alarm


@dataclass(frozen=True)
class Reading:
    kind: Kind
    direction: float
    scale: float
    strength: float  # from 0 to 1
    across: bool = False  # whether the pairs lie across the direction
    crowding: float = np.nan  # see `Neighbourhood.crowding`
    hole: float = np.nan  # the long axis of the hole in the window's Fry plot


def planted_rows(
    points: np.ndarray, area: StudyArea, centre: np.ndarray, width: float
) -> tuple[Reading | None, float]:
    """Any evenly spaced rows in a window, and their p-value.

    A square or triangular lattice gives its pairs no axis, so they cannot show it.
    """
    width *= min(np.sqrt(_MOST_POINTS / len(points)), 1)
    points = points[(np.abs(points - centre) < width / 2).all(axis=1)]
    if len(points) < 2 * _RARITY:
        return None, 1.0
    square = MultiPolygon([box(*centre - width / 2, *centre + width / 2)])
    window = replace(area, geometry=square, _tables={})
    periodogram = FinePeriodogram.of(window, len(points))
    if not (waves := periodogram.waves(points)):
        return None, 1.0
    wave = waves[0]
    chance = _RARITY * periodogram.ring.size * np.exp(-0.8 * max(w.height for w in waves))
    strength = min(np.sqrt(wave.height / len(points)), 1)
    return Reading(Kind.ROWS, wave.direction, wave.wavelength, strength), float(
        np.clip(chance, 1e-12, 1)
    )


def from_pairs(near: Neighbourhood, axes: Axes, place: tuple[int, int]) -> Reading:
    """From the band at `place`, which is (window, band). `near` holds that window's points."""
    total, radius = axes.total[place], axes.radii[place[1]]
    axis = float(np.degrees(np.angle(total)) / 2 % 180)
    spacing, across = near.is_spacing(radius, axis)
    return Reading(
        Kind.SPACING if spacing else Kind.CLUMPS,
        (axis + 90 * across) % 180,
        float(radius / np.sqrt(STEP)),
        min(float(ratio(np.abs(total), axes.weight[place])), 1),
        across,
        near.crowding(1.2 * radius),
        _hole_axis(near),
    )


def _hole_axis(near: Neighbourhood) -> float:
    """It is across the closest pairs, which count for more the closer they are."""
    reach = 1.5 * near.hole_radius
    offsets = near.pairs(reach).offsets
    total = np.sum(np.exp(2j * np.angle(offsets)) * (1 - np.abs(offsets) / reach))
    return float((np.degrees(np.angle(total)) / 2 + 90) % 180)


def in_agreement(readings: list[Reading], significant: np.ndarray) -> list[Reading]:
    """Where a window has too few pairs to tell spacing from clumps, those of like scale decide.

    It matters, because the two turn the same pairs into directions at right angles.
    """
    scales = np.log2([reading.scale for reading in readings])
    voters = significant & np.array([reading.kind is not Kind.ROWS for reading in readings])
    across = np.array([reading.across for reading in readings])

    def decided(reading: Reading, scale: float) -> Reading:
        votes = across[voters & (np.abs(scales - scale) < 1.3)]
        if reading.kind is Kind.ROWS or len(votes) < 4:
            return reading
        if reading.across and votes.mean() < 1 / 3 and reading.crowding > _PLAINLY_APART:
            return replace(reading, kind=Kind.CLUMPS, direction=(reading.direction + 90) % 180)
        if not reading.across and votes.mean() > 2 / 3 and reading.crowding < CROWDED:
            return replace(reading, kind=Kind.SPACING, direction=(reading.direction + 90) % 180)
        return reading

    return [*map(_sharpened, map(decided, readings, scales))]


def _sharpened(reading: Reading) -> Reading:
    """The hole itself is a steadier guide to spacing than whichever band happens to score best."""
    agrees = abs(axial_difference(reading.hole, reading.direction)) < _AGREEMENT
    return (
        replace(reading, direction=reading.hole)
        if reading.kind is Kind.SPACING and agrees
        else reading
    )


def steadied(readings: list[Reading], significant: np.ndarray, squares: Squares) -> np.ndarray:
    """The directions, each averaged with those of the significant windows that overlap it.

    Only those that roughly agree count, so that a boundary between two directions stays sharp.
    """
    directions, near = np.array([reading.direction for reading in readings]), squares.neighbours()
    loose = significant & np.array([reading.kind is not Kind.ROWS for reading in readings])
    shared = np.outer((0.5, 1, 0.5), (0.5, 1, 0.5)).ravel() * squares.counts[near]
    turns = axial_difference(directions[near], directions[:, None])
    weights = shared * ((near >= 0) & loose[near] & loose[:, None] & (np.abs(turns) < _AGREEMENT))
    return (directions + ratio((weights * turns).sum(axis=1), weights.sum(axis=1))) % 180
