import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks.families import DIRECTED, DIRECTIONLESS
from pointrose.core import direction, quadrats, scale
from pointrose.core.area import Grid, study_area
from pointrose.core.area.gridding import WithoutAliases, gridder_for
from pointrose.core.area.waves import find_waves
from pointrose.core.axes import axial_difference
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import swaths
from pointrose.tests.shapes import ESTATE, plantation
from shapely.geometry import box

ROWS_APART = 9 * np.sin(np.pi / 3)


@given(st.integers(0, 2**32), st.integers(6, 15), st.integers(6, 15))
def test_the_grid_has_the_points_own_fourier_coefficients(seed, rows, columns):
    area, grid = study_area(box(3, 5, 3 + columns, 5 + rows)), Grid(3, 5, 1, 1, rows, columns)
    points = area.sample(60, np.random.default_rng(seed))
    spectrum = np.fft.fft2(WithoutAliases(grid, np.ones(grid.shape), area)(points))
    x, y = (points - (3.5, 5.5)).T
    for p in range(-((rows - 1) // 2), (rows + 1) // 2):
        for q in range((columns + 1) // 2):
            exact = np.exp(-2j * np.pi * (p * y / rows + q * x / columns)).sum()
            assert spectrum[p, q] == pytest.approx(exact, abs=0.25)  # they are about 8 in size


@pytest.mark.parametrize("family", ["uniform", "hard core", "tight Thomas", "log-Gaussian"])
def test_ordinary_points_are_simply_counted_and_have_no_waves(family, square, rng):
    grid = Grid.covering(square.bounds, 1 / 45)
    for _ in range(10):
        points = DIRECTIONLESS[family](square, 500, rng)
        assert gridder_for(points, square, grid, np.ones(grid.shape)) == grid.count
        assert find_waves(points, square) == []


def test_stretched_clumps_and_one_line_are_no_waves(square, rng):
    for _ in range(10):
        assert find_waves(DIRECTED["clumps, 3:1"](square, rng, 40), square) == []
        line = swaths(square, 300, rng, lines=1, direction=40, spread=0.002, evenly=True)
        assert find_waves(line, square) == []


@given(st.integers(0, 179), st.integers(3, 30), st.sampled_from([0, 0.003]))
def test_a_wave_is_never_a_harmonic(square, angle, lines, spread):
    rng = np.random.default_rng(angle)
    points = swaths(square, 600, rng, lines=lines, direction=angle, spread=spread, evenly=True)
    apart = (abs(np.cos(np.radians(angle))) + abs(np.sin(np.radians(angle)))) / lines
    found = [wave.wavelength for wave in find_waves(points, square)]
    assert found == [pytest.approx(apart, rel=0.06)] or (lines < 7 and not found)


@pytest.mark.parametrize("cell", [None, 10])
@pytest.mark.parametrize(("kept", "jitter"), [(1, 0.2), (1, 0), (0.6, 0.5), (0.3, 0.3), (0.35, 0)])
def test_the_spectrum_reports_only_rows_that_exist(kept, jitter, cell, rng):
    points = plantation(rng, kept=kept, jitter=jitter)
    result = direction.spectral_analysis(points, ESTATE, cell_size=cell, test=MonteCarlo(19))
    assert sorted(peak.direction for peak in result.profile.peaks) == [56, 116, 176]
    assert result.profile.dominant.scale == pytest.approx(ROWS_APART, rel=0.02)
    assert any("cells of 10 cannot show" in note for note in result.data.notes) == bool(cell)


def test_so_does_the_scalogram(rng):
    profile = direction.directional_scalogram(plantation(rng), ESTATE, test=MonteCarlo(19)).profile
    assert sorted(peak.direction for peak in profile.peaks) == [56, 116, 176]
    assert profile.dominant.scale == pytest.approx(ROWS_APART, rel=0.02)


def test_rows_too_fine_to_grid_are_left_out_and_not_folded(rng, monkeypatch):
    monkeypatch.setattr("pointrose.core.direction.gridded.smallest_cell", lambda *_: 9.0)
    points = plantation(rng, kept=0.6)
    result = direction.spectral_analysis(points, ESTATE, cell_size=8, test=MonteCarlo(0))
    assert "too fine to grid" in result.data.notes[0]
    assert result.percent.max() < 3  # counted, one false wave holds several times that


def test_scalewise_variance_sees_no_moire(rng):
    def kinds(data):
        result = scale.scalewise_variance(data, ESTATE, cell_size=7.5, min_scale=16)
        return {kind for kind, _, _ in result.ranges(result.curves[0])}, result

    points = plantation(rng, spacing=6, second=1j, angle=4)
    found, result = kinds(points)
    assert found == {"regular"}
    counted = result.filters.variance(result.filters.surface.grid.count(points))
    assert counted.max() > 20 * result.curves[0].variance.max()


def test_quadrats_that_beat_against_rows_are_pointed_out(rng):
    def warned(points, size):
        return "beat against" in " ".join(
            quadrats.grid_counts(points, ESTATE, cell_size=size).notes
        )

    assert warned(plantation(rng), 10)
    assert not warned(plantation(rng), 3)
    assert not warned(plantation(rng, spacing=6, second=1j, angle=0), 12)
    assert not warned(ESTATE.sample(800, rng), 10)


def test_a_lattices_main_rows_come_widest_first(rng):
    waves = find_waves(plantation(rng, spacing=4, second=1.5j, angle=20), ESTATE)
    assert [wave.wavelength for wave in waves] == pytest.approx([6, 4], rel=0.01)
    assert axial_difference([w.direction for w in waves], (20, 110)) == pytest.approx(0, abs=0.5)
