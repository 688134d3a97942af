import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core import InputError
from pointrose.core.area import Raster
from pointrose.core.patterns import hard_core, thomas
from pointrose.core.scale import scalewise_variance
from pointrose.tests.shapes import L_SHAPE


def test_bei_matches_detto_and_brenes(field_data, shared):
    path = shared / "reference" / "bei_scalewise_variance.csv"
    scales, expected = np.loadtxt(path, delimiter=",", skiprows=1).T
    options = {"min_scale": scales[0], "max_scale": scales[-1], "n_scales": len(scales)}
    result = scalewise_variance(*field_data("bei"), cell_size=5, periodic=True, **options)
    np.testing.assert_allclose(result.curves[0].variance, expected, 1e-4)


@given(st.integers(0, 2**32), st.integers(12, 31), st.integers(12, 31), st.floats(5, 12))
def test_any_grid_follows_the_plain_formula(seed, rows, columns, q0):
    counts = np.random.default_rng(seed).poisson(2, (rows, columns))
    result = scalewise_variance(Raster.of(counts), periodic=True, q0=q0, min_scale=2, n_scales=4)
    q = 2 * np.pi * np.hypot(np.fft.fftfreq(rows)[:, None], np.fft.fftfreq(columns))
    spectrum = np.abs(np.fft.fft2(counts - counts.mean())) ** 2
    for scale, variance, dof in zip(
        result.scales, result.curves[0].variance, result.filters.freedom
    ):
        h = np.exp(-((scale * (q0 + np.sqrt(4 + q0**2)) / (4 * np.pi) * q - q0) ** 2))
        assert variance == pytest.approx(np.sum(h * spectrum) / h.sum() / counts.sum(), rel=1e-4)
        assert dof == pytest.approx(h.sum() ** 2 / np.sum(h**2), rel=1e-4)


@pytest.mark.parametrize("name", ["square", "urkiola", "gordon"])
def test_uniform_points_have_mean_1_and_stay_in_the_band(name, square, rng, request):
    area = square if name == "square" else request.getfixturevalue("field_data")(name)[1]
    result = scalewise_variance(area.sample(250, rng), area)
    filters = result.filters
    counts = (filters.surface.grid.count(area.sample(250, rng)) for _ in range(500))
    curves = np.array([filters.variance(c) for c in counts])
    assert curves.mean(axis=0) == pytest.approx(1, abs=0.05)
    assert 0.93 < ((curves > result.lower) & (curves < result.upper)).mean() < 0.97


def test_the_ranges_name_clustering_and_regularity(square, rng):
    def kinds(points):
        result = scalewise_variance(points, square)
        return {kind for kind, _, _ in result.ranges(result.curves[0])}

    clustered = [kinds(thomas(square, 250, rng, parents=10, spread=0.02)) for _ in range(40)]
    assert sum(found == {"clustered"} for found in clustered) >= 38
    assert kinds(hard_core(square, 500, rng, distance=0.03)) == {"evenly spaced", "regular"}
    assert sum(bool(kinds(square.sample(200, rng))) for _ in range(60)) <= 7


def test_groups_and_censuses_are_the_separate_runs(rng):
    points, same = L_SHAPE.sample(403, rng), {"cell_size": 0.05, "n_scales": 5}
    result = scalewise_variance(
        points,
        L_SHAPE,
        groups=["oak"] * 400 + ["yew"] * 2 + [""],
        censuses=["1990"] * 150 + ["2000"] * 253,
        **same,
    )
    alone = [scalewise_variance(p, L_SHAPE, **same) for p in (points[:150], points[150:400])]
    (oak,) = result.curves
    assert oak.variance == pytest.approx(np.mean([a.curves[0].variance for a in alone], axis=0))
    assert result.upper == pytest.approx(alone[0].upper)
    assert "yew in census 2000 (2)" in result.notes[1]
    assert result.notes[0].startswith("Left out: 1 point with no group")


def test_local_power_averages_to_the_variance_and_shows_where(square, rng):
    points = np.vstack([square.sample(900, rng), rng.normal((0.7, 0.3), 0.01, (60, 2))])
    result = scalewise_variance(points, square, periodic=True, n_scales=4)
    maps = result.local_power(range(4))
    assert maps.mean(axis=(1, 2)) == pytest.approx(result.curves[0].variance, rel=1e-3)
    centres = result.filters.surface.grid.centres().reshape(-1, 2)
    assert centres[maps[1].argmax()] == pytest.approx((0.7, 0.3), abs=0.02)


def test_impossible_requests_are_refused(rng):
    points = L_SHAPE.sample(50, rng)
    for options, message in [
        ({"periodic": True}, "full rectangle"),
        ({"cell_size": 0.1, "min_scale": 0.1}, "less than two cells"),
        ({"max_scale": 50}, "longer than the study area"),
    ]:
        with pytest.raises(InputError, match=message):
            scalewise_variance(points, L_SHAPE, **options)
    with pytest.raises(InputError, match="cannot be a count"):
        scalewise_variance(Raster.of(rng.normal(size=(20, 20))))
