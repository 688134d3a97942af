"""The test and the intervals of features' directions, by their variation across the ground."""

from __future__ import annotations

import numpy as np

from ..arrays import as_pairs, summed
from ..describe.blocks import half_width
from ..inference.fitted_variation import FittedVariation, pieces_of
from .circular import Classical, effective
from .sets import BINS, UNITS, DirectionSet, bins_of
from .shapes import Marks


class Judge:
    """Of sums over the marks. Those of one `unit` share a piece of ground, and may all agree.

    Angles are in whole turns, as is the `step` to which they were rounded.
    """

    def __init__(self, marks: Marks, unit: np.ndarray, step: float, alpha: float) -> None:
        unit = np.unique(unit, return_inverse=True)[1]
        self.weights, self.alpha, sizes = marks.weights, alpha, np.bincount(unit, marks.weights)
        middles = summed(unit, marks.weights * marks.places) / sizes
        order = np.argsort(middles)
        piece, centres = pieces_of(as_pairs(middles[order]))
        piece = piece[np.argsort(order)]
        self.piece, self.count, self.step = piece[unit], effective(sizes), step
        steady, squares = (np.bincount(piece, each, len(centres)) for each in (sizes, sizes**2))
        self.variation = FittedVariation(centres, steady, np.sqrt(squares))

    def parts(self, values: np.ndarray) -> np.ndarray:
        return summed(self.piece, self.weights * values, len(self.variation.centres))

    def p_value(self, turns: np.ndarray) -> float:
        """Of up to four evenly spaced sets, by Šidák's rule with more weight on fewer.

        So many that the rounding would give them are not tried.
        """
        sets = np.array([each for each in range(1, 5) if each * self.step < 1 - 1e-9])
        sums = (self.parts(np.exp(2j * np.pi * each * turns)) for each in sets)
        p_values = np.array([self.variation.p_value(as_pairs(each).T) for each in sums])
        least = (p_values * sets).min()
        return float(-np.expm1(np.log1p(-np.minimum(least / sets, 1 - 1e-16)).sum()))

    def is_patchy(self, turns: np.ndarray) -> bool:
        return self.variation.has_large_patches(as_pairs(self.parts(np.exp(2j * np.pi * turns))).T)

    def half_width(self, turns: np.ndarray) -> float:
        parts = self.parts(np.exp(2j * np.pi * turns))
        along = (parts * np.exp(-1j * np.angle(total := parts.sum()))).real
        if self.variation.margin(along, self.alpha) >= abs(total):
            return 1 / 2  # the mean might be the opposite one
        own = half_width(total, parts, self.variation, self.alpha) / 180
        return self._with_rounding(own, abs(total) / self.weights.sum())

    def _with_rounding(self, half_width: float, resultant: float) -> float:
        """Directions that scatter by much less than the step are all rounded the same way."""
        variance = -2 * np.log(resultant) / (2 * np.pi) ** 2 / (self.step**2 or 1) - 1 / 12
        bias = self.step / 2 * np.exp(-2 * np.pi**2 * max(variance, 0))
        return float(min(np.hypot(half_width, bias), 1 / 2))

    def set_of(self, member: np.ndarray, turns: np.ndarray, turn: int) -> DirectionSet:
        """`member` is by bin."""
        owned, units = member[bins_of(turns)], np.exp(2j * np.pi * turns)
        own = Classical.of(turn * turns, self.weights * owned + 1e-300, turn, self.alpha)
        middle = np.exp(2j * np.pi * own.mean / turn)
        # Its members change as it turns, so its mean is held less firmly than theirs would be.
        pulls = member * (UNITS / middle).imag
        firmness = self.parts(np.gradient(np.tile(pulls, 3))[BINS + bins_of(turns)]).real.sum()
        firmness = max(
            firmness * BINS, 2 * np.pi * self.parts(owned).real.sum() * own.resultant / 4
        )
        margin = self.variation.margin(self.parts(owned * (units / middle).imag).real, self.alpha)
        peak = member * np.exp(own.kappa * ((UNITS / middle).real - 1))
        excess = self.parts((peak - peak.mean())[bins_of(turns)]).real
        return DirectionSet(
            own.mean,
            turn * self._with_rounding(margin / firmness, own.resultant),
            float(np.average(owned, weights=self.weights)),
            own.deviation,
            bool(excess.sum() > self.variation.margin(excess, self.alpha)),
        )
