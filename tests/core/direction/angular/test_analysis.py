from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pointrose.core import InputError
from pointrose.core.area import study_area
from pointrose.core.axes import axial_difference
from pointrose.core.direction import angular_wavelet
from pointrose.core.inference import MonteCarlo
from pointrose.core.nulls import NullModel
from pointrose.core.patterns import simulate, swaths
from pointrose.core.wavelets import Wavelet
from pointrose.tests.core.direction.angular import reference
from pointrose.tests.shapes import L_SHAPE, STRIP, awkward
from shapely import affinity
from shapely.geometry import Point, box

untested = partial(angular_wavelet, test=MonteCarlo(0))
quick = partial(angular_wavelet, test=MonteCarlo(19), interval=False)
seeds = st.integers(0, 2**32)


def rows(area, rng, direction=45, count=400, noise=0.2, lines=6, spread=0.01, evenly=True):
    process = partial(swaths, lines=lines, direction=direction, spread=spread, evenly=evenly)
    return simulate(process, area, count, rng, noise=noise)


def check_against_reference(points, area, **options):
    result = untested(points, area, **options)
    limits = result.sectors.limits
    for ring, (low, high) in enumerate(zip(limits, limits[1:])):
        w = reference.transforms(points, result.foci, area.geometry, low, high)
        np.testing.assert_allclose(result.profile.value[ring], (w**2).mean((0, 1)), 1e-9)
        np.testing.assert_allclose(result.scale_variance[ring], (w**2).mean((0, 2)), 1e-9)
        tiny = 1e-11 * np.abs(w).max()
        np.testing.assert_allclose(result.coefficients[ring], w.mean(0), 1e-9, tiny)


