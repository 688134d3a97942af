import numpy as np
import pytest
from pointrose.algorithms.reading.globe import Crs, transform
from pointrose.core.drawing.palette import SIGNIFICANT
from pointrose.tests.algorithms.layers import (
    painted,
    point_layer,
    polygon_layer,
)
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException
from shapely.geometry import box

FEW = {"REPLICATES": 19}
ALL = "ROSE GUIDES SUMMARY REPORT"
# At this place in UTM zone 33, grid north is 5.6 degrees clockwise from true north.
UTM, CORNER, CONVERGENCE = "EPSG:32633", np.array([727_000, 7_780_000]), 5.63


def in_degrees(points):
    return transform(points, Crs(UTM), Crs("EPSG:4326"), QgsCoordinateTransformContext())


def seedlings(rng, adults, shift):
    return np.repeat(adults, 10, axis=0) + rng.normal(shift, 2, (10 * len(adults), 2))


def test_seedlings_lie_to_the_south_west_of_adults_in_another_crs(run, rng):
    adults = CORNER + rng.uniform(10, 90, (30, 2))
    given = {
        "INPUT": point_layer(seedlings(rng, adults, (-1.5, -1.5)), UTM),
        "SOURCES": point_layer(in_degrees(adults), "EPSG:4326"),
        "STUDY_AREA": polygon_layer(box(*CORNER, *CORNER + 100), crs=UTM),
    }
    out = run("whichside", ALL, **given, **FEW)
    assert out["SIGNIFICANT"]
    assert out["BEARING"] == pytest.approx(225 + CONVERGENCE, abs=9)
    assert out["SHIFT_LOW"] < 2.12 < out["SHIFT_HIGH"]
    assert "m to the south-west of their 30 sources (bearing 2" in out["VERDICT"]
    bearings = out.column("ROSE", "bearing")
    assert np.nanmax(bearings) > 330
    assert np.abs(bearings[out.column("ROSE", "signif") == 1] - 230).max() < 70
    row, column = painted(out.layer("ROSE"), SIGNIFICANT)
    assert row.mean() > 250 > column.mean()
    assert "fit" in out.column("GUIDES", "kind")


def test_species_on_opposite_sides_differ_and_one_with_no_side_has_none(run, rng):
    adults = rng.uniform(10, 90, (20, 2))
    points = np.vstack([seedlings(rng, adults, shift) for shift in ((0, 2), (0, -2), (0, 0))])
    young = point_layer(points, species=np.repeat(["ash", "elm", "oak"], 200))
    out = run("whichside", ALL, INPUT=young, SOURCES=point_layer(adults), GROUP_FIELD="species")
    assert out.column("SUMMARY", "signif").tolist() == [1, 1, 0]
    assert out["P_DIFFER"] < 0.001
    assert out["BEARING"] is None
    assert "no significant side" in out.column("SUMMARY", "verdict")[2]
    assert out.column("SUMMARY", "n_sides").tolist() == [1, 1, 0]
    assert 0 < out.column("SUMMARY", "shift_high")[2] < 1.5
    assert out.column("SUMMARY", "travelled")[2] == pytest.approx(2 * np.sqrt(np.pi / 2), 0.15)
    assert "Every group is given all the sources" in out.warnings


def test_a_species_with_two_plumes_is_given_both_and_no_one_bearing(run, rng):
    adults = rng.uniform(15, 85, (12, 2))
    shifts = (0, 2), (0, 4), (4, 0), (-4, 0), (0, 0), (0, 0)
    points = np.vstack([seedlings(rng, adults, shift) for shift in shifts])
    kinds = np.repeat(["ash", "elm", "maple", "maple", "oak", "oak"], 120)
    given = {"INPUT": point_layer(points, species=kinds), "SOURCES": point_layer(adults)}
    out = run("whichside", "REPORT", **given, GROUP_FIELD="species")
    assert "In maple the points lie to two sides of their sources" in out["VERDICT"]
    assert "less displacement in oak than on average in ash and elm" in out["VERDICT"]
    assert "<td>maple</td><td>240</td><td>&ndash;</td>" in out.html()


def test_each_species_has_its_own_sources(run, rng):
    # Seen from the ash trees, the elm seedlings would lie to the east, and not the west.
    ash = rng.uniform(10, 80, (15, 2))
    elm = ash + np.array([8, 0])
    points = np.vstack([seedlings(rng, ash, (0, 3)), seedlings(rng, elm, (-3, 0)), ash + 1])
    young = point_layer(points, species=np.repeat(["ash", "wych elm", "oak"], (150, 150, 15)))
    kinds = np.repeat([" ash", "wychelm", "yew"], (15, 15, 2))
    given = {"INPUT": young, "SOURCES": point_layer(np.vstack([ash, elm, ash[:2] + 5]), tree=kinds)}
    out = run("whichside", "SUMMARY", **given, GROUP_FIELD="species", SOURCE_FIELD="tree", **FEW)
    north, _, west = out.column("SUMMARY", "bearing")
    assert ((north + 180) % 360, west) == pytest.approx((180, 270), abs=12)
    assert out.column("SUMMARY", "note")[1] == "No source has 'oak' in the field 'tree'."
    assert "2 sources whose value in 'tree' is not that of any group" in out.warnings
    assert "Every group" not in out.warnings
    with pytest.raises(QgsProcessingException, match="Choose the points' group field"):
        run("whichside", **given, SOURCE_FIELD="tree")
