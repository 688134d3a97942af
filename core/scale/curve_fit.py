"""Generalised least squares for one variance curve, in the logarithms of the parameters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Callable

import numpy as np
from scipy import special

from ..patterns.individual_based import Kernel, Population
from .filters import ScaleFilters

CLEAR_MISFIT = 0.01  # the p-value below which a model is rejected

_STRENGTHS = 1e-3, 30.0
_REACH = np.log(10) / 2  # a parameter is fixed if its interval spans less than a factor of ten
_STEPS = 28, 28, 14  # of the landscape
_PROMISING = 30  # a place on its coarse grid this much worse may yet refine to as good a fit
_NUGGET = 0.02  # neighbouring scales overlap so much that the covariance is nearly singular

Residuals = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Solution:
    logs: np.ndarray
    jacobian: np.ndarray
    chi_square: float
    residuals: Residuals

    @property
    def freedom(self) -> int:
        return len(self.jacobian) - len(self.logs)

    @property
    def aicc(self) -> float:
        """Without the likelihood's constant, which models under one covariance share."""
        k = len(self.logs)
        return self.chi_square + 2 * k + 2 * k * (k + 1) / (self.freedom - 1)

    @property
    def misfit_p(self) -> float:
        return float(special.chdtrc(self.freedom, self.chi_square))


@dataclass(frozen=True, eq=False)
class Landscape:
    """Model II's misfit over the whole range of its parameters (the paper's figure 4D)."""

    logs: tuple[np.ndarray, ...]  # the values tried of each parameter
    excess: np.ndarray  # chi-square less the best fit's, by dispersal, competition and strength

    def best_at(self, index: int) -> list[tuple[float, np.ndarray]]:
        """For each value of one parameter, the least excess and all the logs that give it."""
        found = []
        for step, part in enumerate(np.moveaxis(self.excess, index, 0)):
            place = np.insert(np.unravel_index(part.argmin(), part.shape), index, step)
            found.append((part.min(), np.array([v[i] for v, i in zip(self.logs, place)])))
        return found


@dataclass(frozen=True, eq=False)
class CurveFit:
    filters: ScaleFilters
    kernel: Kernel
    wavenumber: np.ndarray
    weights: np.ndarray  # from `ScaleFilters.responses`
    observed: np.ndarray
    count: int

    @cached_property
    def bounds(self) -> np.ndarray:
        lengths = self.kernel.gaussian_factor * self.filters.scales[[0, -1]] * (1 / 30, 1)
        return np.log([lengths, lengths, _STRENGTHS])

    def at_limit(self, logs: np.ndarray) -> np.ndarray:
        """Which parameters lie on a bound."""
        return np.abs(logs[:, None] - self.bounds[: len(logs)]).min(axis=1) < 0.02

    def population(self, logs: np.ndarray) -> Population:
        return Population(self.kernel, *np.exp(logs))

    def in_cells(self, population: Population, wavenumber: np.ndarray) -> np.ndarray:
        """The spectrum of the counts, which counting in cells has blurred."""
        grid = self.filters.surface.grid
        blur = np.exp(-(wavenumber**2) * (grid.cell_width**2 + grid.cell_height**2) / 24)
        return 1 + (population.spectrum(wavenumber, self.count) - 1) * blur

    def curve(self, logs: np.ndarray) -> np.ndarray:
        return self.weights @ self.in_cells(self.population(logs), self.wavenumber)

    def solve(self, parameters: int, covariance: np.ndarray) -> Solution:
        """The best of several fits, started from the best places on a coarse grid."""
        steadied = covariance + _NUGGET * np.diag(np.diag(covariance))
        whiten = np.linalg.inv(np.linalg.cholesky(steadied))

        def residuals(logs: np.ndarray) -> np.ndarray:
            return whiten @ (self.curve(logs) - self.observed)

        bounds = self.bounds[:parameters]
        trials = product(*(np.linspace(low, high, 9)[1:-1] for low, high in bounds))
        starts = sorted(map(np.array, trials), key=lambda logs: np.sum(residuals(logs) ** 2))
        best = min((_minimise(residuals, s, bounds) for s in starts[:4]), key=lambda f: f.cost)
        return Solution(best.x, best.jac, 2 * best.cost, residuals)

    def landscape(self, solution: Solution) -> Landscape:
        logs = tuple(np.linspace(low, high, n) for (low, high), n in zip(self.bounds, _STEPS))
        misfit = [np.sum(solution.residuals(np.array(place)) ** 2) for place in product(*logs)]
        return Landscape(logs, np.reshape(misfit, _STEPS) - solution.chi_square)

    def interval(
        self, solution: Solution, index: int, z: float, landscape: Landscape | None
    ) -> tuple[float, float] | None:
        """Limits on one log parameter, or None if the likelihood is too flat to give any.

        They enclose every value that fits nearly as well with the others refitted, in any valley
        of the `landscape`. Model I has one valley, and there the paper's (J' S^-1 J)^-1 holds the
        truth more often, unless it is very wide. A clear misfit widens them.
        """
        if solution.misfit_p < CLEAR_MISFIT:
            z *= np.sqrt(solution.chi_square / solution.freedom)
        if len(solution.logs) == 1 and z < _REACH * (slope := np.linalg.norm(solution.jacobian)):
            return solution.logs[0] - z / slope, solution.logs[0] + z / slope
        good = [solution.logs]
        for excess, start in landscape.best_at(index) if landscape else ():
            if excess < z**2 + _PROMISING:
                logs, worse = self._refitted(solution, index, start)
                if worse <= z:
                    good.append(logs)
        lowest, highest = (pick(good, key=lambda logs: logs[index]) for pick in (min, max))
        if highest[index] - lowest[index] >= 2 * _REACH:
            return None
        low = self._limit(solution, index, z, lowest, -1)
        high = self._limit(solution, index, z, highest, 1)
        return (low, high) if high - low < 2 * _REACH else None

    def _limit(
        self, solution: Solution, index: int, z: float, start: np.ndarray, side: int
    ) -> float:
        """Where, on this `side` of `start`, the refitted model becomes z^2 worse."""
        (logs, worse), step = self._refitted(solution, index, start), side * _REACH / 12
        for _ in range(24):
            onward = logs + step * np.eye(len(logs))[index]
            further, worse_still = self._refitted(solution, index, onward)
            if worse_still > z:
                return logs[index] + step * (z - worse) / (worse_still - worse)
            logs, worse = further, worse_still
        return side * np.inf

    def _refitted(
        self, solution: Solution, index: int, start: np.ndarray
    ) -> tuple[np.ndarray, float]:
        """The best logs with one held, and the root of how much worse they fit than the best."""

        def held(rest: np.ndarray) -> np.ndarray:
            return solution.residuals(np.insert(rest, index, start[index]))

        others, bounds = np.delete(start, index), np.delete(self.bounds[: len(start)], index, 0)
        if len(others):
            others = _minimise(held, others, bounds).x
        worse = max(np.sum(held(others) ** 2) - solution.chi_square, 0)
        return np.insert(others, index, start[index]), float(np.sqrt(worse))


def _minimise(residuals: Residuals, start: np.ndarray, bounds: np.ndarray) -> Any:
    from scipy.optimize import least_squares

    return least_squares(residuals, start, bounds=bounds.T, max_nfev=60)
