"""Variograms by direction, and the variogram map, which show the values with no model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import as_complex
from ...axes import angle_between, axial, axis_along

_MOST_PAIRS = 2_000_000
_CLASSES = 12
_CELLS = 8  # from the middle of the map to its side


@dataclass(frozen=True, eq=False)
class Variogram:
    """Matheron's semivariance: half the mean squared difference between the values of a pair.

    Attributes
    ----------
    directions, limits
        Four, anticlockwise from east, each with the pairs within 22.5° of it; and the limits of
        the classes of distance.
    distance, pairs, semivariance
        By direction and class: the pairs' mean distance, their number and their semivariance.
    map
        By lag northward and eastward, in cells whose middles go to the last limit each way. A
        cell with under five pairs is NaN.
    """

    directions: np.ndarray
    limits: np.ndarray
    distance: np.ndarray
    pairs: np.ndarray
    semivariance: np.ndarray
    map: np.ndarray

    @classmethod
    def of(
        cls, points: np.ndarray, values: np.ndarray, direction: float, reach: float
    ) -> Variogram:
        """Along a `direction`, and at every 45° from it. Of very many pairs, some are drawn."""
        first, second = _pairs(points, reach).T
        lag = as_complex(points[second] - points[first])
        halves = ((values[second] - values[first]) ** 2 / 2)[lag != 0]
        lag, directions = lag[lag != 0], axial(direction + 45.0 * np.arange(4))
        sector = angle_between(axis_along(lag), directions[:, None]).argmin(axis=0)
        cell = sector * _CLASSES + (np.abs(lag) / reach * _CLASSES).astype(np.intp).clip(
            max=_CLASSES - 1
        )
        shape, side, steps = (4, _CLASSES), 2 * _CELLS + 1, np.round(lag / reach * _CELLS)
        spot = (steps.imag * side + steps.real).astype(np.intp)
        return cls(
            directions,
            np.linspace(0, reach, _CLASSES + 1),
            _means(cell, np.abs(lag), shape),
            np.bincount(cell, minlength=4 * _CLASSES).reshape(shape),
            _means(cell, halves, shape),
            _means(np.r_[spot, -spot] + side**2 // 2, np.tile(halves, 2), (side, side), 5),
        )


def _pairs(points: np.ndarray, reach: float) -> np.ndarray:
    """The points are dealt into so many heaps that the pairs within the heaps are few enough."""
    rng, centred = np.random.default_rng(0), points - points.mean(axis=0)
    some = cKDTree(rng.permutation(centred)[:1000])
    heaps = np.ceil(
        some.count_neighbors(cKDTree(centred), reach) / some.n * len(points) / 2 / _MOST_PAIRS
    )
    dealt = np.c_[centred, rng.permutation(len(points)) % heaps * 4 * reach]
    return cKDTree(dealt).query_pairs(reach, output_type="ndarray")


def _means(
    cell: np.ndarray, values: np.ndarray, shape: tuple[int, int], fewest: int = 1
) -> np.ndarray:
    sums, counts = (np.bincount(cell, each, shape[0] * shape[1]) for each in (values, None))
    return (sums / np.where(counts >= fewest, counts, np.nan)).reshape(shape)
