"""A template slid over contiguous units: the one idea behind every quadrat variance.

A template is a few weighted boxes, and the sum in any box is a difference of prefix sums. So a
block size costs the same whatever its size, on a transect or on a grid.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..fourier import correlate


class Box(NamedTuple):
    """`size` units along every axis, starting at `corner` within the template."""

    weight: float
    corner: tuple[int, ...]
    size: int


Template = Sequence[Box]


class Slider:
    """Slides templates over `values`. A position that touches a NaN gives NaN."""

    def __init__(self, values: np.ndarray) -> None:
        missing = np.isnan(values)
        self.shape = values.shape
        # Centred, so that large values do not cost the sums their precision.
        self._mean = float(np.round(values[~missing].mean()))
        self._values, self._gaps = np.where(missing, 0.0, values - self._mean), missing
        self._sums = _prefix_sums(self._values)
        self._missing = _prefix_sums(missing) if missing.any() else None

    def __call__(self, template: Template) -> np.ndarray:
        """The weighted sum at every position where the whole template fits."""
        axes = range(len(self.shape))
        positions = [
            self.shape[a] + 1 - max([box.corner[a] + box.size for box in template]) for a in axes
        ]
        response: Any = self._mean * sum([box.weight * box.size ** len(axes) for box in template])
        for box in template:
            sums = _box_sums(self._sums, box, positions)
            if box.weight != 1:
                sums *= box.weight
            response = np.add(sums, response, out=sums)
            if self._missing is not None:
                response[_box_sums(self._missing, box, positions) > 0] = np.nan
        return response

    def weights(self, weights: np.ndarray) -> np.ndarray:
        """The same for a smooth template that sums to zero, given unit by unit."""
        response = _where_it_fits(self._values, weights)
        if self._missing is not None:
            response[_where_it_fits(self._gaps, np.abs(weights) > 1e-12) > 0.5] = np.nan
        return response


def mean_of_known(values: np.ndarray) -> float:
    """The mean over the positions that touch nothing missing; NaN if there are none."""
    total = values.sum()
    if total == total:
        return total / values.size
    known = values[~np.isnan(values)]
    return known.mean() if known.size else np.nan


def centred(local: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Values by position, placed at the middle of their template on the full transect or grid."""
    spare = np.subtract(shape, local.shape)
    return np.pad(local, [((s + 1) // 2, s // 2) for s in spare], constant_values=np.nan)


def _where_it_fits(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    fits = tuple(slice(n - m + 1) for n, m in zip(values.shape, weights.shape))
    return correlate(values, weights, values.shape)[fits]


def _prefix_sums(values: np.ndarray) -> np.ndarray:
    sums = np.pad(values.astype(float), [(1, 0)] * values.ndim)
    for axis in range(values.ndim):
        np.cumsum(sums, axis, out=sums)
    return sums


def _box_sums(sums: np.ndarray, box: Box, positions: list[int]) -> np.ndarray:
    for axis, (start, count) in enumerate(zip(box.corner, positions)):
        before, end = (slice(None),) * axis, start + box.size
        ends, starts = slice(end, end + count), slice(start, start + count)
        sums = sums[(*before, ends)] - sums[(*before, starts)]
    return sums
