"""A rectangular plot, given as an extent."""

import numpy as np
import pytest
from pointrose.tests.algorithms.layers import point_layer, write_raster
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProject,
    QgsRectangle,
)

PLOT = "0,100,0,100"


@pytest.fixture
def project():
    """In degrees, as a new one is."""
    project = QgsProject()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    return project


@pytest.mark.parametrize("extent", [PLOT, f"{PLOT} [EPSG:4326]", QgsRectangle(0, 0, 100, 100)])
def test_it_is_that_polygon_whatever_the_projects_crs(run, site, project, extent):
    settings = {"INPUT": site["INPUT"], "REPLICATES": 19, "project": project}
    out = run("spectralanalysis", "REPORT", **settings, EXTENT=extent)
    same = run("spectralanalysis", **settings, STUDY_AREA=site["STUDY_AREA"])
    assert (out["VERDICT"], out.warnings) == (same["VERDICT"], same.warnings)
    assert "0 to 100 by 0 to 100" in out.html()
    assert "hull" not in out.html()


def test_one_in_another_crs_is_transformed(run, planted, project):
    trees = point_layer(
        planted + np.array([500_000, 0]), "EPSG:32631"
    )  # at 3° east, on the equator
    west_half = "3,3.00044933,0,0.001 [EPSG:4326]"
    for extent in west_half, "500000,500050,0,110":
        out = run("finddirection", INPUT=trees, EXTENT=extent, REPLICATES=0, project=project)
        assert out["N_POINTS"] == (planted[:, 0] < 50).sum()


def test_it_clips_a_raster_and_bounds_a_simulation(run, rng, tmp_path):
    raster = write_raster(tmp_path / "cover.tif", rng.random((40, 40)))
    page = run("spectralanalysis", "REPORT", RASTER=raster, EXTENT="0,20,0,30", REPLICATES=0).html()
    assert "20 by 30 cells" in page or "30 by 20 cells" in page
    out = run("simulatepattern", "OUTPUT", EXTENT="10,20,0,5 [EPSG:32631]")
    layer = out.layer("OUTPUT")
    assert layer.crs().authid() == "EPSG:32631"
    assert QgsRectangle(10, 0, 20, 5).contains(layer.extent())


def test_what_cannot_be_meant_is_refused(run, site):
    trees = {"INPUT": site["INPUT"]}
    for given, message in (
        ({**site, "EXTENT": PLOT}, "Both a study area and an extent"),
        ({**trees, "EXTENT": "0,0,100,100"}, "no area.* west, east, south, north"),
        ({**trees, "EXTENT": f"{PLOT} [EPSG:99999]"}, "no CRS that QGIS knows"),
        ({**trees, "EXTENT": "1000,1100,0,100"}, "outside the extent"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("finddirection", **given)
