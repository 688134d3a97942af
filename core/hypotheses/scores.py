"""How surely pairs lie along, across or at one angle to a reference, over any run of distances."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..errors import require
from ..pairs.bands import CrossScan, measure_bands, measure_crosses
from ..pairs.neighbours import ring_radii_for
from ..pairs.rings import STEP, RingScan
from ..study import Study
from .references import Reference, Turns

_RUNS = 1, 3, 6  # bands that are pooled
_OVERLAP = 0.6, 0.2  # the correlation of a band with the next, and with the one after
# Taken off a squared score: an angle that was not foretold, and two axes, are less expected.
_OBLIQUE, _TWO_AXES = 3.0, 2.0


class Scorer:
    """Gives complex scores in standard errors. A positive one is of pairs along the reference."""

    def __init__(self, study: Study, reference: Reference, nearest: float, farthest: float) -> None:
        area, blur, count = study.area, study.tested.blur, len(study.steady)
        radii = ring_radii_for(study.near, max(nearest, blur), farthest)
        require(
            len(radii), "The distances leave no pairs to test. Widen them, or check the precision."
        )
        self.crosses = CrossScan.of(count, max(nearest, 2 * blur), farthest)
        self.rings, self.turns = RingScan.of(area, radii, count), Turns.of(reference, area, count)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """By run of bands, and then those of two axes at right angles."""
        scores = self._pooling @ measure_bands(self.rings, points, self.turns).scaled
        return np.r_[scores, measure_crosses(self.crosses, points, self.turns).scaled]

    def highest(self, points: np.ndarray) -> float:
        return float(self.strengths(self(points)).max())

    def strengths(self, scores: np.ndarray) -> np.ndarray:
        """On one scale, along the last axis."""
        strength = np.maximum(scores.real**2, np.abs(scores) ** 2 - _OBLIQUE)
        return strength - _TWO_AXES * (np.arange(scores.shape[-1]) >= len(self._pooling))

    def distances(self, index: int) -> tuple[float, float] | None:
        """Of the pairs in one score; None for two axes, which are of the nearest neighbours."""
        if index >= len(self._pooling):
            return None
        radii = self.rings.radii[self._pooling[index] > 0]
        return float(radii[0] / STEP**2), float(radii[-1] * STEP)

    @cached_property
    def _pooling(self) -> np.ndarray:
        """By run and band."""
        bands = np.arange(len(self.rings.radii))
        spans = [(first, first + run) for run in _RUNS for first in range(len(bands) - run + 1)]
        runs = np.array([(bands >= first) & (bands < end) for first, end in spans])
        counts = runs.sum(axis=1, keepdims=True)
        shared = sum(2 * each * (counts - lag).clip(0) for lag, each in enumerate(_OVERLAP, 1))
        return runs / np.sqrt(counts + shared)
