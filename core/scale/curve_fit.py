"""Generalised least squares for one variance curve, in the logarithms of the parameters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Callable

import numpy as np
from scipy import special

from ..patterns.dispersal_kernels import Kernel
from ..patterns.individual_based import Population
from .filters import ScaleFilters

_STRENGTHS = 1e-3, 30.0
_REACH = np.log(10) / 2  # a parameter is fixed if its interval spans less than a factor of ten
_NUGGET = 0.02  # neighbouring scales overlap so much that the covariance is nearly singular


@dataclass(frozen=True, eq=False)
class Solution:
    logs: np.ndarray
    jacobian: np.ndarray
    chi_square: float
    residuals: Callable[[np.ndarray], np.ndarray]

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

    def interval(self, solution: Solution, index: int, z: float) -> tuple[float, float] | None:
        """Limits on one log parameter, or None if the likelihood is too flat to give any.

        They come from (J' S^-1 J)^-1. Where that is nearly singular, as on the ridge where
        dispersal and competition act at one distance, the likelihood is followed instead. A clear
        misfit widens them by the square root of its size.
        """
        if solution.misfit_p < 0.01:
            z *= np.sqrt(solution.chi_square / solution.freedom)
        information = solution.jacobian.T @ solution.jacobian + 1e-9 * np.eye(len(solution.logs))
        error, log = np.sqrt(np.linalg.inv(information)[index, index]), solution.logs[index]
        if z * error < _REACH:
            return log - z * error, log + z * error
        low, high = (self._reach(solution, index, z, side) for side in (-1, 1))
        return (log - low, log + high) if low + high < 2 * _REACH else None

    def _reach(self, solution: Solution, index: int, z: float, side: int) -> float:
        """How far a log parameter moves, with the others refitted, until the fit is z^2 worse."""
        others, bounds = np.delete(solution.logs, index), np.delete(self.bounds, index, 0)
        for distance in np.linspace(0, 2 * _REACH, 24)[1:]:

            def held(rest: np.ndarray, distance: float = distance) -> np.ndarray:
                value = solution.logs[index] + side * distance
                return solution.residuals(np.insert(rest, index, value))

            if len(others):
                others = _minimise(held, others, bounds).x
            if np.sum(held(others) ** 2) > solution.chi_square + z**2:
                return distance
        return np.inf


def _minimise(
    residuals: Callable[[np.ndarray], np.ndarray], start: np.ndarray, bounds: np.ndarray
) -> Any:
    from scipy.optimize import least_squares

    return least_squares(residuals, start, bounds=bounds.T, max_nfev=60)
