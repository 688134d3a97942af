import csv
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core import InputError, quadrats
from pointrose.core.inference import MonteCarlo
from pointrose.core.quadrats import GridMethod, TransectMethod
from pointrose.core.wavelets import Wavelet

transect = partial(quadrats.transect_variance, test=MonteCarlo(0))
grid = partial(quadrats.grid_variance, test=MonteCarlo(0))
wavelet = partial(quadrats.transect_wavelet, test=MonteCarlo(0))
seeds = st.integers(0, 2**32)
PASSAGE = ["TTLQV", "3TLQV", "PQV", "tQV", "2NLV", "3NLV"]


def square_wave(block, length=600):
    return np.arange(length) // block % 2 * 1.0


@pytest.mark.parametrize("name", [*PASSAGE, "9TLQV", "5QV"])
def test_passage_2(shared, name):
    with (shared / "reference" / "passage2_quadrat_variance.csv").open() as file:
        expected = [float(row["variance"]) for row in csv.DictReader(file) if row["method"] == name]
    if name in PASSAGE:
        result = transect(0.8 * square_wave(40, 1000), method=PASSAGE.index(name))
    else:
        board = 1 - (np.indices((100, 100)) // 10).sum(axis=0) % 2
        result = grid(board, method=GridMethod.NINE_TLQV if name == "9TLQV" else GridMethod.FIVE_QV)
    assert result.value == pytest.approx(expected, abs=1e-5)


@given(seeds, st.integers(6, 14), st.integers(6, 14))
def test_4tlqv_is_pyssages(seed, rows, columns):
    values = np.random.default_rng(seed).gamma(1, 5, (rows, columns))
    expected = pytest.importorskip("pyssage.quadvar").four_tlqv(values)[:, 1]
    assert grid(values).value == pytest.approx(expected, rel=1e-10)


@given(seeds, st.integers(1, 4))
def test_windows_that_touch_a_gap_are_skipped(seed, b):
    values = np.random.default_rng(seed).poisson(3, 40) + 1e6
    values[[5, 22]] = np.nan
    terms = [values[i : i + b].sum() - values[i + b : i + 2 * b].sum() for i in range(41 - 2 * b)]
    assert transect(values).value[b - 1] == pytest.approx(np.nanmean(np.square(terms)) / (2 * b))
    table = values.reshape(5, 8) - 1e6
    masses = np.lib.stride_tricks.sliding_window_view(table, (2, 2)).sum(axis=(2, 3))
    expected = np.nanmean(masses**2) / np.nanmean(masses) ** 2
    assert grid(table, method=GridMethod.LACUNARITY).value[1] == pytest.approx(expected)


@pytest.mark.parametrize("method", list(TransectMethod)[:6])
@pytest.mark.parametrize("block", [5, 12])
def test_square_waves_peak_at_their_block_size(method, block):
    """Blocked variances are known to peak up to 15% early."""
    result = transect(square_wave(block), method=method, max_block=2 * block)
    assert 0.83 * block <= result.block_sizes[result.value.argmax()] <= block
    assert result.value.argmax() in result.peaks


@pytest.mark.parametrize("method", [GridMethod.FOUR_TLQV, GridMethod.FIVE_QV, GridMethod.SOMBRERO])
def test_a_checkerboard_peaks_near_its_block_size(method):
    result = grid((np.indices((80, 80)) // 8).sum(axis=0) % 2, method=method, max_block=14)
    assert 4 <= result.block_sizes[result.value.argmax()] <= 8


@given(seeds, st.floats(0.1, 10))
def test_three_term_methods_ignore_a_linear_trend(seed, slope):
    values = np.random.default_rng(seed).random(60)
    for method in list(TransectMethod)[:6]:
        flat, tilted = (
            transect(values + s * np.arange(60), method=method).value for s in (0, slope)
        )
        assert np.allclose(flat, tilted) == (method in (1, 3, 5))


@given(seeds)
def test_haar_is_ttlqv_and_the_top_hat_is_3tlqv(seed):
    values = np.random.default_rng(seed).random(61)
    values[40] = np.nan
    haar, hat = (wavelet(values, wavelet=w, max_scale=13) for w in (Wavelet.HAAR, 0))
    two, three = (transect(values, method=m, max_block=13).value for m in (0, 1))
    assert haar.value == pytest.approx(two * 2 / haar.block_sizes)
    assert hat.value[::2] == pytest.approx((three * 8 / hat.block_sizes)[::2])


@pytest.mark.parametrize("kind", Wavelet)
def test_the_scalogram_shows_where_and_how_large_a_patch_is(kind):
    values = np.zeros(400)
    values[200:210] = 1
    result = wavelet(values, wavelet=kind, max_scale=25)
    power = result.local_by_size()
    # Haar answers to an edge equally at every scale up to the patch's.
    scale, place = np.argwhere(power > np.nanmax(power) - 1e-9)[-1]
    assert abs(place - 204.5) <= (1 if kind.symmetric else 6)
    assert 5 <= result.block_sizes[scale] <= 14
    assert np.nanmean(power, axis=1) == pytest.approx(result.value)


def test_covariance_is_the_mean_product_of_contrasts(rng):
    a, b = rng.random((2, 50))
    expected = np.mean((a[3:] - a[:-3]) * (b[3:] - b[:-3])) / 2
    assert transect(a, b, method=TransectMethod.PQV).value[2] == pytest.approx(expected)
    assert wavelet(a, -a).value == pytest.approx(-wavelet(a).value)


def test_the_shuffle_envelope_tells_pattern_from_none(rng):
    result = quadrats.transect_variance(square_wave(10, 200) + rng.normal(0, 0.5, 200))
    assert result.test.p_value == 0.01
    assert result.value[8] > result.test.upper[8]
    runs = (
        quadrats.transect_variance(rng.random(30), test=MonteCarlo(19, seed=i)) for i in range(60)
    )
    assert sum(run.test.p_value <= 0.05 for run in runs) <= 8


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, 2, 3], {}, "too short"),
        ([2] * 20, {}, "constant"),
        (range(20), {"max_block": 11}, "largest that fits is 10"),
        ([1, -2, 3, 4], {"method": 6}, "negative value, -2"),
        ([1, np.nan, 3, np.nan, 2, np.nan, 5], {}, "Every window"),
    ],
)
def test_unusable_series_are_refused(values, options, message):
    with pytest.raises(InputError, match=message):
        transect(np.array(values, float), **options)


def test_neither_rounding_error_nor_a_short_curve_makes_a_peak():
    assert not len(wavelet(np.arange(120.0)).peaks)
    gappy = np.where(np.arange(120) % 15 == 14, np.nan, square_wave(10, 120))
    assert not len(quadrats.transect_wavelet(gappy).peaks)
