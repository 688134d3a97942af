import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core import InputError
from pointrose.core.area import LocalPlane
from pointrose.core.direction import outline_of
from pointrose.core.marks import deviational_ellipse
from pointrose.tests.shapes import evenly_strewn
from shapely.geometry import Point, Polygon


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        (None, (43.135556025980655, 15.874229980806582, 0.317216141613555)),
        (1 + np.arange(120) % 7, (43.082744689116346, 15.831144350762976, 0.2741646890223824)),
    ],
)
def test_it_is_the_ellipse_of_pointpats_2_5(weights, expected):
    own = deviational_ellipse(evenly_strewn(), weights=weights).moments
    factor = np.sqrt(2 * 120 / 118)
    assert (factor * own.major, factor * own.minor, np.radians(own.direction)) == pytest.approx(
        expected
    )


@given(st.integers(1, 100), st.integers(0, 99))
def test_the_polygon_holds_the_share_of_any_cloud(percent, seed):
    points = np.random.default_rng(seed).exponential((1, 3), (200, 2))
    polygon = Polygon(deviational_ellipse(points, share=percent / 100).outline())
    assert 0 <= sum(polygon.contains(Point(each)) for each in points) - 2 * percent <= 1


def test_intervals_hold_and_round_clouds_are_not_called_long(rng):
    long, round_ = (
        [deviational_ellipse(rng.normal(0, (1, ratio), (100, 2))) for _ in range(100)]
        for ratio in (2, 1)
    )
    assert 90 <= sum(abs(each.direction - 90) <= each.half_width for each in long) < 100
    assert all(each.significant for each in long)
    assert sum(each.significant for each in round_) <= 10
    assert not any(each.far.any() for each in long + round_)


def test_two_stray_earthquakes_are_pointed_out_and_do_not_turn_the_outline(shared):
    events = np.loadtxt(shared / "data/known/ridgecrest.csv", delimiter=",", skiprows=1)
    points = LocalPlane.around(events).forward(np.r_[events, [(-117.7, 39.0), (-117.6, 33.2)]])
    clean, found = deviational_ellipse(points[:-2]), deviational_ellipse(points)
    assert not clean.far.any()
    assert sorted(found.pattern.rows[found.far]) == [827, 828]
    assert abs(found.direction - clean.direction) > 10
    assert "Only 2 far points decide" in found.summary()
    assert "along azimuth 146°" in found.summary()
    assert (outline_of(points).far, outline_of(points).direction) == (2, clean.direction)
    assert "dashed" in found.plot().caption


def test_a_whole_group_of_far_points_is_found_even_at_one_spot(rng):
    for spread in 0, 1:
        points = np.r_[rng.normal(0, (3, 1), (200, 2)), rng.normal((0, 60), spread, (12, 2))]
        assert deviational_ellipse(points).far.sum() == 12


def test_a_shape_that_a_few_clumps_give_is_doubted(rng):
    centres = rng.normal(0, (5, 1), (600, 2))
    few = centres[:8].repeat(75, axis=0) + rng.normal(0, 0.05, (600, 2))
    assert ["A few clumps" in deviational_ellipse(each).summary() for each in (few, centres)] == [
        True,
        False,
    ]


def test_points_on_a_line_have_a_thin_ellipse_and_two_points_have_none():
    assert deviational_ellipse(np.outer(np.arange(9), (1, 1))).direction == 45
    with pytest.raises(InputError, match="Too few points"):
        deviational_ellipse([(0, 0), (1, 1)])
