"""What the grower knows of a planting."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .levels import ALIKE, MOST_DEAD

ABOUT = 20.0  # degrees, within which rows run in a direction that was asked for


@dataclass(frozen=True)
class Known:
    along: float | None = None
    row_spacing: float | None = None
    plant_spacing: float | None = None


def times(given: float | None, found: np.ndarray | float) -> np.ndarray:
    """How many of a `given` spacing make one that was `found`, or 0 if no small whole number does.

    >>> times(2, np.array([2.1, 3, 3.9, 200, np.nan])).tolist()
    [1, 0, 2, 0, 0]
    """
    ratios = np.nan_to_num(np.divide(found, given or np.inf))
    whole = ratios.round()
    fits = (np.abs(ratios - whole) < ALIKE / 2 * np.sqrt(ratios)) & (whole <= MOST_DEAD)
    return (whole * fits).astype(int)
