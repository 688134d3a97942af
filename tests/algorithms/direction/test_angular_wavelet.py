import subprocess

import numpy as np
import pytest
from pointrose.core.drawing.palette import GUIDE, SIGNIFICANT
from pointrose.tests.algorithms.layers import (
    drawn_direction,
    point_layer,
    polygon_layer,
    read_raster,
)
from pointrose.tests.dask_workers import local_scheduler
from qgis.core import QgsProcessingException, QgsVectorLayer
from shapely.geometry import Polygon, box

FILES = {
    "ROSE": "gpkg",
    "FOCI": "gpkg",
    "LOCAL_ROSES": "gpkg",
    "SCALOGRAM": "tif",
    "PROFILE": "csv",
    "PEAKS": "csv",
    "SCALOGRAM_TABLE": "csv",
    "SCALE_VARIANCE": "csv",
    "REPORT": "html",
}


def test_every_output_shows_the_planted_direction(run, site, planted):
    site["INPUT"] = point_layer(planted, tag=np.arange(500))
    out = run("angularwavelet", " ".join(FILES), **site)
    assert (out["DIRECTION"], out["AZIMUTH"], out["P_VALUE"]) == (30, 60, 0.01)
    assert out["SIGNIFICANT"] is True
    assert out["DIRECTION_LOW"] < 30 < out["DIRECTION_HIGH"]
    assert out.column("PEAKS", "direction").tolist() == [30]
    beyond = out.column("PROFILE", "variance") > out.column("PROFILE", "envelope")
    assert beyond[30]
    assert (beyond == out.column("PROFILE", "signif")).all()

    middle = np.flatnonzero((np.abs(planted - 50) < 25).all(axis=1))
    assert out.column("FOCI", "tag").tolist() == middle.tolist()
    assert (out["N_POINTS"], out["N_FOCI"]) == (500, len(middle))
    assert np.median(out.column("FOCI", "direction")) == pytest.approx(30, abs=1)
    assert drawn_direction(out.layer("ROSE"), SIGNIFICANT) == pytest.approx(30, abs=2)

    values, x, y = read_raster(out["SCALOGRAM"])
    top = np.nanargmax(values[0])
    angle = np.degrees(np.arctan2(y.flat[top] - y.mean(), x.flat[top] - x.mean())) % 180
    assert angle == pytest.approx(30, abs=2)
    assert "it runs along azimuth 60°" in out.html()
    assert "Rosenberg" in out.html()
    assert out.html().count("src=") == out.html().count('src="data:image/png') == 3
    for name in (name for name, kind in FILES.items() if kind in ("csv", "gpkg")):
        assert max(map(len, out.layer(name).fields().names())) <= 10


def test_progress_moves_steadily(run, site, log):
    run("angularwavelet", feedback=log, REPLICATES=1999, **site)
    assert len(set(log.steps)) > 5
    assert log.steps == sorted(log.steps)


def test_a_tick_is_drawn_along_its_direction(run, site):
    foci = run("angularwavelet", "FOCI", **site)
    layer = foci.layer("FOCI")
    feature = max(layer.getFeatures(), key=lambda f: f["strength"])
    assert layer.setSubsetString(f"$id = {feature.id()}")
    x, y = feature.geometry().asPoint()
    layer.setExtent(type(layer.extent())(x - 5, y - 5, x + 5, y + 5))
    assert drawn_direction(layer, GUIDE, 3000) == pytest.approx(feature["direction"], abs=2)


def test_outputs_carry_the_distance_class(run, site):
    out = run("angularwavelet", "ROSE PROFILE FOCI", MAX_DISTANCE=30, DISTANCE_CLASSES=3, **site)
    assert out.column("PROFILE", "dist_max").tolist() == [10] * 180 + [20] * 180 + [30] * 180
    assert len(out.column("FOCI", "class")) == 3 * out["N_FOCI"]
    petals = [f for f in out.layer("ROSE").getFeatures() if f["kind"] == "petal"]
    assert all(petal.geometry().isGeosValid() for petal in petals)
    for petal in petals:
        radii = [np.hypot(v.x() - 50, v.y() - 50) for v in petal.geometry().vertices()]
        assert 15 * (petal["class"] - 1) - 1e-6 < min(radii) < max(radii) < 15 * petal["class"]


def test_a_second_species_gives_the_foci(run, site, rng):
    adults = point_layer(rng.uniform(30, 70, (40, 2)), girth=np.arange(40.0))
    out = run("angularwavelet", "FOCI REPORT", FOCUS_POINTS=adults, **site)
    assert out.column("FOCI", "girth").tolist() == list(range(40))
    assert "shifted at random" in out.html()


