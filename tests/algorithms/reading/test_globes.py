"""Longitude and latitude in any unit and on any body, and tables that do not say which."""

import numpy as np
import pytest
from osgeo import gdal
from pointrose.tests.algorithms.layers import point_layer, polygon_layer, table_layer, write_raster
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsRasterLayer
from shapely.geometry import box

EARTH, MARS, MOON = 6_371_000, 3_396_190, 1_737_400


def on_sphere(points, radius, latitude):
    """The plot, in metres, as degrees. At this size the plain formula is good to 0.01%."""
    degrees = np.degrees((points - 50) / radius)
    return degrees / (np.cos(np.radians(latitude)), 1) + (16, latitude)


def sphere(radius, projection="longlat"):
    return f"PROJ:+proj={projection} +R={radius} +no_defs"


def rows_found(run, layer, **parameters):
    out = run("spectralanalysis", INPUT=layer, REPLICATES=0, **parameters)
    return out, (pytest.approx(out["DIRECTION"], abs=0.6), pytest.approx(out["SCALE"], rel=0.01))


@pytest.fixture
def expected(run, planted):
    out, _ = rows_found(run, point_layer(planted))
    return out["DIRECTION"], out["SCALE"]


@pytest.mark.parametrize("radius", [MARS, MOON])
def test_another_body_is_measured_on_itself(run, planted, expected, radius):
    degrees = point_layer(on_sphere(planted, radius, 60), sphere(radius))
    assert rows_found(run, degrees)[1] == expected
    out, found = rows_found(run, point_layer(planted, sphere(radius, "eqc")))
    assert found == expected
    assert out["AZIMUTH"] == pytest.approx(60, abs=1)


def test_a_study_area_may_be_in_another_crs_of_the_same_body(run, planted):
    corners = np.degrees(np.array([(0, 0), (50, 100)]) / MARS)
    site = {
        "INPUT": point_layer(planted, sphere(MARS, "eqc")),
        "STUDY_AREA": polygon_layer(box(*corners.ravel()), crs=sphere(MARS)),
    }
    assert run("angularwavelet", REPLICATES=0, **site)["N_POINTS"] == (planted[:, 0] < 50).sum()


def test_a_study_area_on_another_body_is_refused(run, planted):
    site = {
        "INPUT": point_layer(on_sphere(planted, MARS, 60), sphere(MARS)),
        "STUDY_AREA": polygon_layer(box(15.99, 59.99, 16.01, 60.01), crs="EPSG:4326"),
    }
    with pytest.raises(QgsProcessingException, match="not on the same planet"):
        run("angularwavelet", **site)


def test_grads_are_not_degrees(run, planted, expected):
    grads = on_sphere(planted, 6_385_000, 60) / 0.9
    out = run("angularwavelet", "FOCI", INPUT=point_layer(grads, "EPSG:4807"), REPLICATES=0)
    assert out["DIRECTION"] == 30
    assert rows_found(run, point_layer(grads, "EPSG:4807"))[1] == expected
    middle = out.layer("FOCI").extent().center()
    assert tuple(middle) == pytest.approx(grads.mean(axis=0), abs=2e-4)


def test_a_table_in_degrees_is_known_by_its_names_or_its_crs_or_else_warned_of(run, planted):
    east, north = on_sphere(planted, EARTH, 60).T
    plain, neon = table_layer(X=east, Y=north), {"adjDecimalLongitude": east}
    for parameters in (
        {"INPUT": plain, "TABLE_CRS": "EPSG:4326"},
        {"INPUT": table_layer(**neon, adjDecimalLatitude=north)},
    ):
        out = run("angularwavelet", "ROSE", REPLICATES=0, **parameters)
        assert (out["AZIMUTH"], out.layer("ROSE").crs().authid()) == (60, "EPSG:4326")
        assert "could be degrees" not in out.warnings
    assert "could be degrees" in run("angularwavelet", INPUT=plain, REPLICATES=0).warnings
    plot = table_layer(x=planted[:, 0] * 0.8, y=planted[:, 1] * 0.8)
    assert "could be degrees" not in run("angularwavelet", INPUT=plot, REPLICATES=0).warnings


def test_a_tables_crs_places_it_in_a_study_area_and_is_checked(run, planted):
    east, north = (planted + np.array([500_000, 0])).T
    table = table_layer(x=east, y=north + 1000)
    area = polygon_layer(box(2.99, 0, 3.01, 0.02), crs="EPSG:4326")
    out = run("angularwavelet", INPUT=table, STUDY_AREA=area, TABLE_CRS="EPSG:32631", CORE_AREA=100)
    assert out["N_POINTS"] == 500
    for parameters, message in [
        ({"INPUT": table, "TABLE_CRS": "EPSG:4326"}, "cannot be longitude and latitude"),
        ({"INPUT": table_layer(lon=east / 1e5, lat=north / 9), "TABLE_CRS": "EPSG:32631"}, "holds"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run("angularwavelet", **parameters)


def test_a_raster_keeps_a_crs_that_has_a_height(run, planted):
    layer = point_layer(on_sphere(planted, EARTH, 60), "EPSG:4979")
    out = run("angularwavelet", "SCALOGRAM", INPUT=layer, REPLICATES=0)
    crs = QgsRasterLayer(out["SCALOGRAM"]).crs()
    assert crs in map(QgsCoordinateReferenceSystem, ("EPSG:4979", "EPSG:4326"))


def test_a_raster_may_be_opened_with_options(run, tmp_path):
    stripes = np.sin(np.arange(48) * np.pi / 4)[:, None] + np.random.default_rng(0).random((48, 48))
    path = write_raster(tmp_path / "stripes.tif", stripes)
    layer = QgsRasterLayer(f"{path}|option:NUM_THREADS=1")
    was_on = gdal.GetUseExceptions()
    gdal.UseExceptions()  # as newer versions of QGIS do
    try:
        out = run("spectralanalysis", RASTER=layer, REPLICATES=0)
    finally:
        if not was_on:
            gdal.DontUseExceptions()
    assert (out["DIRECTION"], out["SCALE"]) == pytest.approx((0, 8), abs=0.2)
