"""Planted rows in a window. A square or triangular lattice gives its pairs no axis to test."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from shapely.geometry import MultiPolygon, box

from ...area.study_area import StudyArea
from ...area.waves import FinePeriodogram, Wave

_MOST_POINTS = 1000  # of a window's, that its periodogram is taken of
_RARITY = 20  # rows get a twentieth of the chance of a false alarm


def waves_in(
    points: np.ndarray, area: StudyArea, centre: np.ndarray, width: float
) -> tuple[list[Wave], float]:
    """The lone peaks of a window's periodogram, and their p-value."""
    width *= min(np.sqrt(_MOST_POINTS / len(points)), 1)
    points = points[(np.abs(points - centre) < width / 2).all(axis=1)]
    if len(points) < 2 * _RARITY:
        return [], 1.0
    square = MultiPolygon([box(*centre - width / 2, *centre + width / 2)])
    periodogram = FinePeriodogram.of(replace(area, geometry=square, _tables={}), len(points))
    if not (waves := periodogram.waves(points)):
        return [], 1.0
    chance = _RARITY * periodogram.ring.size * np.exp(-0.8 * max(w.height for w in waves))
    return waves, float(np.clip(chance, 1e-12, 1))