def test_no_replicates_make_no_claim(run, site):
    out = run("angularwavelet", "ROSE PEAKS FOCI REPORT", REPLICATES=0, **site)
    assert (out["DIRECTION"], out["SIGNIFICANT"]) == (30, False)
    assert not out["P_VALUE"]
    assert out.layer("PEAKS").featureCount() == 0
    assert "No test was run" in out.html()


def test_warnings_reach_the_log_and_the_report(run, site):
    site["STUDY_AREA"] = polygon_layer(box(0, 0, 80, 100))
    outside = sum(f.geometry().asPoint().x() > 80 for f in site["INPUT"].getFeatures())
    out = run("angularwavelet", "REPORT", NULL_MODEL=1, **site)
    assert f"{outside} of 500 points lie outside" in out.warnings
    assert f"{outside} of 500 points lie outside" in out.html()
    assert "convex hull" in run("angularwavelet", INPUT=site["INPUT"], REPLICATES=0).warnings


@pytest.mark.parametrize(
    ("points", "polygon", "message"),
    [
        (np.empty((0, 2)), box(0, 0, 100, 100), "no points"),
        ([(1, 99), (99, 1)], box(0, 0, 100, 100), "Too few points"),
        (np.arange(20).reshape(10, 2), box(0, 0, 100, 100), "no foci"),
        (np.arange(20).reshape(10, 2), box(50, 50, 100, 100), "outside the study area"),
        (np.full((3000, 2), 50), box(0, 0, 100, 100), "same location"),
        (np.arange(20).reshape(10, 2), Polygon([(0, 0), (5, 5), (9, 9)]), "no area"),
    ],
)
def test_bad_input_gets_a_plain_error_and_no_output(run, tmp_path, points, polygon, message):
    inputs = {"INPUT": point_layer(points), "STUDY_AREA": polygon_layer(polygon)}
    with pytest.raises(QgsProcessingException, match=message) as caught:
        run("angularwavelet", ROSE=str(tmp_path / "rose.gpkg"), **inputs)
    assert "Traceback" not in str(caught.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("percent", [3, 60])
def test_cancel_leaves_nothing_behind(run, site, log, tmp_path, percent):
    log.progressChanged.connect(lambda done: done >= percent and log.cancel())
    files = {name: str(tmp_path / f"{name}.{kind}") for name, kind in FILES.items()}
    assert not run("angularwavelet", feedback=log, **files, **site)
    assert max(log.steps) < 100
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["bei", "lansing", "urkiola", "clmfires", "gordon", "chorley"])
def test_field_data_run(run, qgis_process, shared, tmp_path, name):
    def in_process(algorithm, **parameters):
        out = run(algorithm.split(":")[1], **{key: str(v) for key, v in parameters.items()})
        return out, out.warnings

    data = tmp_path / "data.gpkg"
    data.write_bytes((shared / "data" / f"{name}.gpkg").read_bytes())
    files = {key: tmp_path / f"{key}.{kind}" for key, kind in FILES.items()}
    results, log = (qgis_process if name == "urkiola" else in_process)(
        "pointrose:angularwavelet",
        INPUT=f"{data}|layername=points",
        STUDY_AREA=f"{data}|layername=area",
        REPLICATES=19,
        **files,
    )
    assert results["N_POINTS"] == QgsVectorLayer(f"{data}|layername=points").featureCount()
    assert QgsVectorLayer(str(files["FOCI"])).featureCount() == results["N_FOCI"]
    assert QgsVectorLayer(str(files["ROSE"])).renderer().type() == "RuleRenderer"
    assert all(path.stat().st_size for path in files.values())
    assert "numba" not in log


def test_the_readmes_example_runs(root, tmp_path):
    done = subprocess.run([root / "scripts" / "example", tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert f"The results are in {tmp_path}" in done.stdout
    assert "Points stand in rows" in (tmp_path / "direction.html").read_text(encoding="utf-8")
    assert "it runs along azimuth 60°" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_scheduler_address_gives_the_same_result(run, site):
    with local_scheduler() as (address, add_worker):
        with pytest.raises(QgsProcessingException, match="no workers"):
            run("angularwavelet", SCHEDULER=address, **site)
        add_worker()
        assert run("angularwavelet", SCHEDULER=address, **site) == run("angularwavelet", **site)
