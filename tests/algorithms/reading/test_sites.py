"""The same points, however they are stored or projected, give the same answer."""

import numpy as np
import pytest
from pointrose.algorithms.reading.globe import transform
from pointrose.core.area import LocalPlane
from pointrose.core.drawing.palette import SIGNIFICANT
from pointrose.tests.algorithms.layers import (
    drawn_direction,
    layer_of,
    point_layer,
    point_wkts,
    polygon_layer,
    read_raster,
)
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTime
from shapely.geometry import Polygon, box

SQUARE = np.array([(0, 0), (100, 0), (100, 100), (0, 100)], float)


@pytest.fixture
def analyse(run, site):
    def analyse(outputs="", **changes):
        return run("angularwavelet", f"PROFILE {outputs}", **{**site, "REPLICATES": 0, **changes})

    return analyse


@pytest.fixture
def same(analyse):
    expected = analyse().column("PROFILE", "variance")

    def same(**changes):
        out = analyse(**changes)
        np.testing.assert_allclose(out.column("PROFILE", "variance"), expected, 1e-6)
        return out

    return same


def on_globe(points, centre, crs="EPSG:4326"):
    degrees = LocalPlane(*centre).inverse(points - 50)
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    systems = map(QgsCoordinateReferenceSystem, ("EPSG:4326", crs))
    return transform(degrees, *systems, QgsCoordinateTransformContext())


def test_multipoints_with_z_and_m(same, planted):
    members = [
        ", ".join(f"({x!r} {y!r} 7 9)" for x, y in five)
        for five in planted.reshape(-1, 5, 2).tolist()
    ]
    layer = layer_of("MultiPointZM", [f"MultiPointZM ({m})" for m in members], fid=range(100))
    out = same(INPUT=layer, outputs="FOCI")
    assert out.layer("FOCI").featureCount() == out["N_FOCI"]


def test_null_empty_and_nan_geometries_are_counted(same, planted):
    layer = layer_of("Point", [None, "Point EMPTY", "Point (nan nan)", *point_wkts(planted)])
    assert "3 points without coordinates" in same(INPUT=layer).warnings


def test_a_filter_and_a_selection_are_respected(run, same, site, planted, rng):
    layer = point_layer(
        np.vstack([planted, rng.uniform(0, 100, (50, 2))]), keep=[1] * 500 + [0] * 50
    )
    QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression('"keep" = 1')
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    same(INPUT=selected, project=QgsProject.instance())
    layer.setSubsetString('"keep" = 1')
    same(INPUT=layer)
    QgsProject.instance().clear()


def test_overlapping_and_null_area_features(same):
    wkts = [box(0, 0, 70, 100).wkt, None, box(40, 0, 100, 100).wkt]
    assert "1 feature with no" in same(STUDY_AREA=layer_of("Polygon", wkts)).warnings


def test_a_curved_area(analyse, planted):
    circle = layer_of("CurvePolygon", ["CurvePolygon (CircularString (0 50, 100 50, 0 50))"])
    assert analyse(STUDY_AREA=circle)["N_POINTS"] == (np.hypot(*(planted - 50).T) < 50).sum()


def test_points_on_the_boundary_count_even_as_foci(analyse, planted):
    out = analyse(INPUT=point_layer(np.vstack([planted, SQUARE, [(0, 30)]])), CORE_AREA=100)
    assert out["N_POINTS"] == out["N_FOCI"] == 505
    assert np.isfinite(out.column("PROFILE", "variance")).all()


@pytest.mark.parametrize("crs", ["", "EPSG:32630"])
def test_a_stray_point(run, same, planted, crs):
    layer = point_layer(np.vstack([planted, [(-9999, -9999)]]), crs)
    assert "1 of 501 points lies outside" in same(INPUT=layer).warnings
    with pytest.raises(QgsProcessingException, match=r"stray point.*\(-9999, -9999\)"):
        run("angularwavelet", INPUT=layer)


def test_coordinates_in_the_millions(same, analyse, planted):
    far = np.array([6.5e6, 9.1e6])
    same(INPUT=point_layer(planted + far), STUDY_AREA=polygon_layer(Polygon(SQUARE + far)))
    wide = polygon_layer(box(-1e6, -1e6, 1e6, 1e6))
    assert analyse(INPUT=point_layer((planted - 50) * 2e4), STUDY_AREA=wide)["DIRECTION"] == 30


def test_very_many_coincident_points(analyse, planted):
    out = analyse(INPUT=point_layer(np.vstack([planted, np.full((20_000, 2), 5)])), REPLICATES=19)
    assert (out["DIRECTION"], out["SIGNIFICANT"]) == (30, True)
    assert "19,999 of the points repeat" in out.warnings


def test_a_derived_hull_keeps_all_its_points(run, planted):
    out = run("angularwavelet", INPUT=point_layer(planted / 7 + 4e6), REPLICATES=0)
    assert out["N_POINTS"] == 500


