import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks.families import DIRECTED
from pointrose.core.direction import compare_directions, directional_scalogram, spectral_analysis
from pointrose.core.inference import MonteCarlo
from scipy.stats import norm


@given(st.floats(0, 360), st.floats(0, 40), st.floats(1, 9), st.sampled_from([180, 360]))
def test_two_directions_get_the_z_test_wherever_they_are(start, apart, error, turn):
    found = compare_directions(
        np.array([start, start + apart]) % turn, np.array([error, 2]), turn=turn
    )
    expected = 2 * norm.sf(apart / np.hypot(error, 2))
    (pair,) = found.differences()
    assert [found.p_value, pair.p_value] == pytest.approx([expected] * 2, abs=1e-6)
    assert pair.degrees == pytest.approx(apart, abs=1e-6)


def test_opposite_bearings_are_one_axis():
    angles, errors = np.array([10.0, 190.0]), np.ones(2)
    assert compare_directions(angles, errors).p_value == pytest.approx(1)
    assert compare_directions(angles, errors, turn=360).p_value < 1e-9


def test_equal_directions_differ_as_often_as_alpha(rng):
    errors = np.array([1, 2, 2, 5, 9.0])
    found = [compare_directions(rng.normal(178, errors) % 180, errors).p_value for _ in range(1000)]
    assert 0.03 < np.mean(np.array(found) <= 0.05) < 0.07


def test_the_odd_one_is_named_even_if_it_is_the_most_precise():
    found = compare_directions(np.array([30, 31, 29, 30, 50.0]), np.array([2, 2, 2, 2, 0.5]))
    assert found.apart == (4,)
    assert [found.common, found.offsets[4]] == pytest.approx([30, 20])
    assert np.isnan(compare_directions(np.array([30.0]), np.ones(1)).p_value)


@pytest.mark.parametrize("method", [directional_scalogram, spectral_analysis])
def test_a_gridded_direction_is_surer_for_lines_than_for_none(method, square, rng):
    patterns = DIRECTED["ten swaths"](square, rng, 40), square.sample(500, rng)
    lines, none = (method(p, square, test=MonteCarlo(0)).direction_error() for p in patterns)
    assert 0.5 <= lines < 4 < none
