"""Rates at which scales are named. The benchmark measures them closely; these catch a collapse."""

from functools import partial

import numpy as np
import pytest
from pointrose.core import quadrats
from pointrose.core.inference import MonteCarlo
from pointrose.core.inference.envelope import holm

PLACE, TEST = np.arange(200), MonteCarlo(19)
TOOLS = {
    "TTLQV": quadrats.transect_variance,
    "PQV": partial(quadrats.transect_variance, method=quadrats.TransectMethod.PQV),
    "wavelet": quadrats.transect_wavelet,
    "Fourier": quadrats.transect_spectrum,
    "Walsh": partial(quadrats.transect_spectrum, basis=quadrats.Basis.WALSH),
}
NO_SCALE = {"noise": 3, "slope": 1 + PLACE / 25, "step": 2 + 4 * (PLACE > 90)}


@pytest.mark.parametrize("means", NO_SCALE)
@pytest.mark.parametrize("tool", TOOLS)
def test_noise_a_slope_and_a_step_seldom_have_a_scale(rng, tool, means):
    series = rng.poisson(NO_SCALE[means], (12, 200))
    assert sum(len(TOOLS[tool](values, test=TEST).peaks) > 0 for values in series) <= 3


@pytest.mark.parametrize("seed", range(4))
def test_a_wavelet_peak_is_found_though_the_noise_is_higher_at_scale_1(seed):
    values = np.random.default_rng(1).poisson(np.where(PLACE // 20 % 2, 4, 2))
    result = quadrats.transect_wavelet(values, test=MonteCarlo(99, seed=seed))
    assert 12 <= result.block_sizes[result.peaks[0]] <= 25


def test_a_slope_does_not_hide_a_three_term_peak(rng):
    values = rng.poisson(2 + 3 * (PLACE // 8 % 2)) + PLACE / 3
    result = quadrats.transect_variance(values, method=quadrats.TransectMethod.THREE_TLQV)
    assert result.block_sizes[result.peaks[0]] == pytest.approx(8, abs=1)


def test_a_square_waves_harmonics_are_not_further_waves():
    result = quadrats.transect_spectrum(PLACE // 10 % 2)
    assert result.period[result.peaks].tolist() == [20]


def test_independent_patchy_species_are_seldom_associated(rng):
    pairs = np.cumsum(rng.random((20, 2, 200)) < 0.1, axis=2) % 2
    tests = [quadrats.transect_variance(*pair, max_block=20, test=TEST).test for pair in pairs]
    assert sum(test.significant for test in tests) <= 4


def test_holm_by_hand():
    adjusted = holm(np.array([0.01, 0.04, np.nan, 0.03, 0.5]))
    assert adjusted == pytest.approx([0.04, 0.09, np.nan, 0.09, 0.5], nan_ok=True)
