import numpy as np
import pytest
from pointrose.core.area import study_area
from pointrose.core.drawing.palette import SIGNIFICANT
from pointrose.core.patterns import swaths
from pointrose.tests.algorithms.layers import (
    drawn_direction,
    point_layer,
    read_raster,
    write_raster,
)
from qgis.core import QgsProcessingException
from shapely.geometry import box

OUTPUTS = {
    "angularwavelet": "SCALOGRAM",
    "directionalscalogram": "SCALOGRAM COEFFICIENTS SCALOGRAM_TABLE",
    "spectralanalysis": "PERIODOGRAM AUTOCORRELATION R_SPECTRUM PERIODOGRAM_TABLE",
}
GRIDDED = list(OUTPUTS)[1:]


@pytest.mark.parametrize("tool", OUTPUTS)
def test_all_three_tools_agree_in_numbers_and_on_the_map(run, site, tool):
    out = run(tool, f"ROSE PROFILE PEAKS REPORT {OUTPUTS[tool]}", **site)
    assert out["SIGNIFICANT"]
    assert (out["DIRECTION"], out["AZIMUTH"]) == pytest.approx((30, 60), abs=1)
    assert out.column("PEAKS", "direction")[0] == out["DIRECTION"]
    assert drawn_direction(out.layer("ROSE"), SIGNIFICANT) == pytest.approx(30, abs=3)
    values, x, y = read_raster(out[OUTPUTS[tool].split()[0]])
    top = values[0] == np.nanmax(values[0])
    angles = np.degrees(np.arctan2(y[top] - y.mean(), x[top] - x.mean())) % 180
    assert angles.mean() == pytest.approx(30, abs=5)
    assert out["VERDICT"] in out.html()
    if tool in GRIDDED:
        spacing = 100 * (np.cos(np.pi / 6) + np.sin(np.pi / 6)) / 7
        assert out["SCALE"] == pytest.approx(spacing, rel=0.12)


def test_the_coefficients_lie_on_the_lines(run, site, planted):
    values, x, y = read_raster(run("directionalscalogram", "COEFFICIENTS", **site)["COEFFICIENTS"])
    nearest = np.hypot(x.ravel() - planted[:, :1], y.ravel() - planted[:, 1:]).argmin(axis=1)
    assert (values[0].ravel()[nearest] > 0).mean() > 0.85


@pytest.mark.parametrize("tool", GRIDDED)
@pytest.mark.parametrize(
    ("crs", "cell", "corner", "kind"),
    [
        ("EPSG:32630", (2, 2), (5e5, 47e5), "Int16"),
        ("EPSG:4326", (2 / 55800, 2 / 111412), (10, 60), "Float32"),
    ],
)
def test_a_raster_with_nodata(run, tmp_path, rng, tool, crs, cell, corner, kind):
    y, x = np.indices((48, 64)) * 2.0
    values = 500 + 30 * np.cos(2 * np.pi * (y * np.cos(2) - x * np.sin(2)) / 14)
    values = np.where(x + y < 50, np.nan, values + rng.normal(0, 30, x.shape))
    path = write_raster(tmp_path / "waves.tif", values, cell, corner, crs, kind=kind)
    out = run(tool, f"ROSE REPORT {OUTPUTS[tool]}", RASTER=path, REPLICATES=19)
    assert out["SIGNIFICANT"]
    assert (out["DIRECTION"], out["AZIMUTH"]) == pytest.approx((114.6, 155.4), abs=1.5)
    assert out["SCALE"] == pytest.approx(14, rel=0.12)
    middle = out.layer("ROSE").extent().center()
    assert tuple(middle) == pytest.approx(corner + np.multiply(cell, (32, 24)), abs=cell[1])


@pytest.mark.parametrize("tool", GRIDDED)
def test_bad_requests_name_the_remedy(run, site, tmp_path, tool):
    flat = write_raster(tmp_path / "flat.tif", np.ones((9, 9)))
    coded = write_raster(tmp_path / "coded.tif", np.tri(9) * -9999, nodata=-1)
    for parameters, message in [
        ({"RASTER": coded}, "code for missing"),
        ({}, "Give points or a raster"),
        ({**site, "RASTER": flat}, "Clear one"),
        ({"RASTER": flat}, "same value"),
        ({"RASTER": flat, "BAND": 3}, "no band 3"),
        ({**site, "CELL_SIZE": 1e-4}, "or more would work"),
        ({**site, "CELL_SIZE": 60}, "only 2 by 2 cells"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run(tool, **parameters)


def test_sub_rectangles_agree_unless_the_rows_turn(run, site, rng):
    west, east = (
        swaths(
            study_area(box(0, 0, 100, 100)), 1000, rng, lines=16, direction=d, spread=1, evenly=True
        )
        for d in (30, 100)
    )
    turning = np.vstack([west[west[:, 0] < 50], east[east[:, 0] > 50]])
    for points, words, angle in (west, "they agree", 30), (turning, "they do not agree", 100):
        site["INPUT"] = point_layer(points)
        out = run("spectralanalysis", "SUB_RECTANGLES REPORT", **site)
        assert f"4 have a direction alone, and {words}" in out["VERDICT"]
        assert out.column("SUB_RECTANGLES", "direction") == pytest.approx([30, angle] * 2, abs=3)
