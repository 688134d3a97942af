"""How surely pairs lie along, across or at one angle to a reference, over any run of distances."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..inference.monte_carlo import p_value
from ..lines.scattered import ScatteredLines
from ..pairs.bands import measure_bands, measure_crosses
from ..pairs.crosses import CrossScan
from ..pairs.rings import STEP, RingScan
from .references import Reference, Turns

_RUNS = 1, 3, 6  # bands that are pooled
_OVERLAP = 0.6, 0.2  # the correlation of a band with the next, and with the one after
# Taken off a squared score: an angle that was not foretold, and two axes, are less expected.
_OBLIQUE, _TWO_AXES = 3.0, 2.0
_DRAWS = 999


@dataclass(frozen=True, eq=False)
class Scorer:
    """Gives complex scores in standard errors. A positive one is of pairs along the reference."""

    rings: RingScan
    crosses: CrossScan | None
    turns: Turns

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """By run of bands, and then those of two axes at right angles."""
        scores = self._pooling @ measure_bands(self.rings, points, self.turns).scaled
        if self.crosses is None:
            return scores
        return np.r_[scores, measure_crosses(self.crosses, points, self.turns).scaled]

    def highest(self, points: np.ndarray) -> float:
        return float(self.strengths(self(points)).max())

    def strengths(self, scores: np.ndarray) -> np.ndarray:
        """On one scale, along the last axis."""
        return _strength(scores) - _TWO_AXES * (np.arange(scores.shape[-1]) >= len(self._pooling))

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
        runs = np.array(
            [
                (bands >= first) & (bands < first + run)
                for run in _RUNS
                for first in bands[: max(len(bands) - run + 1, 0)]
            ]
        )
        counts = runs.sum(axis=1, keepdims=True)
        shared = sum(2 * each * (counts - lag).clip(0) for lag, each in enumerate(_OVERLAP, 1))
        return runs / np.sqrt(counts + shared)


def p_of_lines(lines: ScatteredLines, reference: Reference, rng: np.random.Generator) -> float:
    """The null has no long lines, so their angles to the reference are ranked among random ones."""
    turns = (own - reference.at(points) for own, points in zip(lines.directions, lines.points))
    axes = np.array([np.nansum(np.exp(2j * np.radians(each))) / len(each) for each in turns])
    drawn = np.exp(2j * np.pi * rng.random((_DRAWS, len(axes)))) @ axes
    own, *others = _strength(np.r_[axes.sum(), drawn] / (np.linalg.norm(axes) / np.sqrt(2) or 1))
    return float(p_value(own, np.array(others)))


def _strength(scores: np.ndarray) -> np.ndarray:
    return np.maximum(scores.real**2, np.abs(scores) ** 2 - _OBLIQUE)
