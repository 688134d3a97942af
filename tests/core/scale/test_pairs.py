import numpy as np
import pytest
from pointrose.core import scale
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import thomas


@pytest.mark.parametrize("periodic", [False, True])
def test_covariance_is_what_the_sum_has_beyond_its_parts(square, rng, periodic):
    points, settings = thomas(square, 600, rng, parents=30, spread=0.03), {"periodic": periodic}
    apart = scale.scalewise_variance(points, square, groups=["a", "b"] * 300, **settings)
    together = scale.scalewise_variance(points, square, **settings).curves[0].variance
    (pair,) = scale.scalewise_covariance(apart, test=MonteCarlo(99))
    a, b = (curve.variance for curve in apart.curves)
    assert pair.covariance == pytest.approx(together - (a + b) / 2, abs=0.01)
    assert [kind for kind, _, _ in pair.ranges(apart.scales)][-1] == "together"


def test_species_that_share_out_the_ground_keep_apart(square, rng):
    points = square.sample(1500, rng)
    nearest = np.linalg.norm(points[:, None] - square.sample(100, rng), axis=2).argmin(axis=1)
    variance = scale.scalewise_variance(points, square, groups=np.where(nearest % 2, "a", "b"))
    (pair,) = scale.scalewise_covariance(variance)
    assert {kind for kind, _, _ in pair.ranges(variance.scales)} == {"apart"}


def test_the_pair_correlation_is_that_of_a_thomas_process(square, rng):
    patterns = (thomas(square, 2000, rng, parents=200, spread=0.015) for _ in range(5))
    results = [scale.scalewise_variance(points, square) for points in patterns]
    found = [scale.pair_correlation(result, result.curves[0]) for result in results]
    theory = 1 + np.exp(-(found[0].distances ** 2) / (4 * 0.015**2)) / (4 * np.pi * 200 * 0.015**2)
    assert np.mean([g.value for g in found], axis=0) == pytest.approx(theory, rel=0.08)


def test_its_band_holds_random_patterns(square, rng):
    results = (scale.scalewise_variance(square.sample(300, rng), square) for _ in range(60))
    found = [scale.pair_correlation(result, result.curves[0]) for result in results]
    assert 0.93 < np.mean([(g.lower <= g.value) & (g.value <= g.upper) for g in found]) < 0.98
