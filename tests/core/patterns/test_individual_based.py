from itertools import islice

import numpy as np
import pytest
from pointrose.core.patterns import Kernel, Population, individual_based
from pointrose.tests.shapes import L_SHAPE
from scipy import integrate, special

SIDES = np.array([100.0, 100.0])


def integral(kernel, weight):
    end = 1 if kernel >= Kernel.UNIFORM else 40
    return integrate.quad(
        lambda r: 2 * np.pi * r * kernel.density(r) * weight(r), 0, end, limit=500
    )[0]


@pytest.mark.parametrize("kernel", Kernel)
@pytest.mark.parametrize("x", [0, 0.3, 1, 2.5, 6])
def test_each_transform_is_that_of_its_density(kernel, x, rng):
    expected = integral(kernel, lambda r: special.j0(x * r))
    assert kernel.transform(np.array(x, float)) == pytest.approx(expected, abs=1e-7)
    assert np.cos(x * kernel.sample(40_000, rng)).mean() == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize(
    ("kernel", "printed"), list(zip(Kernel, [1, 3**0.5 / 3, 2**0.5 / 2, 2, 6**0.5, 2 * 2**0.5]))
)
def test_the_gaussian_factors_are_table_1s(kernel, printed):
    limit = (1 - np.exp(-1e-6 / 2)) / (1 - kernel.transform(np.array(1e-3)))
    assert kernel.gaussian_factor == pytest.approx(printed)
    assert limit == pytest.approx(printed**2, rel=1e-4)


def spectrum(patterns, cycles):
    """The mean periodogram at so many cycles along x and along y."""
    return np.mean(
        [np.abs(np.exp(2j * np.pi * cycles * p / 100).sum(0)) ** 2 / len(p) for p in patterns]
    )


def test_model_1_is_what_plain_births_and_deaths_reach(rng):
    worlds, each = rng.random((600, 30, 2)) * 100, np.arange(600)
    for _ in range(3000):
        parents, dead = rng.integers(30, size=(2, 600))
        worlds[each, dead] = worlds[each, parents] + rng.normal(0, 5, (600, 2))
    population = Population(Kernel.GAUSSIAN, 5)
    ours = list(islice(population.states(SIDES, 30, rng, 0), 600))
    for cycles in (1, 2, 4):
        theory = population.spectrum(np.array(2 * np.pi * cycles / 100), 30)
        assert spectrum(ours, cycles) == pytest.approx(spectrum(worlds, cycles), rel=0.12)
        assert spectrum(ours, cycles) == pytest.approx(theory, rel=0.1)


@pytest.mark.parametrize("kernel", [Kernel.GAUSSIAN, Kernel.LAPLACE, Kernel.BIWEIGHT])
def test_model_2_has_the_spectrum_of_equation_21(kernel, rng):
    factor = kernel.gaussian_factor
    population = Population(kernel, 5 * factor, 9 * factor, 1)
    patterns = list(islice(population.states(SIDES, 400, rng, 3), 300))
    for cycles in (1, 3, 6):
        theory = population.spectrum(np.array(2 * np.pi * cycles / 100))
        assert spectrum(patterns, cycles) == pytest.approx(theory, rel=0.16)


@pytest.mark.parametrize("strength", [0, 1])
def test_the_pattern_is_the_same_without_numba(strength, monkeypatch):
    def pattern():
        population = Population(Kernel.LAPLACE, 0.1, 0.2, strength)
        return individual_based(L_SHAPE, 60, np.random.default_rng(0), population=population)

    compiled = pattern()
    monkeypatch.setenv("POINTROSE_NO_NUMBA", "1")
    assert (pattern() == compiled).all()
    assert L_SHAPE.covers(compiled).sum() == 60
