"""Shuffles of blocks and shifts, and the templates that go with them."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks.two_patterns import CLAIMS, claimed
from pointrose.core import InputError, quadrats
from pointrose.core.inference import MonteCarlo
from pointrose.core.quadrats.rearranging import BlockShuffle
from pointrose.core.wavelets import Wavelet

NO_TEST = MonteCarlo(0)


@given(st.integers(0, 99), st.integers(2, 4))
def test_blocks_move_whole_and_broken_ones_stay(seed, size):
    values = np.arange(13 * 14.0).reshape(13, 14)
    values[0, 0] = np.nan
    (moved,) = BlockShuffle.of(values, size)([values], np.random.default_rng(seed))
    np.testing.assert_array_equal(moved[:size, :size], values[:size, :size])
    np.testing.assert_array_equal(moved[12:], values[12:])
    np.testing.assert_array_equal(np.sort(moved, None), np.sort(values, None))
    assert np.ptp(moved[size : 2 * size, :size] - values[size : 2 * size, :size]) == 0


@pytest.mark.parametrize("claim", CLAIMS)
def test_each_claim_is_made_where_it_is_true_and_seldom_where_it_is_not(rng, claim):
    test = partial(claimed, rng, claim)
    assert sum(test(True) for _ in range(3)) >= 2
    assert sum(test(False) for _ in range(4)) <= 1


def test_small_patches_are_a_pattern_but_none_beyond_their_blocks(rng):
    values = np.repeat(rng.normal(size=100), 4)
    assert quadrats.transect_variance(values).test.significant
    beyond = quadrats.transect_variance(values, shuffle_block=8)
    assert (beyond.test.significant, np.isnan(beyond.test.upper).sum()) == (False, 8)
    with pytest.raises(InputError, match="only 4 whole blocks"):
        quadrats.transect_variance(values, shuffle_block=100)


def test_the_ring_is_a_cell_against_all_at_that_distance(rng):
    x = rng.random((9, 10))
    distance = np.hypot(*np.indices((7, 7)) - 3).round()
    windows = [x[i : i + 7, j : j + 7] for i in range(3) for j in range(4)]
    plain = np.mean([(w[distance == 3] - w[3, 3]).sum() ** 2 for w in windows]) / (16 * 17)
    ring = quadrats.grid_variance(x, method=quadrats.GridMethod.RING, test=NO_TEST)
    assert ring.value[2] == pytest.approx(plain)


def test_covariance_on_a_grid_is_the_product_of_contrasts(rng):
    a, b = rng.random((2, 9, 9))
    first, second = (
        v[:-2, 1:-1] + v[2:, 1:-1] + v[1:-1, :-2] + v[1:-1, 2:] - 4 * v[1:-1, 1:-1] for v in (a, b)
    )
    found = quadrats.grid_variance(a, b, method=quadrats.GridMethod.FIVE_QV, test=NO_TEST)
    assert found.value[0] == pytest.approx(np.mean(first * second) / 20)


def test_the_signed_transform_is_positive_on_patches_and_squares_to_the_scalogram():
    patches = np.arange(100) // 10 % 2
    result = quadrats.transect_wavelet(patches, test=NO_TEST)
    (signed,) = result.transform()
    assert signed[7, 35] > 0 > signed[7, 45]
    np.testing.assert_allclose(signed**2, result.local_by_size())
    haar = quadrats.transect_wavelet(patches, wavelet=Wavelet.HAAR, test=NO_TEST).transform()
    assert haar[0, 4, 30] == pytest.approx(1)


@pytest.mark.parametrize("method", quadrats.OrdinationMethod)
def test_an_axis_has_the_variance_of_its_scores(rng, method):
    table = rng.random((3, 80))
    table[1, 5] = np.nan
    result = quadrats.multiscale_ordination(table, method=method, max_block=5, test=NO_TEST)
    if method.wavelet is None:
        kind = {"method": quadrats.TransectMethod[method.name], "max_block": 5}
        plain = quadrats.transect_variance(result.scores[1], **kind, test=NO_TEST)
    else:
        plain = quadrats.transect_wavelet(
            result.scores[1], wavelet=method.wavelet, max_scale=5, test=NO_TEST
        )
    assert result.variance[1] == pytest.approx(plain.value)
    assert result.partition.sum(axis=1) == pytest.approx(result.eigenvalues)
