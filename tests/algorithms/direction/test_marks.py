"""The three tools for features and values, and groups by class, in QGIS."""

import numpy as np
import pytest
from pointrose.benchmarks import marks as trials
from pointrose.core.drawing.palette import SERIES
from pointrose.scripts.render_map import open_layer
from pointrose.tests.algorithms.layers import (
    layer_of,
    painted,
    point_layer,
    polygon_layer,
    table_layer,
)
from pyproj import Geod
from qgis.core import QgsProcessingException
from shapely.affinity import rotate
from shapely.geometry import box

GEOD = Geod(ellps="WGS84")


def geodesics(rng, azimuth, count=40):
    lon, lat = rng.uniform((20, 60), (24, 62), (count, 2)).T
    ends = GEOD.fwd(lon, lat, np.broadcast_to(azimuth, count), np.full(count, 500))[:2]
    return [f"LineString ({a} {b}, {c} {d})" for a, b, c, d in zip(lon, lat, *ends)]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632", "EPSG:3857"])
def test_each_line_gets_its_azimuth_from_true_north_and_keeps_its_shape(run, rng, crs):
    import processing

    wkts = [*geodesics(rng, 200), None]
    lines = layer_of("LineString", wkts, "EPSG:4326", tag=np.arange(41))
    lines = processing.run(
        "native:reprojectlayer", {"INPUT": lines, "TARGET_CRS": crs, "OUTPUT": "memory:"}
    )["OUTPUT"]
    found = run("featuredirections", "OUTPUT SETS ROSE", INPUT=lines, AXIAL=False)
    assert found.column("OUTPUT", "azimuth") == pytest.approx([200] * 40, abs=0.05)
    assert found.column("OUTPUT", "tag").tolist() == [*range(40)]
    assert found.layer("OUTPUT").getFeature(1).geometry().equals(lines.getFeature(1).geometry())
    assert (found["AZIMUTH"], found["RESULTANT"]) == pytest.approx((200, 1), abs=0.05)
    assert found.column("SETS", "share") == pytest.approx([1], abs=0.01)
    assert "1 feature without coordinates" in found.warnings


def test_typed_bearings_give_an_equal_area_rose_and_ticks_that_point_their_way(run, rng, tmp_path):
    x, y = rng.uniform(0, 100, (2, 51))
    table = table_layer(x=x, y=y, fall=["N32E"] * 40 + ["S 57° E"] * 10 + [""])
    found = run(
        "featuredirections",
        "ROSE SETS REPORT",
        INPUT=table,
        BEARING_FIELD="fall",
        OUTPUT=str(tmp_path / "o.gpkg"),
    )
    petals = {
        f["azimuth"]: f.geometry().area()
        for f in found.layer("ROSE").getFeatures()
        if f["kind"] == "petal"
    }
    assert petals[37.5] / petals[127.5] == pytest.approx(4, rel=0.01)
    assert found.column("SETS", "azimuth") == pytest.approx([32, 123], abs=0.1)
    assert "1 feature with no bearing" in found.warnings
    assert "Rayleigh" in found.html()
    ticks = open_layer(found["OUTPUT"])
    assert len(painted(ticks, SERIES[0])[0]) > len(painted(ticks, SERIES[1])[0]) > 0


def test_polygons_keep_their_shapes_and_are_filled_by_set(run, rng, tmp_path):
    slabs = [rotate(box(x, y, x + 2, y + 6), -30) for x, y in rng.uniform(0, 100, (30, 2))]
    found = run(
        "featuredirections", "REPORT", INPUT=polygon_layer(*slabs), OUTPUT=str(tmp_path / "o.shp")
    )
    assert found.column("OUTPUT", "azimuth") == pytest.approx([30] * 30)
    assert found.column("OUTPUT", "long_wide") == pytest.approx([3] * 30)
    assert len(painted(open_layer(found["OUTPUT"]), SERIES[0])[0]) > 5000
    assert "changes over large parts" not in found["VERDICT"]


def test_groups_of_lines_are_compared_and_measured_from_a_reference(run, rng):
    wkts = geodesics(rng, rng.normal(np.repeat([40, 70], 30), 5), 60)
    lines = layer_of("LineString", wkts, "EPSG:4326", rock=["chalk"] * 30 + ["slate"] * 30)
    found = run(
        "featuredirections", "SUMMARY OUTPUT REPORT", INPUT=lines, GROUP_FIELD="rock", BEARING=40
    )
    assert found.column("SUMMARY", "offset") == pytest.approx([0, 30], abs=3)
    assert found.column("SUMMARY", "relation").tolist() == ["along", "oblique"]
    assert found["P_DIFFER"] < 1e-4
    assert found.column("OUTPUT", "rock").tolist() == found.column("OUTPUT", "group").tolist()


