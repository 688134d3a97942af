"""What field files get wrong or leave unsaid: the columns, which way y runs, and names."""

import numpy as np
import pytest
from pointrose.algorithms.reading.text.coordinate_names import named_pairs, suggests_pixels
from pointrose.algorithms.reading.text.group_names import look_alikes, unspaced
from pointrose.core.drawing.palette import SIGNIFICANT
from pointrose.tests.algorithms.layers import (
    drawn_direction,
    point_layer,
    polygon_layer,
    read_raster,
    table_layer,
    write_raster,
)
from qgis.core import QgsProcessingException, QgsProcessingModelAlgorithm
from shapely.geometry import box

QUICK = {"REPLICATES": 0, "MAX_SCALE": 10}  # of the angular wavelet


@pytest.mark.parametrize("x", ["Cell.X", "plan_x", "Centroid X µm", "Xpos", "index_x", "x1"])
def test_names_that_differ_only_in_x_and_y_are_a_pair(x):
    y = x[::-1].replace("x", "y", 1)[::-1] if "X" not in x else x.replace("X", "Y")
    assert [pair[:2] for pair in named_pairs(["id", y, "sex", x])] == [(x, y)]


def test_twins_and_empty_columns_are_no_rivals(run, planted):
    x, y = planted.T
    tables = [
        table_layer(x=x, y=y, crown_x=y, crown_y=x),
        table_layer(px=x, py=y, dx=y, dy=x),
        table_layer(Easting=[""] * len(x), Northing=[""] * len(x), plan_x=x, plan_y=y),
    ]
    for table in tables:
        out = run("angularwavelet", INPUT=table, **QUICK)
        assert out["AZIMUTH"] == 60
        assert "are taken as the coordinates" not in out.warnings


@pytest.mark.parametrize(
    ("x", "y", "azimuth"),
    [("East", "South", 120), ("West_m", "North_m", 120), ("West", "South", 60)],
)
def test_columns_named_south_or_west_count_that_way(run, planted, x, y, azimuth):
    columns = dict(zip((x, y), planted.T))
    for layer in table_layer(**columns), point_layer(planted, **columns):
        assert run("angularwavelet", INPUT=layer, **QUICK)["AZIMUTH"] == azimuth


def test_with_y_down_the_azimuth_is_mirrored_and_diagrams_lie_as_the_points_do(run, site, tmp_path):
    density = write_raster(tmp_path / "even.tif", np.ones((4, 4)), (25, 25))
    outputs = "ROSE GUIDES SCALOGRAM FOCI"
    out = run("finddirection", outputs, **site, Y_DOWN=True, INTENSITY=density, REPLICATES=19)
    assert out["AZIMUTH"] == pytest.approx(120, abs=1)
    assert out["N_POINTS"] == 500
    assert drawn_direction(out.layer("ROSE"), SIGNIFICANT) == pytest.approx(30, abs=2)
    assert out.layer("FOCI").extent().yMinimum() >= 0
    (values,), x, y = read_raster(out["SCALOGRAM"])
    top = values > np.nanquantile(values, 0.99)
    assert np.median(
        np.degrees(np.arctan2(y - y.mean(), x - x.mean()))[top] % 180
    ) == pytest.approx(30, abs=4)
    heights = {
        f["text"]: f.geometry().centroid().asPoint().y() for f in out.layer("GUIDES").getFeatures()
    }
    assert heights["N"] < heights["S"] < heights["Allowing for 'even'"]


def test_y_down_is_refused_with_a_crs(run, planted):
    with pytest.raises(QgsProcessingException, match="is for points with no CRS"):
        run("finddirection", INPUT=point_layer(planted, "EPSG:3857"), Y_DOWN=True)


def test_pixels_get_a_warning_until_y_down_is_set(run, planted):
    cells = table_layer(x_px=planted[:, 0], y_px=planted[:, 1])
    assert "measured on an image" in run("angularwavelet", INPUT=cells, **QUICK).warnings
    assert "image" not in run("angularwavelet", INPUT=cells, Y_DOWN=True, **QUICK).warnings
    images = ["X (px)", "pixelX", "Location_Center_X", "Centroid X µm", "XM"]
    assert all(suggests_pixels(name, []) for name in images)
    assert not any(suggests_pixels(name, ["dbh"]) for name in ("px", "x", "plan_x", "maximum_x"))


def test_names_that_differ_in_spaces_are_one_and_slips_get_a_warning(run, planted):
    names = [
        "Acer rubrum",
        "Acer\u00a0rubrum",
        "Acer  rubrum\u200b",
        "Acerrubrum",
        "acer rubrum",
    ] * 99
    trees = point_layer(planted, species=[*names, *["Acer rubrun"] * 5])
    out = run("angularwavelet", "SUMMARY", INPUT=trees, GROUP_FIELD="species", **QUICK)
    sizes = dict(zip(out.column("SUMMARY", "group"), out.column("SUMMARY", "n")))
    assert sizes == {"Acer rubrum": 396, "acer rubrum": 99, "Acer rubrun": 5}
    assert "'Acer rubrun' and 'Acer rubrum'; 'acer rubrum' and 'Acer rubrum'" in out.warnings


def test_names_that_differ_on_purpose_pass():
    assert unspaced(["1 12", "11 2"]) == {}
    assert look_alikes([*["plot 1", "ACRU", "Pinus alba"] * 30, "plot 2", "ACRI"]) == []
    assert look_alikes(["block A", "block B"] * 30) == []


def test_a_study_area_from_another_site_is_called_that(run, planted):
    trees = point_layer(planted + np.array([5e5, 4.7e6]), "EPSG:32630")
    elsewhere = polygon_layer(box(60, 9, 60.01, 9.01), crs="EPSG:4326")
    with pytest.raises(QgsProcessingException, match="may be the outline of another site"):
        run("finddirection", INPUT=trees, STUDY_AREA=elsewhere)


def test_sadie_takes_the_layer_of_quadrat_counts(run, site):
    counts = run("quadratcounts", "OUTPUT", **site, CELL_SIZE=20)
    given = {"INPUT": counts.layer("OUTPUT"), "REPLICATES": 19}
    assert run("sadie", **given)["IA"] == run("sadie", **given, FIELD="count")["IA"]


def test_the_example_models_validate(root):
    for path in sorted(root.glob("examples/*.model3")):
        model = QgsProcessingModelAlgorithm()
        assert model.fromFile(str(path))
        assert model.validate() == (True, [])
