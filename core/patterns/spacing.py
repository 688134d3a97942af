"""Simple sequential inhibition: points that keep their distance."""

from __future__ import annotations

from typing import Callable

import numpy as np

from .. import compiled
from ..progress import Progress, silent


def keep_apart(points: np.ndarray, distance: float) -> np.ndarray:
    """Which points are farther than `distance` from every earlier point that was kept."""
    if loops := compiled.load("spacing"):
        return loops.keep_apart(np.ascontiguousarray(points), distance)
    from scipy.spatial import cKDTree

    earlier, later = cKDTree(points).query_pairs(distance, output_type="ndarray").T
    kept, undecided = np.zeros(len(points), bool), np.ones(len(points), bool)
    while undecided.any():
        waiting = np.bincount(later, minlength=len(points)) > 0
        kept |= undecided & ~waiting
        undecided &= waiting
        undecided[later[kept[earlier]]] = False
        contested = undecided[earlier] & undecided[later]
        earlier, later = earlier[contested], later[contested]
    return kept


def spaced(
    count: int,
    propose: Callable[[int], np.ndarray],
    distance: float,
    rounds: int,
    progress: Progress = silent,
) -> np.ndarray:
    """Up to `count` proposed points that are `distance` apart, from at most `rounds` batches."""
    points = np.empty((0, 2))
    for _ in range(rounds):
        progress(len(points) / count)
        points = np.concatenate([points, propose(2 * count)])
        points = points[keep_apart(points, distance)]
        if len(points) >= count:
            break
    return points[:count]
