import numpy as np
import pytest
from pointrose.core.area import study_area
from pointrose.core.patterns import Kernel, Population, individual_based
from pointrose.core.scale import Model, fit_dispersal, scalewise_variance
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
