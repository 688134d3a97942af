"""Directions of features, against other programs, known shapes and field data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks import marks as trials
from pointrose.core import InputError, Study
from pointrose.core.axes import angle_between
from pointrose.core.hypotheses import Along, Centres
from pointrose.core.marks import feature_directions
from scipy import stats
from shapely import affinity
from shapely.geometry import LineString, MultiLineString, MultiPolygon, Point, Polygon, box


def line(x, y, azimuth, length=1):
    way = length * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    return LineString([(x, y), np.add((x, y), way)])


@pytest.mark.parametrize("turn", [180, 360])
def test_the_classical_figures_are_scipys(turn, rng):
    radians = rng.vonmises(2, 3, 80)
    bearings = np.degrees(radians) * turn / 360 % turn
    own = feature_directions(rng.random((80, 2)), bearings=bearings, axial=turn == 180).classical
    assert own.mean == pytest.approx(stats.circmean(bearings, turn))
    assert own.deviation == pytest.approx(stats.circstd(bearings, turn))
    assert own.resultant == pytest.approx(np.exp(-(stats.circstd(radians) ** 2) / 2))
    assert own.kappa == pytest.approx(stats.vonmises.fit(radians, fscale=1)[0], rel=1e-3)


def test_rayleighs_p_value_is_astropys(rng):
    for count, turn, expected in (30, 200, 0.00035990227865), (120, 310, 0.238932564773):
        bearings = np.arange(count) ** 2 * 7 % turn
        found = feature_directions(rng.random((count, 2)), bearings=bearings, axial=False)
        assert found.classical.p_value == pytest.approx(expected)


@given(st.floats(0, 179), st.floats(1.1, 30), st.floats(-1e7, 1e7))
def test_a_polygons_axis_and_elongation_are_those_it_was_drawn_with(azimuth, ratio, away):
    slab = box(-1, -ratio, 1, ratio)
    shapes = [
        slab,
        Polygon(slab.exterior.coords[::-1], [affinity.scale(slab, 0.5, 0.5).exterior.coords]),
        MultiPolygon([slab, affinity.translate(slab, 50)]),
        affinity.scale(Point(0, 0).buffer(1), 1, ratio),
    ]
    moved = [affinity.translate(affinity.rotate(s, -azimuth, (0, 0)), away, away) for s in shapes]
    found = feature_directions([*moved, Point(away, away).buffer(2)])
    assert angle_between(found.own.azimuth, azimuth).max() < 1e-4
    assert found.own.size == pytest.approx([ratio] * 4, rel=1e-5)
    assert found.notes == ("Left out: 1 feature with no long axis.",)


def test_lines_count_by_segment_by_whole_length_or_once():
    bent = LineString([(0, 0, 5), (0, 3, 5), (4, 3, 9)])
    lines = [bent, MultiLineString([[(9, 0), (9, 1)], [(9, 3), (9, 2)]]), None]
    for measure, angles, weights in (
        ("segments", [0, 90, 0, 0], [3, 4, 1, 1]),
        ("whole", [53.13, 0], [7, 2]),
        ("once", [53.13, 0], [1, 1]),
    ):
        found = feature_directions(lines, measure=measure)
        assert found.angles == pytest.approx(angles, abs=0.01)
        assert found.weights == pytest.approx(weights)
    assert feature_directions(lines[:1], axial=False, measure="whole").azimuth == pytest.approx(
        53.13, abs=0.01
    )
    assert "one line" in feature_directions(lines[:1]).summary()


def test_a_weight_of_two_is_the_feature_twice(rng):
    points, bearings = rng.random((40, 2)), rng.normal(30, 20, 40)
    twice = feature_directions(np.r_[points, points[:10]], bearings=np.r_[bearings, bearings[:10]])
    weighted = feature_directions(points, bearings=bearings, weights=1 + (np.arange(40) < 10))
    assert weighted.azimuth == pytest.approx(twice.azimuth)
    assert weighted.classical.resultant == pytest.approx(twice.classical.resultant)


def test_neighbours_that_agree_fool_rayleigh_but_not_the_test(rng):
    found = []
    for _ in range(25):
        points = trials.scattered(rng, 300)
        bearings = np.angle(trials.AGREEING["20 domains"](rng, points), True) / 2
        found.append(feature_directions(points, bearings=bearings))
    assert sum(each.classical.p_value < 0.05 for each in found) > 15
    assert sum(each.significant for each in found) <= 3
    fooling = next(f for f in found if f.classical.p_value < 0.05 and not f.significant)
    assert "may be only because neighbours" in fooling.summary()


def test_cutting_lines_into_pieces_adds_no_evidence(rng):
    whole = [line(*rng.uniform(0, 100, 2), rng.normal(50, 40), 40) for _ in range(12)]
    cuts = ([each.interpolate(at).coords[0] for at in range(41)] for each in whole)
    pieces = [LineString(cut[i : i + 2]) for cut in cuts for i in range(40)]
    assert feature_directions(pieces).p_value == pytest.approx(feature_directions(whole).p_value)


@pytest.mark.parametrize("azimuths", [(0,), (0, 90), (0, 45), (0, 60, 120)])
def test_sets_are_found_though_they_cancel_in_the_mean(azimuths, rng):
    assert trials.sets_found(rng, azimuths) == {
        "Significant": True,
        "Interval holds": True,
        "Right": True,
    }


def test_a_skewed_set_or_rounded_bearings_are_still_one_set(rng):
    points = rng.random((3000, 2))
    assert len(feature_directions(points, bearings=20 + rng.gamma(2, 10, 3000)).sets) == 1
    assert sum(trials.fan_found(rng)["Right"] for _ in range(10)) >= 8
    coarse = feature_directions(points, bearings=np.round(rng.normal(100, 8, 3000) / 45) * 45)
    assert abs(coarse.azimuth - 100) < coarse.half_width
    rounded = np.round(rng.normal(90, 30, 3000) / 22.5) * 22.5
    assert len(feature_directions(points, bearings=rounded).sets) == 1
    assert not feature_directions(points, bearings=90 * rng.integers(0, 4, 3000)).significant


def test_large_patches_are_pointed_out_and_even_agreement_is_not(rng):
    points = rng.random((500, 2))
    fan, even = (
        feature_directions(points, bearings=rng.normal(50 * each * points[:, 0], 5))
        for each in (1, 0)
    )
    assert "changes over large parts" in fan.summary()
    assert "changes over large parts" not in even.summary()


def test_angles_are_measured_from_a_reference(rng):
    points = rng.uniform(-1, 1, (200, 2))
    outward = np.degrees(np.arctan2(*points.T))
    for turned, axial, words in (
        (0, True, "along"),
        (90, True, "across"),
        (180, False, "the opposite way"),
        (40, True, "at a slant"),
    ):
        bearings = (outward + rng.normal(turned, 10, 200)) % 360
        found = feature_directions(
            points, bearings=bearings, axial=axial, reference=Centres([(0, 0)])
        )
        assert abs(abs(found.mean) - turned) < 3
        assert f"So they lie {words}" in found.summary()
    assert feature_directions(
        points, bearings=np.full(200, 50), reference=Along(60)
    ).mean == pytest.approx(20)


def test_a_study_takes_attributes_by_name_and_counts_what_is_missing(rng):
    bearings = np.r_[np.nan, -1, rng.normal(170, 5, 28)]
    found = Study(rng.random((30, 2)), attributes={"fall": bearings}).feature_directions(
        bearings="fall"
    )
    assert found.notes == (
        "Left out: 1 feature with no bearing.",
        "Left out: 1 feature with the bearing -1, which is taken as missing.",
    )
    assert found.own.azimuth == pytest.approx(bearings[found.pattern.rows] % 180)
    assert found.plot().caption.startswith("The directions of the features.")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "no direction of their own"),
        ({"bearings": [999] * 9}, "cannot be over 360"),
        ({"bearings": ["a"] * 9}, "must be numbers"),
        ({"bearings": [5] * 9, "weights": [-1] * 9}, "cannot be negative"),
        ({"bearings": "fall"}, "no attribute 'fall'"),
    ],
)
def test_bad_input_is_named(options, words, rng):
    with pytest.raises(InputError, match=words):
        feature_directions(rng.random((9, 2)), **options)


def test_sohos_streets_have_two_sets_in_any_crs(shared):
    streets = pytest.importorskip("geopandas").read_file(shared / "data/known/soho_streets.geojson")
    for crs in 4326, 32633:  # that zone's north is 12° off here
        found = feature_directions(streets.to_crs(crs))
        assert found.significant
        assert [each.azimuth for each in found.sets] == pytest.approx([152, 60], abs=2)


def test_each_large_field_of_drumlins_has_its_flow(shared):
    table = np.loadtxt(shared / "data/known/drumlins.csv", delimiter=",", skiprows=1)
    for field in 16, 38, 404, 470, 861, 863, 865, 895, 1265:
        own = table[table[:, 3] == field]
        found = feature_directions(own[:, :2], bearings=own[:, 2])
        assert found.significant
        assert found.azimuth == pytest.approx(stats.circmean(own[:, 2], 180))
        near = (angle_between(own[:, 2, None], np.arange(180)) <= 15).sum(axis=0)
        assert angle_between(found.sets[0].azimuth, near.argmax()) < 12
