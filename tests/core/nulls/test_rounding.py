import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks.families import DIRECTIONLESS
from pointrose.benchmarks.rounding import PLANE, PLANTED, ROUNDED, Case, decision, judged
from pointrose.core.area import LocalPlane, pattern_in, study_area
from pointrose.core.arrays import as_pairs
from pointrose.core.direction import angular_wavelet
from pointrose.core.errors import Remark
from pointrose.core.nulls import unround
from pointrose.core.nulls.lattices import find_lattice
from pointrose.core.nulls.rounding import suspected_precision
from pointrose.tests.shapes import ESTATE, plantation
from shapely import affinity


def test_rounding_is_a_phantom_if_it_is_declared_exact(square, rng):
    profile = angular_wavelet(square.sample(500, rng).round(2), square, precision=0).profile
    assert profile.significant
    assert profile.direction % 45 == 0


def test_rounding_and_repeats_are_reported(square, rng):
    points = np.repeat(square.sample(500, rng).round(2), 1 + 4 * (np.arange(500) % 3 == 0), axis=0)
    rounded, repeated = unround(pattern_in(points, square), None, rng).notes
    assert "rounded to 0.01 map units," in rounded
    assert repeated.startswith(f"{len(points) - len(np.unique(points, axis=0))} of the points")


def test_rounding_is_found_after_georeferencing(square, rng):
    turned = (square.sample(500, rng).round(2) @ (1, 1j)) * np.exp(0.4j)
    points = np.column_stack([turned.real, turned.imag])
    area = study_area(affinity.rotate(square.geometry, 0.4, (0, 0), use_radians=True))
    assert "rounded to 0.01 map units," in unround(pattern_in(points, area), None, rng).notes[0]


@pytest.mark.parametrize("family", sorted(set(DIRECTIONLESS) - {"rounded"}))
def test_exact_coordinates_are_not_called_rounded(family, square, rng):
    for count in (20, 100, 500):
        for _ in range(10):
            assert find_lattice(DIRECTIONLESS[family](square, count, rng)) is None


def test_a_plantation_keeps_its_rows(square):
    trees = (np.indices((20, 20)).reshape(2, -1).T + 0.5) / 20
    result = angular_wavelet(trees, square)
    assert result.profile.significant
    assert "plantation" in result.notes[0]


@pytest.mark.parametrize(
    ("name", "step"), [("lansing", 0.2816), ("chorley", 0.1), ("clmfires", 10)]
)
def test_the_recording_grids_of_field_data_are_found(field_data, name, step):
    cell = find_lattice(np.unique(field_data(name)[0], axis=0))
    assert np.diag(cell) == pytest.approx([step, step], rel=0.01)


def taken_as_planted(points, area, rng):
    notes = unround(pattern_in(points, area), None, rng).notes
    assert "plantation" in notes[0] or "are rounded to" in notes[0]
    return "plantation" in notes[0]


@pytest.mark.parametrize("survival", [[1, 1], [1, 0.5], [0.9, 0.8, 0.7]])
def test_a_plantation_listed_at_each_census_is_not_rounding(survival, rng):
    trees = plantation(rng, spacing=12, second=1.5j, angle=0, jitter=0)
    luck = rng.random(len(trees))
    assert taken_as_planted(np.vstack([trees[luck < alive] for alive in survival]), ESTATE, rng)


@pytest.mark.parametrize("second", [1j, np.exp(1j * np.pi / 3)])
def test_nor_is_a_thinned_one(second, rng):
    assert taken_as_planted(plantation(rng, 6, 0, 0.3, 0, second), ESTATE, rng)


