"""How surely pairs lie along, across or at one angle to a reference, over any run of distances."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..pairs.bands import BandScan
from ..pairs.rings import STEP
from ..study import Study
from .references import Reference, Turns

# Taken off a squared score: an angle that was not foretold, and two axes, are less expected.
_OBLIQUE, _TWO_AXES = 3.0, 2.0


class Scorer:
    """Gives complex scores in standard errors. A positive one is of pairs along the reference."""

    def __init__(self, study: Study, reference: Reference, nearest: float, farthest: float) -> None:
        if (scan := BandScan.of(study.near, nearest, farthest, study.tested.blur)) is None:
            raise InputError(
                "The distances leave no pairs to test. Widen them, or check the precision."
            )
        self.scan, self.turns = scan, Turns.of(reference, study.area, len(study.steady))
        self.radii = np.unique(scan.distances[:, 1])

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.scan.measure(points, lambda _: self.turns)

    def highest(self, points: np.ndarray) -> float:
        return float(self.strengths(self(points)).max())

    def strengths(self, scores: np.ndarray) -> np.ndarray:
        """On one scale, along the last axis."""
        strength = np.maximum(scores.real**2, np.abs(scores) ** 2 - _OBLIQUE)
        return strength - _TWO_AXES * (self.scan.folds > 2)

    def distances(self, index: int) -> tuple[float, float] | None:
        """Of the pairs in one score; None for two axes, which are of the nearest neighbours."""
        if index >= len(self.scan.distances):
            return None
        first, last = self.scan.distances[index]
        return float(first / STEP), float(last * STEP)