def test_an_ellipse_in_degrees_has_its_shape_on_the_ground(run, rng):
    own = rng.normal(0, (3000, 1000), (2000, 2)) @ (1, 1j)
    lon, lat, _ = GEOD.fwd(
        np.full(2000, 10), np.full(2000, 70), 50 + np.angle(own, True), np.abs(own)
    )
    layer = point_layer(np.c_[lon, lat], "EPSG:4326", size=rng.uniform(0, 40, 2000))
    found = run("ellipse", "OUTPUT REPORT", INPUT=layer, SHARE=0.9)
    assert (found["AZIMUTH"], found["RATIO"]) == pytest.approx((50, 3), rel=0.05)
    assert found.column("OUTPUT", "major") == pytest.approx(
        3000 * np.sqrt(-2 * np.log(0.1)), rel=0.05
    )
    polygon = next(found.layer("OUTPUT").getFeatures()).geometry()
    assert sum(polygon.contains(f.geometry()) for f in layer.getFeatures()) == pytest.approx(
        1800, abs=2
    )
    classes = run(
        "ellipse", "OUTPUT REPORT", INPUT=layer, GROUP_FIELD="size", GROUP_CLASSES="5, 20"
    )
    assert classes.column("OUTPUT", "group").tolist() == ["under 5", "5 to 20", "20 and over"]


def test_find_direction_warns_of_far_points_that_would_turn_its_outline(run, rng):
    points = np.r_[rng.normal(0, (10, 2), (200, 2)), [(0, 75), (20, 85), (40, 70)]]
    found = run("finddirection", INPUT=point_layer(points), REPLICATES=0)
    assert found["OUTLINE_AZIMUTH"] == pytest.approx(90, abs=3)
    assert "leaving out 3 far points" in found.warnings


def test_dates_give_a_speed_and_yes_or_no_gives_none(run, rng):
    x, y = trials.scattered(rng, 300).T
    dates = np.datetime64("2020-01-01") + rng.normal(2 * y, 5).astype("m8[D]")
    sick = np.where(rng.random(300) < x / 100, "Yes", "no")
    table = table_layer(
        x=x, y=y, seen=["", *dates.astype(str)[1:]], sick=sick, sort=["a", "b", "c"] * 100
    )
    found = run(
        "valuedirection", "OUTPUT VARIOGRAM REPORT", INPUT=table, VALUE_FIELD="seen", REPLICATES=19
    )
    assert found["SPEED_LOW"] < 0.5 < found["SPEED_HIGH"] < 0.55
    assert abs((found["TREND_BEARING"] + 180) % 360 - 180) < 3
    assert "1 point with no date" in found.warnings
    assert found.column("VARIOGRAM", "semivar").mean() == pytest.approx(25, rel=0.2)
    found = run("valuedirection", INPUT=table, VALUE_FIELD="sick", REPLICATES=0)
    assert (found["SPEED"], found["P_TREND"] < 0.01) == (None, True)
    assert found["VERDICT"].startswith("The share of 'Yes' rises towards the east")
    found = run(
        "valuedirection",
        "REPORT",
        INPUT=table,
        VALUE_FIELD="seen",
        GROUP_FIELD="sort",
        REPLICATES=19,
    )
    assert found["VERDICT"].startswith("In a: The dates advance towards the north")


def test_any_tool_groups_by_a_date_or_a_number(run, planted):
    days = np.datetime64("2019-06-01") + np.arange(500)
    layer = point_layer(planted, seen=days.astype(str), size=np.arange(500) / 10)
    found = run("finddirection", "SUMMARY", INPUT=layer, GROUP_FIELD="seen", REPLICATES=0)
    assert found.column("SUMMARY", "group").tolist() == ["2019", "2020"]
    assert "one for each year" in found.warnings
    counts = run(
        "quadratcounts", "DISPERSION", INPUT=layer, GROUP_FIELD="size", GROUP_CLASSES="10,"
    )
    assert {"under 10", "10 and over"} <= set(counts.column("DISPERSION", "species"))


@pytest.mark.parametrize(
    ("tool", "parameters", "words"),
    [
        ("featuredirections", {}, "Choose the field that holds their bearings"),
        (
            "featuredirections",
            {"BEARING_FIELD": "sort"},
            "'oak' in the field 'sort', row 1, .* is not a bearing",
        ),
        ("ellipse", {"WEIGHT_FIELD": "sort"}, "is not a number"),
        ("ellipse", {"GROUP_CLASSES": "4"}, "Choose that field"),
        ("valuedirection", {"VALUE_FIELD": "sort"}, "holds text"),
    ],
)
def test_a_field_of_the_wrong_kind_is_named(run, rng, tool, parameters, words):
    layer = point_layer(rng.random((30, 2)), sort=["oak", "ash", "elm"] * 10)
    with pytest.raises(QgsProcessingException, match=words):
        run(tool, INPUT=layer, **parameters)