@pytest.mark.parametrize("family", ["uniform", "hard core", "tight Thomas"])
@pytest.mark.parametrize("step", [0.02, 0.025, 0.08])
def test_coarse_rounding_is_not_a_plantation(family, step, square, rng):
    for _ in range(5):
        points = (DIRECTIONLESS[family](square, 500, rng) // step + 0.5) * step
        assert not taken_as_planted(points, square, rng)


def test_nor_are_records_thinned_to_one_in_a_map_square(rng):
    assert not taken_as_planted(np.unique(ESTATE.sample(200, rng).round(-1), axis=0), ESTATE, rng)


def nodes(columns, rows):
    return np.indices((columns, rows)).reshape(2, -1).T.astype(float)


# A turned grid is not always found if it is fine, so coarse ones have a test of their own.
@pytest.mark.parametrize(
    "kind", [kind for kind in [*PLANTED, *ROUNDED] if "then" not in kind.split()]
)
def test_each_kind_is_judged_rightly(kind, rng):
    assert sum(decision(rng, kind)[0] for _ in range(8)) >= 7


@pytest.mark.parametrize("family", ["uniform", "hard core", "tight Thomas"])
def test_coarse_rounding_is_rounding_at_any_angle_and_after_projection(family, square, rng):
    cells = (DIRECTIONLESS[family](square, 500, rng) * 40).round()
    assert judged(Case(as_pairs(cells @ (1, 1j) * 0.3048 * np.exp(1j)), 0), rng).blur
    assert judged(Case(PLANE.forward(cells / 100 + (12, 55)).round(), 0), rng).blur


@given(
    angle=st.floats(0, 180),
    second=st.sampled_from([1j, 1.5j, np.exp(1j * np.pi / 3), 0.4 + 1.2j]),
    jitter=st.sampled_from([0, 0.05, 0.2]),
    repeats=st.integers(0, 4),
)
def test_neither_the_study_area_nor_a_few_repeats_unplant_an_orchard(
    angle, second, jitter, repeats
):
    rng = np.random.default_rng(0)
    trees = plantation(rng, 12, angle, 0.9, jitter, second)
    case = Case(np.vstack([trees, rng.choice(trees, repeats)]), 12)
    tight, loose = (judged(case, rng, margin) for margin in (0, 2))
    assert tight.blur == loose.blur == 0
    assert (tight.notes, tight.doubt) == (loose.notes, loose.doubt)
    assert len(tight.points) == len(trees)


def test_fine_rounding_of_an_orchard_is_spread(rng):
    trees = plantation(rng)
    assert judged(Case(trees.round(1), 9), rng).blur == pytest.approx(0.1)
    assert judged(Case(PLANE.inverse(trees).round(6), 9, True), rng).blur == pytest.approx(
        0.111, abs=0.001
    )


def test_rows_out_of_step_are_not_rounded_to_their_spacing(rng):
    vines = nodes(30, 12) * (1.2, 2.5)
    vines[:, 0] += np.tile(rng.random(12), 30)
    assert not judged(Case(vines.round(1), 1.2), rng).blur
    vines[:, 0] = rng.uniform(0, 36, len(vines))
    assert judged(Case(vines.round(1), 1.2), rng).blur == pytest.approx(2.5)


def test_a_rounded_file_that_lists_everything_twice_is_still_rounded(square, rng):
    points = (square.sample(500, rng) * 25).round() * 5
    assert judged(Case(np.vstack([points, points]), 5), rng).blur == pytest.approx(5)


@pytest.mark.parametrize("each", [10, 60, 600])
def test_many_records_at_a_node_are_rounding_unless_all_have_as_many(each, rng):
    assert judged(Case(rng.integers(7, size=(49 * each, 2)) * 3.0, 3), rng).blur
    assert not judged(Case(np.repeat(nodes(7, 7) * 3, each, axis=0), 3), rng).blur


def test_only_close_odds_leave_a_doubt(rng):
    thinned = nodes(40, 40)[rng.random(1600) < 0.3]
    assert "may be real" in judged(Case(thinned * 10, 10), rng).doubt
    assert "may come from rounded" in judged(Case(thinned * 7, 7), rng).doubt
    assert not judged(Case(thinned @ [[7, 0], [2.9, 8]], 7), rng).doubt
    assert not judged(Case(nodes(20, 20) * 10, 10), rng, margin=1).doubt
    assert not judged(Case(rng.integers(40, size=(500, 2)) * 7.0, 7), rng).doubt


def test_suspected_degrees_are_judged_and_declared_ones_obeyed(rng):
    degrees = nodes(12, 12) / 100 + (10, 55)
    plane = LocalPlane.around(degrees)
    pattern = pattern_in(plane.forward(degrees), None)
    suspected = pickle.loads(pickle.dumps(suspected_precision(degrees, plane)))
    assert "taken to be real" in unround(pattern, suspected, rng).notes[0]
    assert unround(pattern, tuple(suspected.metres), rng).blur == pytest.approx(1113, abs=1)
    assert suspected_precision(rng.normal(degrees, 0.01), plane) is None


def test_suspected_rounding_is_spread_as_if_declared(rng):
    degrees = (rng.random((300, 2)) * 0.4 + (10, 55)).round(2)
    suspected = suspected_precision(degrees, PLANE)
    for count in (1, 300):  # there may be a single focus point
        area = pattern_in(PLANE.forward(degrees), None).area
        pattern = pattern_in(PLANE.forward(degrees[:count]), area, minimum=1)
        found, declared = (
            unround(pattern, each, np.random.default_rng(1))
            for each in (suspected, tuple(suspected.metres))
        )
        assert (found.points == declared.points).all()
        assert found.notes == declared.notes


def test_an_exact_orchard_is_real_though_each_census_overlooks_other_plants(rng):
    censuses = [nodes(14, 14).repeat(rng.binomial(3, 0.75, 196), axis=0) for _ in range(8)]
    results = [judged(Case(4 * records, 4), rng) for records in censuses]
    assert sum(not (result.blur or result.doubt) for result in results) >= 7


def unrounded(points):
    return unround(pattern_in(np.array(points, float), None), None, np.random.default_rng(0))


@pytest.mark.parametrize("count", [500, 5000])
def test_decimetres_in_single_precision_are_decimetres(rng, count):
    points = rng.uniform(0, 100, (count, 2)).round(1).astype(np.float32)
    points[::2, 1] = np.nextafter(points[::2, 1], 1000)
    assert "rounded to 0.1 map units," in unrounded(points.astype(float).round(5)).notes[0]


def test_rows_along_an_axis_are_not_its_rounding_but_single_precision_is(rng):
    rows = np.c_[6 * rng.integers(0, 20, 800), rng.uniform(0, 120, 800).round(2)]
    assert (found := unrounded(rows)).blur == pytest.approx(0.01)
    assert isinstance(found.notes[0], Remark)
    southern = (rng.uniform(0, 100, (800, 2)) + np.array([3e5, 9e6])).astype(np.float32)
    assert unrounded(southern).blur == pytest.approx(1)
