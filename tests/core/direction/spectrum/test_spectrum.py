"""The figures are Renshaw and Ford's (1984)."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core.area import Grid, Raster
from pointrose.core.direction import Trend, critical_percent, spectral_analysis
from pointrose.core.inference import MonteCarlo
from pointrose.core.nulls import NullModel

untested = partial(spectral_analysis, test=MonteCarlo(0))
s, t = np.indices((32, 32)) + 1
COSINE = np.cos(2 * np.pi * (4 * s + 4 * t) / 32)


def theta_spectrum(result):
    """By the paper's theta: entry k is the interval round 10 k degrees."""
    return np.roll(result.profile.value[0], 9)


def test_the_cosine_puts_all_variance_in_one_entry():
    result = untested(Raster.of(COSINE))
    top = result.percent.argmax()
    assert (result.entries.p[top], result.entries.q[top], len(result.percent)) == (4, 4, 513)
    assert result.percent[top] == pytest.approx(100)
    assert result.polar_periodogram()[1][:, 135].max() == pytest.approx(100)
    assert result.profile.direction == 135
    assert result.profile.dominant.scale == pytest.approx(4 * np.sqrt(2), rel=0.01)


def test_the_critical_values():
    values = [critical_percent(32 * 32, level) for level in (0.05, 0.01, 0.001)]
    assert np.round(values, 2).tolist() == [0.59, 0.90, 1.35]


def test_the_peak_intervals_and_their_limits(rng):
    result = untested(Raster.of(COSINE + rng.normal(size=(32, 32))))
    ring, sector = result.r_spectrum.argmax(), result.profile.value.argmax()
    assert (ring + 1, theta_spectrum(result).argmax()) == (6, 4)
    sizes = np.array([result.entries.ring_sizes[ring], result.entries.sector_sizes[sector]])
    assert sizes.tolist() == [16, 43]
    assert result.limit(sizes, 0.001).round(2).tolist() == [1.95, 1.54]
    assert result.percent.max() == pytest.approx(33.14, abs=5)


def test_the_inhibition_pattern_peaks_on_the_diagonals(rng):
    taken = np.zeros((34, 34))
    for row, column in rng.permutation(np.column_stack([s.ravel(), t.ravel()])):
        beside = (
            taken[[row - 1, row + 1], column].sum() + taken[row, [column - 1, column + 1]].sum()
        )
        taken[row, column] = not beside
    result = spectral_analysis(Raster.of(taken[1:-1, 1:-1]), null_model=NullModel.RANDOM)
    theta = theta_spectrum(result)
    assert theta[:9].argmax() in (4, 5)
    assert 9 + theta[9:].argmax() in (13, 14)
    assert 18 <= result.r_spectrum.argmax() + 1 <= 23
    assert (np.cbrt(result.r_spectrum) < result.r_envelope.lower)[6:12].any()


@pytest.mark.parametrize(("angle_sd", "step_sd"), [(0, 0), (2, 0.5)])
def test_the_roots_run_at_70_degrees(angle_sd, step_sd, rng):
    angles = np.radians(rng.normal(70, angle_sd, (40, 1)))
    along = np.cumsum(rng.normal(3, step_sd, (40, 30)), axis=1)
    x, y = 3 * np.arange(-20, 20)[:, None] + along * np.cos(angles), along * np.sin(angles)
    counts = np.histogram2d(y.ravel(), x.ravel(), 32, [(10, 42), (0, 32)])[0]
    result = untested(Raster.of(counts))
    across = result.percent[np.abs(result.entries.direction - 70) < 5].sum()
    assert across > 12
    if step_sd:  # with exact steps the roots are a lattice, which has rows in other directions too
        assert theta_spectrum(result).argmax() == 16
        assert result.profile.direction == pytest.approx(70, abs=3)


@given(st.integers(0, 2**32), st.integers(4, 11), st.integers(4, 11))
def test_any_grid_follows_the_papers_equations(seed, m, n):
    values = np.random.default_rng(seed).normal(size=(m, n))
    result, x = untested(Raster.of(values)), values - values.mean()
    rows, columns = np.indices((m, n))
    for p, q, copies, percent in zip(
        result.entries.p, result.entries.q, result.entries.copies, result.percent
    ):
        wave = np.mean(x * np.exp(2j * np.pi * (p * rows / m + q * columns / n)))
        assert percent == pytest.approx(100 * copies * abs(wave) ** 2 / x.var(), abs=1e-9)
    lag = np.sum(x[:-1, 2:] * x[1:, :-2]) / np.sum(x**2)
    assert result.autocorrelation()[m - 1 + 1, n - 1 - 2] == pytest.approx(lag)


def test_oblong_cells_give_true_angles_and_wavelengths():
    grid = Grid(0, 0, 1.0, 2.5, 30, 101)
    x, y = np.moveaxis(grid.centres(), -1, 0)
    waves = np.cos(2 * np.pi * (y * np.cos(np.pi / 9) - x * np.sin(np.pi / 9)) / 12)
    peak = untested(Raster(waves, grid)).profile.dominant
    assert (peak.direction, peak.scale) == pytest.approx((20, 12), rel=0.02)


def test_a_removed_trend_leaves_no_trace(rng):
    noise = rng.normal(size=(32, 32))
    noise[:9, :12] = np.nan
    flat, sloping = (
        untested(Raster.of(noise + k * (s + 2 * t)), trend=Trend.PLANE) for k in (0, 3)
    )
    assert sloping.percent == pytest.approx(flat.percent)


def test_the_papers_cosine_wave_stands_at_p_4_and_q_4():
    north, east = np.indices((32, 32))
    wave = Raster.of(np.cos(2 * np.pi * (4 * north + 4 * east) / 32))
    table, (p, q) = spectral_analysis(wave, test=MonteCarlo(0)).on_axes()
    assert table[p == 4, q == 4] == pytest.approx(100)
