"""Every place of a block, with its plant if it has one."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np


@dataclass(frozen=True, eq=False)
class Layout:
    """Arrays by place, row after row and in order along each."""

    row: np.ndarray
    place: np.ndarray
    position: np.ndarray
    plant: np.ndarray  # among the points of the stand's ground, or -1
    planted: np.ndarray  # False where a row passes through a pond or a headland
    sure: np.ndarray
    beyond: np.ndarray  # whether it is unplanted, and outside the living plants' convex hull

    def only(self, kept: np.ndarray) -> Layout:
        return Layout(*(getattr(self, each.name)[kept] for each in fields(self)))

    def runs(self, empty: np.ndarray) -> np.ndarray:
        """The number, from 1, of the run of `empty` places that each is in, or 0."""
        goes_on = np.r_[False, empty[:-1] & (np.diff(self.row) == 0)]
        return np.cumsum(empty & ~goes_on) * empty
