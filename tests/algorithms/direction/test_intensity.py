"""INTENSITY: what habitat explains is no direction, and what lies on top of it is."""

from functools import partial

import numpy as np
import pytest
from osgeo import gdal
from pointrose.core.area import study_area
from pointrose.core.patterns import simulate, thomas
from pointrose.tests.algorithms.layers import point_layer, polygon_layer, write_raster
from qgis.core import QgsProcessingException
from shapely.geometry import box

CORNER, CRS = np.array([500_000, 5_000_000]), "EPSG:32631"
PLOT = box(0, 0, 100, 100)


def habitat(x, y):
    return 0.05 + 0.95 * np.cos(np.pi * (0.6 * x + 0.8 * y) / 20) ** 6


STRIPES = habitat(*np.meshgrid(*[np.arange(-10, 110) + 0.5] * 2))


@pytest.fixture
def raster(tmp_path):
    return lambda values: write_raster(tmp_path / "soil.tif", values, (1, 1), CORNER - 10, CRS)


def on_habitat(points, rng):
    points = points[rng.random(len(points)) < habitat(*points.T)]
    area = polygon_layer(box(*CORNER, *CORNER + 100), crs=CRS)
    return {"INPUT": point_layer(points + CORNER, CRS), "STUDY_AREA": area}


@pytest.mark.parametrize(
    "tool", ["finddirection", "angularwavelet", "directionalscalogram", "spectralanalysis"]
)
def test_stripes_of_habitat_are_a_direction_until_they_are_allowed_for(run, rng, raster, tool):
    site = {**on_habitat(rng.uniform(0, 100, (2000, 2)), rng), "ALPHA": 0.02, "REPLICATES": 49}
    assert run(tool, **site)["SIGNIFICANT"]
    out = run(tool, "REPORT", INTENSITY=raster(STRIPES), **site)
    assert not out["SIGNIFICANT"]
    assert "Allowing for the expected density in 'soil'" in out["VERDICT"]
    assert "sparser where the expected density is low" in out.html()


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326", "EPSG:2154"])
def test_stretched_clumps_on_top_are_found_whatever_the_raster_is_in(
    run, rng, raster, crs, tmp_path
):
    clumps = partial(thomas, parents=150, spread=1.5)
    site = on_habitat(simulate(clumps, study_area(PLOT), 2500, rng, stretch=2, direction=20), rng)
    path = str(tmp_path / "warped.tif")
    gdal.Warp(path, raster(7 * STRIPES), dstSRS=crs, width=90, height=150, resampleAlg="bilinear")
    out = run("finddirection", "FINDINGS", INTENSITY=path, REPLICATES=39, **site)
    assert out.column("FINDINGS", "kind").tolist() == ["clumps"]
    assert out["DIRECTION"] == pytest.approx(20, abs=10)


def test_bad_intensities_get_a_clear_message(run, rng, raster, tmp_path):
    analyse = partial(
        run, "finddirection", REPLICATES=0, **on_habitat(rng.uniform(0, 100, (400, 2)), rng)
    )
    east = np.indices(STRIPES.shape)[1] - 10
    for missing in 0, np.nan:
        out = analyse(INTENSITY=raster(np.where(east < 10, missing, STRIPES)))
        left_out = int(out.warnings.partition(" of ")[0])
        assert "where the intensity is zero or nodata, and were left out" in out.warnings
        assert left_out + out["N_POINTS"] == analyse()["N_POINTS"]
    for values, message in [
        (STRIPES - 0.5, "intensity is negative"),
        (STRIPES * (east > 80), "where the intensity is zero or nodata. Check"),
        (0 * STRIPES, "no value above 0"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            analyse(INTENSITY=raster(values))
    with pytest.raises(QgsProcessingException, match="does not reach the points"):
        analyse(INTENSITY=write_raster(tmp_path / "far.tif", STRIPES, crs=CRS))
    with pytest.raises(QgsProcessingException, match="only in points"):
        run("spectralanalysis", RASTER=raster(STRIPES), INTENSITY=raster(STRIPES))
