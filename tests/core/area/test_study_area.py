import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core import InputError
from pointrose.core.area import Grid, LocalPlane, convex_hull, pattern_in, study_area
from pointrose.tests.shapes import awkward
from shapely.geometry import Point, Polygon, box

seeds = st.integers(0, 2**32)


def test_overlapping_features_are_dissolved():
    area = study_area([box(0, 0, 2, 1), box(1, 0, 3, 1), box(5, 0, 6, 1)])
    assert (area.area, len(area.geometry.geoms), area.notes) == (4, 2, ())


def test_a_bow_tie_is_repaired_with_both_halves():
    area = study_area(Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]))
    assert area.area == pytest.approx(2)
    assert "Repaired" in area.notes[0]


@pytest.mark.parametrize("polygons", [[], Polygon(), Polygon([(0, 0), (1, 1), (2, 2)])])
def test_no_area_is_refused(polygons):
    with pytest.raises(InputError, match="no area"):
        study_area(polygons)


def test_the_default_core_of_a_square_is_the_middle_half_of_each_side(square):
    assert square.core(25).bounds == pytest.approx((0.25, 0.25, 0.75, 0.75))


@given(seeds, st.floats(1, 99))
def test_the_core_keeps_its_share(seed, percent):
    area = awkward(np.random.default_rng(seed))
    assert area.core(percent).area == pytest.approx(area.area * percent / 100, rel=1e-4)


@given(seeds, st.integers(5, 200), st.sampled_from([0, 1e6]))
def test_no_point_lies_on_the_hull(seed, count, offset):
    points = np.random.default_rng(seed).normal(size=(count, 2)) + offset
    hull = convex_hull(points)
    assert all(hull.geometry.contains(Point(point)) for point in points)
    assert "convex hull" in hull.notes[0]


def test_containment_agrees_with_shapely(either_path, rng):
    area = awkward(rng, 40)
    points = rng.uniform(-1.5, 3.5, (1500, 2))
    assert area.contains(points).tolist() == [area.geometry.contains(Point(p)) for p in points]


def test_the_boundary_counts_as_inside(rng):
    area = awkward(rng)
    start, end = area.edges[:, :2], area.edges[:, 2:]
    assert area.covers(np.concatenate([start, 0.3 * start + 0.7 * end])).all()


def test_samples_are_uniform_even_in_distant_parts(rng):
    points = study_area([box(0, 0, 1, 1), box(900, 900, 903, 901)]).sample(4000, rng)
    assert (points[:, 0] < 2).mean() == pytest.approx(0.25, abs=0.03)


@given(seeds)
def test_coverage_is_the_area_of_each_cell_inside(seed):
    area = awkward(np.random.default_rng(seed))
    grid = Grid.covering(area.bounds, 0.37)
    cells = [box(*(c - 0.185), *(c + 0.185)) for c in grid.centres().reshape(-1, 2)]
    expected = [area.geometry.intersection(cell).area / cell.area for cell in cells]
    assert grid.coverage(area.edges).ravel() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (np.empty((0, 2)), "no points"),
        ([(0.1, 0.9), (0.9, 0.1)], "Too few points: 2"),
        (np.arange(20).reshape(10, 2) + 5, "All 10 points lie outside"),
        (np.full((5000, 2), 0.5), "the same location"),
    ],
)
def test_unusable_points_are_refused(square, points, message):
    with pytest.raises(InputError, match=message):
        pattern_in(points, square)


def test_points_set_aside_are_counted(square, rng):
    pattern = pattern_in(np.vstack([rng.random((20, 2)), [(2, 2)] * 3, [(np.nan, 0)]]), square)
    assert len(pattern.points) == 20
    assert pattern.notes[0].startswith("1 point without")
    assert pattern.notes[1].startswith("3 of 23 points lie outside")


def test_a_hull_needs_more_than_a_line():
    with pytest.raises(InputError, match="one straight line"):
        pattern_in(np.outer(np.arange(10), (1, 2)), None)


@pytest.mark.parametrize("centre", [(10, 50), (180, -17), (25, 82)])
def test_the_local_plane_is_true_to_the_ground(centre):
    degrees = centre + np.array([(-0.01, 0), (0.01, 0), (0, -0.01), (0, 0.01)])
    wrapped = (degrees + (180, 0)) % (360, 360) - (180, 0)
    wrapped[:, 1] = degrees[:, 1]
    plane = LocalPlane.around(wrapped)
    west, east, south, north = metres = plane.forward(wrapped)
    assert east - west == pytest.approx((2226 * np.cos(np.radians(centre[1])), 0), 0.005, 0.01)
    assert north - south == pytest.approx((0, 2226), 0.006, 0.01)
    assert plane.forward(plane.inverse(metres)) == pytest.approx(metres, abs=1e-6)
