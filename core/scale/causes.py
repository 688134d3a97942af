"""What else than clustering raises the variance: even spacing, a trend, and empty ground."""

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


def confined(counts: np.ndarray, surface: Surface) -> bool:
    """Whether the points are spread evenly over one large piece of the area, and nowhere else."""
    from scipy.ndimage import label

    present = evenly_filled(counts, surface)
    pieces = np.bincount(label(present)[0].ravel(), present.ravel())
    return bool(pieces.max() > max(0.9 * present.sum(), 0.25 * surface.coverage.sum()))


def evenly_filled(counts: np.ndarray, surface: Surface) -> np.ndarray:
    """The ground with points, if large parts have none and the rest is near random; or else zeros.

    Ground is empty if it lies in a circle, within the area, that should have twelve points and has
    none. In quadrats of about eight points on the rest, the index of dispersion must be
    significantly below 2.
    """
    from scipy.ndimage import distance_transform_edt

    cells, total = surface.coverage.sum(), counts.sum()
    reach = np.sqrt(12 * cells / (np.pi * total))
    free = np.pad((counts < 0.5) & (surface.coverage > 0), 1)
    centres = distance_transform_edt(free)[1:-1, 1:-1] > reach
    if not centres.any():
        return 0 * surface.coverage
    present = (distance_transform_edt(~centres) > reach) * surface.coverage
    side = max(round(np.sqrt(8 * present.sum() / total)), 1)
    rows, columns = (length // side for length in counts.shape)
    shares, quadrats = (
        v[: rows * side, : columns * side].reshape(rows, side, columns, side).sum(axis=(1, 3))
        for v in (present / side**2, counts)
    )
    whole = quadrats[shares > 0.95]
    if present.sum() > 0.85 * cells or len(whole) < 10 or not whole.any():
        return 0 * present
    chance = special.chdtr(len(whole) - 1, len(whole) * whole.var() / whole.mean() / 2)
    return present * (chance < 0.05)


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
