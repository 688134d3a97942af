"""What a grower asks of a row or a block."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Census:
    """Of a row or a block. What cannot be known is NaN.

    Attributes
    ----------
    plants, missing, unsure
        The living plants, the empty places, and those of them that may never have been planted.
    step, spacing
        From plant to plant, and from row to row. Twin rows have the mean of their two spacings.
    ground
        The area that the places take up, with no lanes or headlands.
    longest_gap
        The most empty places that follow each other in a row.
    miss, multiple, precision
        Kachman and Smith's (1995) indices: the shares of the distances from plant to plant that
        are over 1.5 steps and at most 0.5, and the standard deviation of the others, in steps.
    """

    plants: int
    missing: int
    unsure: int
    step: float
    spacing: float
    ground: float
    longest_gap: int
    miss: float
    multiple: float
    precision: float

    @property
    def survival(self) -> float:
        return self.plants / (self.plants + self.missing) if self.step > 0 else np.nan

    @property
    def density(self) -> float:
        """Living plants in a square unit."""
        return self.plants / self.ground if self.ground > 0 else np.nan


def longest_run(empty: np.ndarray) -> int:
    """
    >>> longest_run(np.array([1, 0, 1, 1, 1, 0, 1], bool))
    3
    """
    return int(np.diff(np.flatnonzero(np.r_[True, ~empty, True])).max()) - 1


def indices(distances: np.ndarray) -> tuple[float, float, float]:
    """The miss, multiple and precision indices, for `distances` that are measured in steps.

    >>> np.round(indices(np.array([0.2, 0.9, 1, 1.1, 2])), 2).tolist()
    [0.2, 0.2, 0.1]
    """
    if not len(distances) or np.isnan(distances).any():
        return np.nan, np.nan, np.nan
    missed, multiple = distances > 3 / 2, distances <= 1 / 2
    single = distances[~missed & ~multiple]
    precision = float(single.std(ddof=1)) if len(single) > 1 else np.nan
    return float(missed.mean()), float(multiple.mean()), precision


def pooled(rows: Sequence[Census], distances: np.ndarray) -> Census:
    """Of a block, from its `rows` and all their `distances`."""
    plants, missing, unsure, ground = (
        sum(getattr(row, name) for row in rows)
        for name in ("plants", "missing", "unsure", "ground")
    )
    places = [row.plants + row.missing for row in rows]
    step, spacing = np.average([(row.step, row.spacing) for row in rows], 0, places).tolist()
    longest = max(row.longest_gap for row in rows)
    return Census(plants, missing, unsure, step, spacing, ground, longest, *indices(distances))
