"""K against spatstat, a plain slow version and the geometry of circles."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks import spatstat
from pointrose.benchmarks.ripley import POLYGON, SQUARE
from pointrose.core.area import study_area
from pointrose.core.inference import MonteCarlo
from pointrose.core.ripley import ripley_k
from pointrose.core.ripley.circles import Circles
from pointrose.core.ripley.counting import Counter
from pointrose.core.ripley.kinds import weighted
from pointrose.core.ripley.strips import Strips
from scipy.spatial.distance import cdist
from shapely.affinity import affine_transform
from shapely.geometry import Point, Polygon, box

UNTESTED = MonteCarlo(0)


def share_inside(area, centre, radius):
    circle = Point(centre).buffer(radius, 512).exterior
    return circle.intersection(area.geometry).length / circle.length


def equals_spatstat(plot):
    stored = json.loads(spatstat.STORED.read_text())[plot]
    some = slice(spatstat.EVERY - 1, None, spatstat.EVERY)
    for name, result in spatstat.case(plot).ours().items():
        enough = spatstat.enough_pairs(result)[some]
        assert enough.sum() > 10
        ours = result.curves["all"].k.value[some][enough]
        assert ours == pytest.approx(np.array(stored[name])[enough], rel=0.005), name


def test_the_four_forms_equal_spatstat_with_a_hole_and_two_parts(either_path):
    equals_spatstat("made up")


@pytest.mark.parametrize("plot", spatstat.PLOTS[1:])
def test_they_equal_it_on_the_field_plots(plot, field_data):
    equals_spatstat(plot)


def test_k_is_the_plain_sum_over_pairs(either_path, rng):
    first, second = (np.c_[POLYGON.sample(n, rng), rng.uniform(0.5, 2, n)] for n in (12, 15))
    plain = np.zeros(150)
    for (i, j), distance in np.ndenumerate(cdist(first[:, :2], second[:, :2])):
        if distance <= 45:
            weight = first[i, 2] * second[j, 2] / share_inside(POLYGON, first[i, :2], distance)
            plain[int(distance / 0.3) :] += weight
    plain *= POLYGON.area / first[:, 2].sum() / second[:, 2].sum()
    ours = Counter(POLYGON, 0.3, 150).increments(first, second)[0].cumsum()
    assert ours == pytest.approx(plain, rel=1e-4)


@pytest.mark.parametrize(
    ("centre", "share"), [((0, 0), 1 / 8), ((5, 0), 1 / 2), ((10, 0), 1 / 4), ((5, 5), 1 / 2)]
)
def test_a_circle_round_a_point_on_the_boundary(either_path, centre, share):
    circles = Circles(study_area(Polygon([(0, 0), (10, 0), (10, 10)])), 1)
    assert circles.inside(np.array([centre], float), np.ones((1, 1)), 1) == pytest.approx(
        share, 1e-5
    )


@given(st.integers(0, 2**31), st.floats(0.01, 3))
def test_the_strips_hold_every_point_within_reach(seed, reach):
    rng = np.random.default_rng(seed)
    points, places = rng.random((60, 2)) * (1, 5), rng.uniform(-2, 6, (30, 2))
    index = Strips(points, reach)
    for distances, starts, stops in zip(cdist(places, points), *index.runs(places)):
        found = [row for start, stop in zip(starts, stops) for row in index.order[start:stop]]
        assert len(found) == len(set(found))
        assert set(np.flatnonzero(distances <= reach)) <= set(found)


@given(st.integers(0, 2**31), st.floats(0, 360))
def test_k_and_its_sectors_turn_and_move_with_the_points(seed, turn):
    points = POLYGON.sample(80, np.random.default_rng(seed))
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    moved = points @ [[cos, sin], [-sin, cos]] + (5e5, 47e5)
    area = study_area(affine_transform(POLYGON.geometry, [cos, -sin, sin, cos, 5e5, 47e5]))
    before = Counter(POLYGON, 0.5, 40, 20).increments(weighted(points, POLYGON)).cumsum(axis=1)
    after = Counter(area, 0.5, 40, 20 + turn).increments(weighted(moved, area)).cumsum(axis=1)
    assert after[0] == pytest.approx(before[0], rel=1e-5)
    assert after[1:] == pytest.approx(before[1:], rel=0.02)  # their shares are from a sample


def test_the_two_paths_agree_where_few_points_are_near_an_edge(monkeypatch, rng):
    points = np.c_[POLYGON.sample(20_000, rng), rng.uniform(1, 2, 20_000)]
    counter = Counter(POLYGON, 0.02, 100, 35)
    fast = counter.increments(points)
    monkeypatch.setenv("POINTROSE_NO_NUMBA", "1")
    assert counter.increments(points) == pytest.approx(fast, rel=1e-9)
    assert fast.sum(axis=1) == pytest.approx([4 * np.pi] * 3, rel=0.02)


def test_a_long_plot_gives_the_sectors_no_direction(rng):
    plot = study_area(box(0, 0, 200, 20))
    found = ripley_k(plot.sample(3000, rng), plot, direction=0, test=UNTESTED).curves
    for name in "along", "across":
        assert found[name].k.value[-1] == pytest.approx(found[name].k.chance[-1], rel=0.03)


def test_g_is_that_of_a_thomas_process(rng):
    parents = (np.repeat(rng.uniform(-5, 105, (1210, 2)), 10, axis=0) for _ in range(8))
    found = [
        ripley_k(rng.normal(each, 1), SQUARE, max_distance=5, test=UNTESTED) for each in parents
    ]
    exact = 1 + 9 / 10 * np.exp(-(found[0].distances ** 2) / 4) / (4 * np.pi * 0.1)  # of ten each
    assert np.mean([each.curves["all"].g.value for each in found], axis=0) == pytest.approx(
        exact, abs=0.06
    )


def test_each_point_has_its_own_neighbours_and_ground(rng):
    found = ripley_k(POLYGON.sample(60, rng), POLYGON, test=UNTESTED)
    points, radius, own = found.pattern.points, found.distances[found.ring], found.neighbours()
    counts = (cdist(points, points) <= radius).sum(axis=1) - 1
    ground = [Point(p).buffer(radius, 64).intersection(POLYGON.geometry).area for p in points]
    assert own.counts.tolist() == counts.tolist()
    assert own.density == pytest.approx(counts / np.array(ground), rel=0.005)
    assert own.relative == pytest.approx(own.density * POLYGON.area / 59)
