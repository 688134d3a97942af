import numpy as np
import pytest
from pointrose.algorithms.reading.globe import Crs, transform
from pointrose.benchmarks.hypotheses import clumps_along
from pointrose.core.drawing.palette import SIGNIFICANT
from pointrose.core.hypotheses import Along, Centres
from pointrose.tests.algorithms.layers import (
    drawn_direction,
    layer_of,
    point_layer,
    table_layer,
    write_raster,
)
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException

FEW = {"REPLICATES": 19}
ALL = "ROSE GUIDES SUMMARY REPORT"
# At this place in UTM zone 33, grid north is 5.6 degrees clockwise from true north.
UTM, CORNER, CONVERGENCE = "EPSG:32633", np.array([727_000, 7_780_000]), 5.63


def in_degrees(points):
    return transform(points, Crs(UTM), Crs("EPSG:4326"), QgsCoordinateTransformContext())


@pytest.mark.parametrize(
    ("bearing", "offset", "words"),
    [(60, 0, "along azimuth 60°"), (330, 90, "across azimuth 330°"), (20, 40, "clockwise of it")],
)
def test_one_azimuth(run, rng, bearing, offset, words):
    trees = point_layer(100 * clumps_along(Along(30), 0, rng))
    out = run("testdirection", ALL, INPUT=trees, BEARING=bearing, **FEW)
    assert out["SIGNIFICANT"]
    assert abs(out["OFFSET"]) == pytest.approx(offset, abs=6)
    assert out["OFFSET_LOW"] < out["OFFSET"] < out["OFFSET_HIGH"]
    assert out["RELATION"] == {0: "along", 90: "across", 40: "oblique"}[offset]
    assert out["VERDICT"].startswith("Clumps are stretched")
    assert words in out["VERDICT"]
    assert "anticlockwise" not in out["VERDICT"]
    drawn = drawn_direction(out.layer("ROSE"), SIGNIFICANT)
    assert abs((drawn + offset) % 180 - 90) < 10


def test_centres_from_a_table(run, rng):
    trees = point_layer(100 * clumps_along(Centres(np.array([(0.5, 0.5)])), 0, rng))
    out = run("testdirection", ALL, INPUT=trees, CENTRES=table_layer(x=[50.0], y=[50.0]), **FEW)
    assert "away from the centre" in out["VERDICT"]
    assert "better than one straight axis" in out["VERDICT"]
    assert out["BEATS_STRAIGHT"]


def test_every_reference_agrees_on_true_north_across_crss(run, rng, tmp_path):
    trees = point_layer(CORNER + 1000 * clumps_along(Along(90), 0, rng), UTM)
    (a, b), (c, d) = in_degrees(CORNER + np.array([(500, -500), (500, 1500.0)]))
    road = layer_of("LineString", [f"LineString ({a} {b}, {c} {d})", None], "EPSG:4326")
    # These wrap at 360, and have flat and missing cells.
    azimuths = rng.choice(
        [CONVERGENCE, CONVERGENCE + 180, -1, np.nan], (40, 40), p=[0.4, 0.4, 0.1, 0.1]
    )
    wind = write_raster(tmp_path / "wind.tif", azimuths, (0.002, 0.001), (a - 0.04, b), "EPSG:4326")
    references = {"LINES": road}, {"BEARING": CONVERGENCE}, {"BEARINGS": wind}
    line, one, field = (run("testdirection", INPUT=trees, **each, **FEW) for each in references)
    assert one["OFFSET"] == pytest.approx(line["OFFSET"], abs=1)
    assert field["OFFSET"] == pytest.approx(line["OFFSET"], abs=2)
    assert "where the reference has no direction" in field.warnings
    assert "1 feature with no line" in line.warnings
    assert "no better than one straight axis" in line["VERDICT"]
    assert not line["BEATS_STRAIGHT"]


def test_references_that_cannot_be_used(run, site, tmp_path):
    heights = write_raster(tmp_path / "dem.tif", np.full((4, 4), 812.0), (25, 25))
    for given, words in [
        ({}, "no direction to test"),
        ({"BEARING": 0, "BEARINGS": heights}, "Only one direction"),
        ({"BEARINGS": heights}, "cannot be azimuths"),
    ]:
        with pytest.raises(QgsProcessingException, match=words):
            run("testdirection", **site, **given)
    radians = write_raster(tmp_path / "radians.tif", np.eye(4) * 3, (25, 25))
    assert "radians" in run("testdirection", **site, BEARINGS=radians, REPLICATES=0).warnings


def test_soho_follows_its_streets_and_crowds_along_them(run, shared):
    known = shared / "data" / "known"
    given = {"INPUT": str(known / "soho.csv"), "LINES": str(known / "soho_streets.geojson")}
    out = run("testdirection", **given, **FEW)
    assert (out["RELATION"], out["BEATS_STRAIGHT"], out["CROWDING"]) == ("along", True, True)
    assert out["VERDICT"].startswith("The points crowd near the lines")
    assert out["STRETCH_LIMIT"] is None


def test_nothing_found_has_a_size_in_each_group(run, rng):
    round_ones = [100 * clumps_along(Along(0), 0, rng, (0.02, 0.02)) for _ in range(2)]
    trees = point_layer(np.vstack(round_ones), plot=np.repeat([1, 2], [*map(len, round_ones)]))
    out = run("testdirection", "SUMMARY", INPUT=trees, BEARING=0, GROUP_FIELD="plot", **FEW)
    limits, verdicts = (out.column("SUMMARY", name) for name in ("str_limit", "verdict"))
    assert 1 < np.nanmin(limits.astype(float)) < 2
    assert any("times as long as wide" in each for each in verdicts)
