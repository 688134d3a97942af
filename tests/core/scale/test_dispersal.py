from dataclasses import replace

import numpy as np
import pytest
from pointrose.core.area import study_area
from pointrose.core.area.surface import count_points
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import Kernel, Population, individual_based
from pointrose.core.scale import Model, fit_dispersal, scalewise_variance
from pointrose.core.scale.causes import evenly_filled
from pointrose.core.scale.curve_fit import CurveFit
from scipy.optimize import minimize
from shapely.geometry import box

HECTARE = study_area(box(0, 0, 100, 100))
CORNER_OFF = study_area(box(0, 0, 100, 100).difference(box(60, 60, 100, 100)))


def fit(points, area=HECTARE, **options):
    return fit_dispersal(scalewise_variance(points, area, n_scales=16), **options)[0]


@pytest.mark.parametrize("kernel", Kernel)
def test_model_1_recovers_each_kernels_distance(kernel, rng):
    truth = 3 * kernel.gaussian_factor
    points = individual_based(CORNER_OFF, 500, rng, population=Population(kernel, truth))
    (found,) = fit(points, CORNER_OFF, models=[Model.I], kernel=kernel).best.estimates
    assert abs(found.value - truth) < 3 * found.standard_error < 0.5 * truth


def test_strong_competition_is_recognised_and_measured(rng):
    population = Population(Kernel.GAUSSIAN, 2, 6, 1)
    result = fit(individual_based(HECTARE, 1500, rng, population=population))
    assert result.best.model == Model.II
    assert result.fits[0].aicc - result.best.aicc > 10
    assert result.best.estimates[0].value == pytest.approx(2, rel=0.25)


def test_a_uniform_pattern_identifies_nothing(rng):
    result = fit(HECTARE.sample(500, rng))
    for estimate in (e for each in result.fits for e in each.estimates):
        assert np.isnan(estimate.value)
        assert "random" in estimate.problem


def test_competition_that_is_absent_gets_no_number(rng):
    points = individual_based(HECTARE, 500, rng, population=Population(Kernel.GAUSSIAN, 3))
    _, competition, strength = fit(points, models=[Model.II]).best.estimates
    assert competition.problem
    assert np.isnan([competition.value, strength.value]).all()


def test_empty_ground_is_told_from_clumps(rng):
    def even(points):
        surface = count_points(points, HECTARE, 1, 10**6)
        return evenly_filled(surface.totals, surface).any()

    points = HECTARE.sample(2000, rng)
    assert even(points[(points[:, 0] // 34 + points[:, 1] // 34) % 2 == 0])
    assert not even(points)
    assert not even(
        individual_based(HECTARE, 500, rng, population=Population(Kernel.GAUSSIAN, 3, 6, 1))
    )
    assert not even(individual_based(HECTARE, 1000, rng, population=Population(Kernel.GAUSSIAN, 3)))


@pytest.fixture(scope="module")
def problem():
    """Model II's own curve, with no noise."""
    filters = scalewise_variance(HECTARE.sample(500, np.random.default_rng(0)), HECTARE).filters
    blank = CurveFit(filters, Kernel.GAUSSIAN, *filters.responses(), np.empty(0), 500)
    return replace(blank, observed=blank.curve(np.log([2, 6, 1])))


def test_the_limits_are_where_a_plain_search_finds_the_fit_two_errors_worse(problem):
    solution = problem.solve(3, np.diag((0.1 * problem.observed) ** 2))
    low, high = problem.interval(solution, 0, 2, problem.landscape(solution))
    assert low < np.log(2) < high
    for limit in low, high:
        best = minimize(
            lambda rest, held=limit: np.sum(solution.residuals(np.r_[held, rest]) ** 2),
            np.log([6, 1]),
            method="Nelder-Mead",
        )
        assert best.fun == pytest.approx(4, abs=0.5)


def test_a_flat_likelihood_gives_no_interval(problem):
    solution = problem.solve(3, np.diag((2 * problem.observed) ** 2))
    assert problem.interval(solution, 0, 2, problem.landscape(solution)) is None


def test_a_clear_misfit_widens_the_interval(problem):
    solution = problem.solve(1, np.diag((0.05 * problem.observed) ** 2))
    lenient = replace(solution, jacobian=np.pad(solution.jacobian, ((0, 10**6), (0, 0))))
    assert solution.misfit_p < 0.01 < lenient.misfit_p
    wide, narrow = (np.ptp(problem.interval(s, 0, 2, None)) for s in (solution, lenient))
    assert wide > 1.5 * narrow


def test_simulation_widens_the_errors_of_a_clumped_population(rng):
    points = individual_based(HECTARE, 200, rng, population=Population(Kernel.GAUSSIAN, 3))
    simulated, gaussian = (
        fit(points, models=[Model.I], simulation=MonteCarlo(n)).best.estimates[0] for n in (99, 0)
    )
    assert simulated.lower < simulated.value < simulated.upper
    assert simulated.standard_error > 1.05 * gaussian.standard_error
