"""Test a direction with heights, and in the awkward CRSs."""

import re

import numpy as np
import pytest
from pointrose.algorithms.reading.globe import Crs, transform
from pointrose.core.arrays import unit_vectors
from pointrose.tests.algorithms.layers import layer_of, point_layer, write_raster
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException

PRAGUE = np.array([500_000, 5_550_000])  # in UTM zone 33, where grid north is true north
FEW = {"REPLICATES": 19}


def moved(points, crs, source="EPSG:32633"):
    return transform(
        np.array(points, float), Crs(source), Crs(crs), QgsCoordinateTransformContext()
    )


def clumps(rng, directions):
    """In a square of 1,000, stretched along the direction that each one's place is given."""
    parents = np.repeat(rng.uniform(50, 950, (45, 2)), 8, axis=0)
    along = unit_vectors(directions(parents)) * rng.normal(0, 20, (len(parents), 1))
    return parents + along + rng.normal(0, 4, parents.shape)


@pytest.fixture
def at_60(rng):
    return PRAGUE + clumps(rng, lambda places: np.full(len(places), 30.0))


@pytest.mark.parametrize("crs", ["EPSG:5514", "EPSG:5513", "EPSG:2065"])
def test_clockwise_is_as_on_the_ground(run, at_60, crs):
    trees = point_layer(moved(at_60, crs), crs)
    out = run("testdirection", "ROSE", INPUT=trees, BEARING=30, **FEW)
    assert out["OFFSET"] == pytest.approx(30, abs=4)
    assert out["OFFSET_LOW"] < out["OFFSET"] < out["OFFSET_HIGH"]
    assert "° clockwise of it" in out["VERDICT"]
    longest = np.nanargmax(out.column("ROSE", "relative"))
    assert out.column("ROSE", "offset")[longest] == pytest.approx(30, abs=10)

    out = run("finddirection", "ROSE GUIDES", INPUT=trees, REPLICATES=0)
    guides = out.layer("GUIDES")
    marks = {f["text"]: f.geometry().centroid().asPoint() for f in guides.getFeatures()}
    north, east, south, west = moved([[*marks[side]] for side in "NESW"], "EPSG:32633", crs)
    for way, expected in (north - south, (0, 1)), (east - west, (1, 0)):
        assert way / np.hypot(*way) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326", "EPSG:5513"])
def test_clumps_follow_the_slope_of_a_cone(run, rng, tmp_path, crs):
    """Its heights are in whole metres, on cells of another CRS than the points' in two cases."""
    x, y = np.meshgrid(*[np.arange(5, 1000, 10) - 500] * 2)
    heights = np.round(200 - 0.05 * np.hypot(x, y))
    cone = write_raster(tmp_path / "hill.tif", heights, (10, 10), PRAGUE, "EPSG:32633")
    points = clumps(rng, lambda places: np.degrees(np.arctan2(*(places - 500).T[::-1])) - 25)
    trees = point_layer(moved(PRAGUE + points, crs), crs)
    out = run("testdirection", INPUT=trees, ELEVATION=cone, **FEW)
    assert out["OFFSET"] == pytest.approx(25, abs=4)
    assert "the slope of 'hill'" in out["VERDICT"]


def test_on_an_even_slope_the_straight_axis_is_the_patterns_own(run, at_60, tmp_path):
    heights = np.tile(np.arange(100.0), (100, 1))
    heights[:30] = np.nan
    ramp = write_raster(tmp_path / "ramp.tif", heights, (10, 10), PRAGUE, "EPSG:32633")
    out = run(
        "testdirection", "REPORT", INPUT=point_layer(at_60, "EPSG:32633"), ELEVATION=ramp, **FEW
    )
    named = re.search(r"one straight axis, at azimuth (\d+)°", out["VERDICT"])
    assert int(named[1]) == pytest.approx(60, abs=4)
    assert re.search(r"We analysed 360 points.*? At \d+ of them the reference had no", out.html())


def test_heights_that_are_given_as_azimuths_are_doubted(run, site, tmp_path):
    x, y = np.meshgrid(*[np.arange(50.0) - 24.5] * 2)

    def doubted(name, values):
        raster = write_raster(tmp_path / f"{name}.tif", values, (2, 2))
        out = run("testdirection", **site, BEARINGS=raster, REPLICATES=0)
        return "does not look like a raster of azimuths" in out.warnings

    assert doubted("a", 250 - 4 * np.hypot(x, y))
    assert doubted("e", 250 + 10 * np.sin(x / 6) * np.sin(y / 7))
    assert not doubted("f", np.where(x > 0, 30.0, 120))
    assert doubted("site_dem", 120 + 0.2 * x)
    assert not doubted("b", np.degrees(np.arctan2(x, y)) % 360)
    assert not doubted("c", 240 + 0.5 * x)
    with pytest.raises(QgsProcessingException, match=r"cannot be azimuths.*ELEVATION"):
        doubted("d", 900 + x)


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326"])
@pytest.mark.parametrize("claimed", ["EPSG:4326", ""])
def test_lines_in_the_wrong_crs_are_called_so(run, at_60, crs, claimed):
    line = layer_of(
        "LineString", ["LineString (500000 5550000, 501000 5550500)"], claimed, "faults"
    )
    settings = {"INPUT": point_layer(moved(at_60, crs), crs), "LINES": line, "REPLICATES": 0}
    if (crs, claimed) == ("EPSG:32633", ""):
        assert "taken to be in that of the other" in run("testdirection", **settings).warnings
        return
    with pytest.raises(QgsProcessingException, match=r"'faults' have coordinates.*its true CRS"):
        run("testdirection", **settings)


@pytest.mark.parametrize("crs", ["EPSG:3031", "EPSG:4326"])
@pytest.mark.parametrize(
    ("away", "said"), [(0, "points every way"), (1500, "turns by up to"), (1e5, "")]
)
def test_near_a_pole_bearings_get_a_warning(run, at_60, crs, away, said):
    points = moved(at_60 - PRAGUE + (away - 450, -450), crs, "EPSG:3031")
    warnings = run("finddirection", INPUT=point_layer(points, crs), REPLICATES=0).warnings
    assert said in warnings if said else "pole" not in warnings
