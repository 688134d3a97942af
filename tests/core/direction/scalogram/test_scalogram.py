import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pointrose.benchmarks.families import regression_lines
from pointrose.benchmarks.mateu_nicolis import CASES
from pointrose.core import InputError
from pointrose.core.area import Grid, Raster, study_area
from pointrose.core.axes import axial_difference
from pointrose.core.direction import directional_scalogram, spectral_analysis
from pointrose.core.direction.scalogram.morlet import Morlet, energy
from pointrose.core.inference import MonteCarlo
from pointrose.core.nulls import NullModel
from scipy.ndimage import gaussian_filter
from scipy.signal import correlate2d
from shapely.affinity import rotate
from shapely.geometry import box


def direct(values, cell, wavelength, direction, ratio):
    """W everywhere, by sliding the sampled wavelet over the grid; and where the grid starts."""
    a, theta = wavelength * 5.5 / (2 * np.pi), np.radians(direction)
    reach = int(4.5 * a / ratio / min(cell))
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1] * np.array(cell[::-1])[:, None, None]
    u, v = (x * np.cos(theta) + y * np.sin(theta)) / a, (y * np.cos(theta) - x * np.sin(theta)) / a
    wavelet = np.exp(5.5j * v - (ratio**2 * u**2 + v**2) / 2)
    wavelet /= np.linalg.norm(wavelet)
    return correlate2d(wavelet, values)[::-1, ::-1].conj(), reach


@settings(max_examples=8)
@given(
    seed=st.integers(0, 2**32),
    direction=st.integers(0, 179),
    wavelength=st.floats(4, 9),
    ratio=st.sampled_from([0.1, 0.8]),
    cell=st.sampled_from([(1, 1), (1.3, 0.9)]),
)
def test_the_fast_scalogram_is_the_direct_convolution(seed, direction, wavelength, ratio, cell):
    values = np.random.default_rng(seed).normal(size=(9, 12))
    grid, morlet = Grid(0, 0, *cell, 9, 12), Morlet(ratio=ratio)
    w, start = direct(values, cell, wavelength, direction, ratio)
    eta = energy(grid, morlet, np.array([wavelength]))(values)[0, direction]
    assert eta == pytest.approx(np.sum(np.abs(w) ** 2), rel=2e-4)
    fast = morlet.coefficients(values, grid, wavelength, direction)
    assert fast == pytest.approx(w[start : start + 9, start : start + 12], abs=1e-6)


def test_waves_are_found_with_their_wavelength_and_place(rng):
    y, x = np.indices((50, 70)) * 2.0
    waves = np.cos(2 * np.pi * (y * np.cos(1.0) - x * np.sin(1.0)) / 16)
    result = directional_scalogram(Raster.of(waves + rng.normal(size=x.shape), 2), n_scales=30)
    peak = result.profile.dominant
    assert (peak.direction, peak.significant) == (57, True)
    assert peak.scale == pytest.approx(16, rel=0.06)
    assert np.corrcoef(result.coefficients(peak).ravel(), waves.ravel())[0, 1] > 0.9
    assert result.zeta.sum(axis=1) == pytest.approx(1)
    assert result.pointwise_p[57] == 0.01
    assert np.log(result.profile.value[0, 57]) > result.band[1, 57]


@pytest.mark.parametrize("case", CASES)
def test_the_papers_lines_are_among_the_peaks(case, square, rng):
    points = regression_lines(rng, *CASES[case])
    found = [peak.direction for peak in directional_scalogram(points, square).peaks]
    for direction, _, _ in CASES[case][0]:
        assert np.abs(axial_difference(found, direction)).min() <= 5


@pytest.mark.parametrize("tool", [directional_scalogram, spectral_analysis])
@pytest.mark.parametrize("kind", ["points", "smooth raster"])
def test_the_outline_is_no_direction(tool, kind, rng):
    strip = study_area(rotate(box(0, 22, 48, 34), 30))
    alarms = 0
    for seed in range(15):
        field = Raster.of(50 + gaussian_filter(rng.normal(size=(56, 48)), 2, mode="wrap"))
        data = strip.sample(400, rng) if kind == "points" else field
        alarms += tool(data, strip, test=MonteCarlo(19, seed=seed)).profile.significant
    assert alarms <= 3


def test_the_published_null_warns_of_a_smooth_raster(rng):
    field = Raster.of(gaussian_filter(rng.normal(size=(40, 40)), 2))
    result = directional_scalogram(field, null_model=NullModel.RANDOM, test=MonteCarlo(19))
    assert "clearly clustered" in result.data.notes[0]


@pytest.mark.parametrize("tool", [directional_scalogram, spectral_analysis])
def test_a_cell_too_small_is_refused_with_one_that_works(tool, square, rng, monkeypatch):
    monkeypatch.setattr("pointrose.core.limits.MAX_CELLS", 10_000)
    monkeypatch.setattr("pointrose.core.limits.MAX_SCALOGRAM_CELLS", 10_000)
    points = square.sample(100, rng)
    with pytest.raises(InputError, match="exhaust the memory") as caught:
        tool(points, square, cell_size=1e-9)
    size = float(str(caught.value).split("size of ")[1].split()[0])
    assert tool(points, square, cell_size=size, test=MonteCarlo(0)).data.surface.totals.size > 7000