@pytest.mark.parametrize("name", ["urkiola", "gordon"])
def test_field_data_equal_the_plain_reference(field_data, name):
    points, area = field_data(name)
    check_against_reference(points[:: len(points) // 400 + 1], area)


@settings(max_examples=3)
@given(seeds)
def test_awkward_polygons_equal_the_plain_reference(either_path, seed):
    rng = np.random.default_rng(seed)
    area = awkward(rng)
    check_against_reference(area.sample(40, rng), area)


def test_distance_classes_equal_the_plain_reference(either_path, rng):
    points = L_SHAPE.sample(80, rng)
    check_against_reference(points, L_SHAPE, max_distance=0.7, distance_classes=2, core_area=10)


@given(seeds, st.integers(1, 359))
def test_rotation_shifts_the_result(seed, degrees):
    rng = np.random.default_rng(seed)
    area = awkward(rng)
    points = rows(area, rng)
    turned = (points @ (1, 1j)) * np.exp(1j * np.radians(degrees))
    before = quick(points, area)
    after = quick(
        np.column_stack([turned.real, turned.imag]),
        study_area(affinity.rotate(area.geometry, degrees, (0, 0))),
    )
    np.testing.assert_allclose(after.profile.value, np.roll(before.profile.value, degrees), 1e-8)
    assert after.profile.direction == (before.profile.direction + degrees) % 180


@given(seeds, st.sampled_from([1, 0.001, 730]), st.floats(-1e4, 1e4), st.sampled_from(NullModel))
def test_translating_scaling_and_reordering_change_nothing(seed, scale, shift, null):
    rng = np.random.default_rng(seed)
    area = awkward(rng)
    points = rows(area, rng, count=200, noise=0.8)
    moved = affinity.affine_transform(area.geometry, [scale, 0, 0, scale, shift * scale, 0])
    before = quick(points, area, null_model=null).profile
    after = quick(
        (rng.permutation(points) + (shift, 0)) * scale, study_area(moved), null_model=null
    )
    assert (after.profile.direction, after.profile.p_value) == (before.direction, before.p_value)
    np.testing.assert_allclose(after.profile.value * scale**4, before.value, 1e-6)


@pytest.mark.parametrize(
    ("lines", "spread", "noise"),
    [(1, 0.02, 0.2), (10, 0.02, 0.1), (10, 0.02, 0.33), (10, 0.02, 0.5)],
)
def test_the_papers_patterns_are_found(square, rng, lines, spread, noise):
    found = 0
    for _ in range(10):
        points = rows(square, rng, 45, 1000, noise, lines, spread, evenly=lines == 1)
        profile = quick(points, square, null_model=NullModel.RANDOM).profile
        found += profile.significant and abs(profile.direction - 45) <= 3
    assert found >= 8


@pytest.mark.parametrize("area", [study_area(box(0, 0, 1, 1)), STRIP, L_SHAPE])
def test_the_published_test_holds_its_level(area, rng):
    """An exact test has p-values uniform on 0.1, 0.2, ..., 1."""
    run = partial(quick, area=area, null_model=NullModel.RANDOM, sector_width=3)
    p = [run(area.sample(120, rng), test=MonteCarlo(9, seed=i)).profile.p_value for i in range(100)]
    assert np.mean(p) == pytest.approx(0.55, abs=3 * 0.029)
    assert np.mean(np.array(p) <= 0.1) == pytest.approx(0.1, abs=3 * 0.03)


@pytest.mark.parametrize("wavelet", Wavelet)
def test_every_wavelet_gives_one_peak_on_the_true_direction(square, rng, wavelet):
    profile = quick(rows(square, rng, 170, 800), square, wavelet=wavelet).profile
    assert [abs(peak.direction - 170) <= 1 for peak in profile.peaks] == [True]


@pytest.mark.parametrize("null", NullModel)
def test_crossing_rows_give_two_peaks_beyond_the_envelope(square, rng, null):
    points = np.vstack([rows(square, rng, angle, spread=0.004) for angle in (0, 70)])
    profile = angular_wavelet(points, square, null_model=null).profile
    assert sorted(peak.direction for peak in profile.peaks) == [0, 70]
    assert ((profile.value > profile.envelope) == (profile.p_values <= 0.05)).all()


def test_the_interval_holds_the_truth_and_widens_with_noise(square, rng):
    sharp = angular_wavelet(rows(square, rng, 60), square).interval
    vague = angular_wavelet(square.sample(400, rng), square).interval
    assert 57 < sharp[0] < 60 < sharp[1] < 63
    assert vague[1] - vague[0] > 90


def test_the_effect_size_depends_on_neither_size_nor_count(rng):
    sizes = []
    for side, count in [(1, 1500), (1, 6000), (300, 3000)]:
        area = study_area(box(0, 0, side, side))
        sizes.append(untested(rows(area, rng, 30, count, spread=0.01 * side), area).effect_size)
    assert min(sizes) > 0.4
    assert max(sizes) / min(sizes) < 1.25


def test_each_distance_class_shows_its_own_direction(square, rng):
    parents = rows(square, rng, 120, 400, noise=0, lines=5)
    along = rng.normal(0, 0.015, (400, 3, 1)) * (np.cos(np.pi / 6), np.sin(np.pi / 6))
    points = (parents[:, None] + along + rng.normal(0, 0.001, along.shape)).reshape(-1, 2)
    result = angular_wavelet(points, square, max_distance=0.24, distance_classes=8, sector_width=2)
    best = {peak.distance_class: peak.direction for peak in result.profile.peaks[::-1]}
    assert best[0] == pytest.approx(30, abs=4)
    assert best[7] == pytest.approx(120, abs=4)


def test_significant_foci_show_two_halves(square, rng):
    halves = [(study_area(box(x, 0, x + 0.5, 1)), angle) for x, angle in ((0, 30), (0.5, 120))]
    points = np.vstack([rows(half, rng, angle, 600, 0.2, 8, 0.005) for half, angle in halves])
    result = angular_wavelet(points, square, max_distance=0.15, core_area=70, local=True)
    found = result.local.q_value[:, 0] <= 0.05
    for side, angle in ((result.foci[:, 0] < 0.5, 30), (result.foci[:, 0] > 0.5, 120)):
        errors = axial_difference(result.local.direction[found & side, 0], angle)
        assert len(errors) > side.sum() / 2
        assert (np.abs(errors) < 12).mean() > 0.85


def test_local_p_values_are_uniform_near_the_edge_as_in_the_middle(rng):
    p, edge = [], []
    for seed in range(4):
        points = STRIP.sample(500, rng)
        result = quick(points, STRIP, core_area=100, local=True, test=MonteCarlo(19, seed=seed))
        p += [*result.local.p_value[:, 0]]
        edge += [STRIP.geometry.boundary.distance(Point(f)) < 0.04 for f in result.foci]
    for group in (np.array(p)[edge], np.array(p)[~np.array(edge)]):
        assert np.histogram(group, 4, (0, 1))[0] / len(group) == pytest.approx([0.25] * 4, abs=0.08)
        assert (group < 0.05).mean() < 0.09


def test_seedlings_in_one_direction_from_adults_are_found(square, rng):
    adults = square.sample(150, rng)
    steps = rng.uniform(0.01, 0.06, (150, 4, 1)) * (0, 1) + rng.normal(0, 0.003, (150, 4, 2))
    seedlings = (adults[:, None] + steps).reshape(-1, 2)
    result = quick(seedlings, square, focus_points=adults, max_distance=0.08, core_area=70)
    assert result.profile.significant
    assert result.profile.direction == pytest.approx(90, abs=4)
    assert (adults[result.focus_rows] == result.foci).all()


def test_a_close_association_does_not_hide_its_own_axis(square, rng):
    def significant(angles):
        adults = square.sample(60, rng)
        clumps = adults + 0.03 * np.column_stack([np.cos(angles), np.sin(angles)])
        seedlings = np.repeat(clumps, 3, axis=0) + rng.normal(0, 0.004, (180, 2))
        return quick(seedlings, square, focus_points=adults, max_distance=0.06).profile.significant

    assert sum(significant(np.full(60, 1.0)) for _ in range(10)) >= 8
    assert sum(significant(rng.uniform(0, 2 * np.pi, 60)) for _ in range(20)) <= 4


def test_foci_at_the_boundary_are_warned_of(square, rng):
    points = square.sample(100, rng)
    assert not untested(points, square, core_area=70).notes
    for options in ({"core_area": 90}, {"focus_area": study_area(box(0, 0, 0.4, 0.4))}):
        assert "close to the boundary" in untested(points, square, **options).notes[0]


def test_rows_in_one_species_alone_are_no_relation_between_two(square, rng):
    runs = [
        quick(rows(square, rng), square, focus_points=square.sample(200, rng)) for _ in range(20)
    ]
    assert sum(run.profile.significant for run in runs) <= 4


def test_foci_come_from_the_focus_area(square, rng):
    points = square.sample(200, rng)
    result = untested(points, square, focus_area=study_area(box(-1, -1, 0.3, 2)))
    assert sorted(result.focus_rows) == np.flatnonzero(points[:, 0] < 0.3).tolist()


def test_no_foci_and_no_neighbours_are_refused(square, rng):
    with pytest.raises(InputError, match="no foci"):
        untested(rng.random((30, 2)) * 0.2, square)
    with pytest.raises(InputError, match="No focus has a neighbour"):
        untested(rng.random((30, 2)), square, max_distance=1e-6)


def test_the_interval_is_not_needlessly_wide(square, rng):
    """A 50% interval misses about half the time, which few patterns can show."""
    held = []
    for angle in rng.uniform(20, 160, 24):
        points = rows(square, rng, angle, 300, spread=0.02, lines=5)
        low, high = angular_wavelet(points, square, test=MonteCarlo(19, alpha=0.5)).interval
        held.append(low <= angle <= high)
    assert 7 <= sum(held) <= 19
