"""Looking up points by their places, which are complex numbers."""

from __future__ import annotations

import numpy as np

from ..arrays import as_pairs


class Finder:
    def __init__(self, places: np.ndarray) -> None:
        from scipy.spatial import cKDTree

        self.places, self.tree = places, cKDTree(as_pairs(places), compact_nodes=False)

    def nearest(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far from each of `places` the nearest point is, and which it is."""
        return self.tree.query(as_pairs(places))

    def several(self, places: np.ndarray, count: int) -> np.ndarray:
        """The `count` nearest, or all if there are fewer, along a new last axis."""
        return self.tree.query(as_pairs(places), range(1, min(count, len(self.places)) + 1))[1]


def facing(steps: np.ndarray, others: np.ndarray) -> np.ndarray:
    """`steps`, each reversed if it points away from its fellow among `others`."""
    return np.where((steps * np.conj(others)).real < 0, -steps, steps)