@pytest.mark.parametrize("centre", [(10, 50), (20, 80), (180, -17)])
def test_longitude_and_latitude_are_analysed_in_metres(analyse, planted, centre):
    points = point_layer(on_globe(planted, centre), "EPSG:4326")
    area = polygon_layer(Polygon(on_globe(SQUARE, centre)), crs="EPSG:4326")
    flat = analyse(MAX_DISTANCE=20).column("PROFILE", "variance")
    out = analyse("ROSE SCALOGRAM", INPUT=points, STUDY_AREA=area, MAX_DISTANCE=20, PLACEMENT=1)
    np.testing.assert_allclose(out.column("PROFILE", "variance"), flat, 0.01)
    assert (out["DIRECTION"], out["AZIMUTH"]) == pytest.approx((30, 60), abs=0.01)
    assert "20 m apart" in out["VERDICT"]
    _, x, y = read_raster(out["SCALOGRAM"])
    assert (abs(x.mean()), y.mean()) == pytest.approx(centre)
    assert out.layer("ROSE").extent().width() < 0.01


def test_rounded_degrees_are_detected(analyse, rng):
    degrees = on_globe(rng.uniform(1, 99, (500, 2)), (10, 60)).round(5)
    out = analyse(INPUT=point_layer(degrees, "EPSG:4326"), STUDY_AREA=None, REPLICATES=99)
    assert "rounded to 0.558 by 1.11" in out.warnings


def test_the_azimuth_is_from_true_north_and_the_area_is_transformed(analyse, planted):
    points = point_layer(on_globe(planted, (12, 70), "EPSG:32633"), "EPSG:32633")
    area = polygon_layer(Polygon(on_globe(SQUARE, (12, 70))), crs="EPSG:4326")
    out = analyse("ROSE", INPUT=points, STUDY_AREA=area, REPLICATES=19)
    assert out["N_POINTS"] == 500
    assert out["DIRECTION"] == 27  # grid north is 2.8 degrees from true north here
    assert out["AZIMUTH"] == pytest.approx(60, abs=0.3)
    assert drawn_direction(out.layer("ROSE"), SIGNIFICANT) == pytest.approx(27, abs=2)
    assert "distorts" not in out.warnings


def test_feet_are_named_and_are_no_distortion(analyse, planted):
    points = point_layer(on_globe(planted, (-74, 40.8), "EPSG:2263"), "EPSG:2263")
    out = analyse(INPUT=points, STUDY_AREA=None, MAX_DISTANCE=60)
    assert "60 ft" in out["VERDICT"]
    assert "distorts" not in out.warnings


def test_web_mercator_is_warned_of_with_the_figure(analyse, planted):
    points = point_layer(on_globe(planted, (10, 60), "EPSG:3857"), "EPSG:3857")
    # The scale is 1 / cos(60 degrees) = 2 on a sphere, and a little less on the ellipsoid.
    assert "distances on this site by up to 99." in analyse(INPUT=points, STUDY_AREA=None).warnings


@pytest.mark.parametrize(
    ("scale", "crs", "message"),
    [
        (0.5, "EPSG:4326", "limit is 1,500 km"),
        (5e4, "EPSG:3857", "limit is 1,500 km"),
        (3, "EPSG:4326", "true CRS"),
    ],
)
def test_what_is_no_plane_is_refused(analyse, planted, scale, crs, message):
    with pytest.raises(QgsProcessingException, match=message):
        analyse(INPUT=point_layer(planted * scale, crs), STUDY_AREA=None)


def test_no_crs_in_gives_no_crs_out(analyse):
    assert not analyse("ROSE").layer("ROSE").crs().isValid()


def test_wrong_layers_and_excessive_sizes_are_refused(analyse, site, monkeypatch):
    for changes, message in [
        ({"INPUT": site["STUDY_AREA"]}, "points are needed"),
        ({"STUDY_AREA": site["INPUT"]}, "needs polygons"),
        ({"REPLICATES": 10**6}, "limit is 99,999"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            analyse(**changes)
    for limit, things in [("MAX_POINTS", "500 points"), ("MAX_VERTICES", "5 vertices")]:
        monkeypatch.setattr(f"pointrose.core.limits.{limit}", 4)
        with pytest.raises(QgsProcessingException, match=f"{things}; the limit is 4"):
            analyse()
        monkeypatch.undo()


def test_a_time_is_a_group_by_its_own_name(run, site):
    layer = QgsVectorLayer("Point?crs=EPSG:32631&field=seen:time", "birds", "memory")
    for index, bird in enumerate(site["INPUT"].getFeatures()):
        bird.setAttributes([QTime(1 + index % 2, 2)])
        layer.dataProvider().addFeature(bird)
    out = run("scalewisevariance", "OUTPUT", INPUT=layer, GROUP_FIELD="seen", REPLICATES=0)
    assert set(out.column("OUTPUT", "group")) == {"01:02:00", "02:02:00"}


def test_the_report_says_which_features_were_used(run, planted):
    project = QgsProject()
    layer = project.addMapLayer(point_layer(planted, dbh=range(500)))
    layer.setSubsetString("dbh > 9")
    source = QgsProcessingFeatureSourceDefinition(layer.id(), featureLimit=300)
    out = run("angularwavelet", "REPORT", project=project, INPUT=source, REPLICATES=0)
    assert "layer (where dbh &gt; 9; at most 300 features)" in out.html()


def test_outlines_are_refused_with_the_way_to_points(run):
    with pytest.raises(QgsProcessingException, match="Centroids"):
        run("angularwavelet", INPUT=polygon_layer(box(0, 0, 1, 1), box(2, 2, 3, 3)))
