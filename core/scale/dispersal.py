"""Fitting dispersal models to the scalewise variance (Detto and Muller-Landau 2013)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from itertools import islice

import numpy as np
from numpy.random import Generator
from scipy import special

from ..errors import require
from ..inference.monte_carlo import MonteCarlo
from ..patterns.individual_based import Kernel, Population, random_placings
from ..progress import Progress, silent, stage, stages
from .causes import evenly_filled
from .curve_fit import CLEAR_MISFIT, CurveFit, Landscape
from .filters import ScaleFilters
from .variance import Curve, VarianceResult

PARAMETERS = ("dispersal", "competition", "strength")

_APART = "the points keep apart from each other, and are not clustered"
_CHAIN = 25  # patterns taken from one run of the simulation
_BIRTHS_PER_PATTERN = 100_000


class Model(IntEnum):
    I = 1  # noqa: E741 (dispersal only)
    II = 2  # dispersal and density-dependent establishment


_SIZES = {Model.I: 1, Model.II: 3}


@dataclass(frozen=True)
class Estimate:
    """One parameter. Its numbers are NaN, and `problem` says why, if the data do not fix it."""

    name: str
    value: float
    standard_error: float
    lower: float
    upper: float
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    estimates: tuple[Estimate, ...]
    fitted: np.ndarray
    aicc: float
    misfit_p: float  # the chance of a misfit this large if the model were true
    landscape: Landscape | None = None  # of model II

    @property
    def rejected(self) -> bool:
        return self.misfit_p < CLEAR_MISFIT


@dataclass(frozen=True, eq=False)
class GroupFit:
    """The models fitted to one curve, all under the same covariance."""

    curve: Curve
    fits: tuple[Fit, ...]
    random: bool  # the curve does not differ from a random pattern's, so it says nothing
    absent: str = ""  # why the curve shows no dispersal at all, if it does not

    @property
    def best(self) -> Fit:
        return min(self.fits, key=lambda fit: fit.aicc)


def fit_dispersal(
    variance: VarianceResult,
    *,
    models: Sequence[Model] = tuple(Model),
    kernel: Kernel = Kernel.GAUSSIAN,
    simulation: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> tuple[GroupFit, ...]:
    """Fit `models` to each curve of `variance` by generalised least squares (equation 12).

    The `kernel` is the shape of both dispersal and competition. The first fit uses the covariance
    of a Gaussian process. The model that it favours is then simulated, with the replicates and seed
    of `simulation`, and the second fit uses the covariance of those patterns. That is skipped once
    it is plain that there will be no estimate.
    """
    require(len(variance.scales) >= 6, "A fit needs at least 6 scales. Use more.")
    filters, results = variance.filters, []
    wavenumber, weights = filters.responses()
    for curve, part in zip(variance.curves, stages(progress, [1] * len(variance.curves))):
        problem = CurveFit(filters, kernel, wavenumber, weights, curve.variance, curve.count)
        kinds = {kind for kind, _, _ in variance.ranges(curve)}
        absent = _why_no_dispersal(kinds, variance, curve)
        # Points that only keep apart can still show their competition.
        refusals = [absent, *["" if absent == _APART else absent] * 2]
        # The observed curve stands in for the spectrum until there is a fitted one.
        spectrum = np.interp(2 * np.pi / filters.wavenumbers, filters.scales, curve.variance)
        for step in range(2):
            part(0.03 * step)
            covariance = filters.gaussian_covariance(spectrum)
            solved = [problem.solve(_SIZES[model], covariance) for model in models]
            logs = min(solved, key=lambda s: s.aicc).logs
            spectrum = problem.in_cells(problem.population(logs), filters.wavenumbers)
        covariance = filters.gaussian_covariance(spectrum)
        fit = partial(_fit, problem, refusals, variance.alpha)
        simulating, fits = simulation.replicates and not all(refusals), None
        if simulating and not absent and problem.at_limit(logs).any():
            # Such a model is slow to simulate. Crowding alone gives about as much scatter.
            crowded = covariance * np.sqrt(np.outer(curve.crowding, curve.crowding))
            rough = tuple(fit(model, crowded) for model in models)
            best = min(rough, key=lambda each: each.aicc)
            fits = rough if best.rejected or best.estimates[0].problem else None
        if simulating and fits is None:
            chain = partial(_chain, filters, problem.population(logs), curve.count)
            runs = replace(simulation, replicates=-(-simulation.replicates // _CHAIN))
            footprint = 100 * filters.surface.totals.size
            curves = runs.run(chain, stage(part, 0.06, 0.95), footprint=footprint)
            covariance = _blend(np.concatenate(curves), covariance)
        fits = fits or tuple(fit(model, covariance) for model in models)
        results.append(GroupFit(curve, fits, not kinds, absent))
    return tuple(results)


def _why_no_dispersal(kinds: set[str], variance: VarianceResult, curve: Curve) -> str:
    """Dispersal shows only as clustering. The models would fit any other excess all the same."""
    if "clustered" in kinds:
        in_part = bool(evenly_filled(variance.counts(curve)[0], variance.filters.surface).any())
    else:
        in_part = variance.is_confined(curve)
    if in_part:
        return (
            "the points fill only part of the study area, and are hardly clustered there; if the "
            "rest is not habitat, leave it out of the study area"
        )
    if "clustered" in kinds:
        return ""
    if "trend" in kinds:
        return "a gradient of density explains the pattern, and there is no clustering beside it"
    if kinds:
        return _APART
    return "at the scales examined, the pattern does not differ from a random one"


def _fit(
    problem: CurveFit, refusals: list[str], alpha: float, model: Model, covariance: np.ndarray
) -> Fit:
    solution = problem.solve(_SIZES[model], covariance)
    landscape = problem.landscape(solution) if model == Model.II and not all(refusals) else None
    z, estimates = special.ndtri(1 - alpha / 2), []
    for index, (name, log) in enumerate(zip(PARAMETERS, solution.logs)):
        interval = None
        if refusals[index]:
            reason = refusals[index]
        elif problem.at_limit(solution.logs)[index]:
            reason = "the best fit is at the limit of what these scales can show"
        else:
            interval = problem.interval(solution, index, z, landscape)
            reason = "" if interval else "widely different values fit about equally well"
        low, high = interval or (np.nan, np.nan)
        value = float(np.exp(log)) if interval else np.nan
        error = value * (high - low) / (2 * z)
        estimates.append(Estimate(name, value, error, np.exp(low), np.exp(high), reason))
    fitted = problem.curve(solution.logs)
    return Fit(Model(model), tuple(estimates), fitted, solution.aicc, solution.misfit_p, landscape)


def _chain(
    filters: ScaleFilters, population: Population, count: int, rng: Generator, progress: Progress
) -> np.ndarray:
    """The variance curves of several patterns from a fitted model, seen as the data were."""
    surface, grid = filters.surface, filters.surface.grid
    corner, sides = np.array(grid.bounds[:2]), np.subtract(grid.bounds[2:], grid.bounds[:2])
    total, coverage = round(count / surface.coverage.mean()), surface.coverage.ravel()
    gap = 2 * population.generations_to_forget(filters.scales[-1])
    gap = max(min(gap, _BIRTHS_PER_PATTERN / total), 2)
    curves: list[np.ndarray] = []
    states = population.states(sides, total, rng, gap, lambda _: progress(len(curves) / _CHAIN))
    for points in islice(states, _CHAIN):
        progress(len(curves) / _CHAIN)
        # Of a few random placings, take the one with most nearly the data's number of points.
        placings = random_placings(points, corner, sides, 4, rng)
        seen = [p[rng.random(total) < coverage[grid.cell_of(p)]] for p in placings]
        points = min(seen, key=lambda p: abs(len(p) - count) if len(p) else np.inf)
        curves.append(filters.variance(grid.count(points if len(points) else placings[0])))
    return np.array(curves)


def _blend(curves: np.ndarray, gaussian: np.ndarray) -> np.ndarray:
    """The covariance of `curves`, drawn towards the Gaussian one's correlations if they are few."""
    simulated, noise = np.cov(curves.T), len(gaussian) / len(curves)
    scale = np.sqrt(np.diag(simulated) / np.diag(gaussian))
    blend = (simulated + noise * gaussian * np.outer(scale, scale)) / (1 + noise)
    # Noise in a covariance makes a fit both worse than the best and too sure of itself.
    return blend * (1 + 2 * noise)
