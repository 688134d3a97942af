"""Each point's nearest neighbours."""

from __future__ import annotations

import numpy as np

from ... import compiled

_FEW = 5000  # points, up to which a sweep along the pattern is quicker than a tree


def nearest_neighbours(points: np.ndarray, count: int, foci: int) -> tuple[np.ndarray, np.ndarray]:
    """The distances and rows of up to `count`, nearest first, for the first `foci` points."""
    count = min(count, len(points) - 1)
    if len(points) <= _FEW and (loops := compiled.load("neighbours")):
        x, y = np.ascontiguousarray(points.T)
        along, across = (x, y) if x.max() - x.min() > y.max() - y.min() else (y, x)
        distance, others = loops.nearest(along, across, along.argsort(), count)
        return distance[:foci], others[:foci]
    from scipy.spatial import cKDTree

    return cKDTree(points, balanced_tree=False).query(points[:foci], range(2, count + 2))
