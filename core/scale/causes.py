"""What else than clustering raises the variance: even spacing, and a trend in density."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special

from ..area.surface import Surface

_TERMS = [(north, east) for north in range(3) for east in range(3 - north)]


def keep_apart(censuses: Sequence[np.ndarray], surface: Surface) -> bool:
    """Whether close pairs are clearly scarcer than chance makes them, whatever scales are examined.

    Close is within a third of the mean spacing, or for a raster, which has no `censuses`, one cell.
    """
    from scipy.spatial import cKDTree

    if censuses:
        points = max(censuses, key=len)
        tree, reach = cKDTree(points), surface.size / np.sqrt(len(points)) / 3
        pairs = (tree.count_neighbors(tree, reach) - len(points)) / 2
        expected = (len(points) - 1) * np.pi / 18
    else:
        counts, shares = surface.totals, surface.coverage / surface.coverage.sum()
        pairs = max(np.sum(counts * (counts - 1)) / 2, 0)
        expected = counts.sum() * (counts.sum() - 1) / 2 * np.sum(shares**2)
    return bool(pairs < 0.6 * expected and special.pdtr(pairs, expected) < 0.01)


def levelled(counts: np.ndarray, surface: Surface) -> np.ndarray:
    """The `counts`, with their best quadratic trend replaced by the mean density.

    A trend ends in a step at the plot's edge, and a step has variance at every scale.
    """
    y, x = (np.vander(np.linspace(-1, 1, n), 5, increasing=True) for n in counts.shape)
    weights, moments = y.T @ surface.coverage @ x, y.T @ surface.residuals(counts) @ x
    north, east = np.transpose(_TERMS)
    gram, fitted = weights[north[:, None] + north, east[:, None] + east], np.zeros((5, 5))
    fitted[north, east] = np.linalg.lstsq(gram, moments[north, east], rcond=None)[0]
    return counts - surface.coverage * (y @ fitted @ x.T)
