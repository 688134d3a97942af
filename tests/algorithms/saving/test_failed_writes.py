"""With too little room a run fails, says so, and leaves the earlier result as it was."""

from contextlib import contextmanager
from pathlib import Path

import pytest
from osgeo import gdal
from pointrose.tests.algorithms.layers import point_layer
from pointrose.tests.algorithms.saving.disk import contents, rows_in, save, table_in
from qgis.core import QgsProcessingException, QgsVectorLayer

resource = pytest.importorskip("resource")


@contextmanager
def files_up_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def largest(folder):
    return max(file.stat().st_size for file in folder.rglob("*") if file.is_file())


@pytest.mark.parametrize(
    "suffix", ["gpkg", "geojson", "geojsonl", "fgb", "xlsx", "ods", "csv", "shp", "sqlite", "gml"]
)
def test_a_layer_that_is_cut_short_replaces_nothing(run, tmp_path, suffix):
    settings = {"N_POINTS": 3000, "OUTPUT": str(tmp_path / f"points.{suffix}")}
    assert len(list(run("simulatepattern", **settings).layer("OUTPUT").getFeatures())) == 3000
    before, whole = contents(tmp_path), largest(tmp_path)
    # An archive is compressed from parts that are larger, and its size varies with its date.
    for size in whole // 3, whole - (200 if suffix in ("xlsx", "ods") else 5):
        with files_up_to(size), pytest.raises(QgsProcessingException, match="disk has room"):
            run("simulatepattern", **settings)
        assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("output", "file"),
    [("SCALOGRAM", "s.tif"), ("SCALOGRAM", "s.img"), ("REPORT", "r.html"), ("FIGURES", "figures")],
)
def test_nor_does_a_raster_or_a_report(run, site, tmp_path, output, file):
    settings = {**site, "REPLICATES": 0, output: str(tmp_path / file)}
    settings["PEAKS"] = str(tmp_path / "peaks.csv")
    run("angularwavelet", **settings)
    before = contents(tmp_path)
    with files_up_to(largest(tmp_path) // 2), pytest.raises(QgsProcessingException, match="room"):
        run("angularwavelet", **settings, WAVELET=1)
    assert contents(tmp_path) == before


def test_a_table_that_outgrows_its_geopackage_leaves_the_old_one(run, planted, tmp_path):
    """Its draft fits, so it is the transaction that fails."""
    path = tmp_path / "site.gpkg"
    save(point_layer(planted, note=["x" * 2000] * len(planted)), path, "notes")
    run("simulatepattern", N_POINTS=20, OUTPUT=table_in(path, "points"))
    before = rows_in(path)
    with files_up_to(largest(tmp_path) + 8192), pytest.raises(QgsProcessingException, match="room"):
        run("simulatepattern", N_POINTS=3000, OUTPUT=table_in(path, "points"))
    assert len(rows_in(path)["points"]) == 20
    assert rows_in(path) == before
    assert list(tmp_path.iterdir()) == [path]
    out = run("simulatepattern", N_POINTS=3000, OUTPUT=table_in(path, "points"))
    assert len(rows_in(path)["points"]) == out.layer("OUTPUT").featureCount() == 3000
    assert rows_in(path)["notes"] == before["notes"]
    assert QgsVectorLayer(out["OUTPUT"]).renderer().type() == "RuleRenderer"
    assert len(rows_in(path)["layer_styles"]) == 1


def test_a_file_that_cannot_be_moved_in_brings_the_others_back(run, site, tmp_path, monkeypatch):
    """As on Windows, if another program opens it at the last moment."""
    files = {"ROSE": str(tmp_path / "rose.shp"), "PEAKS": str(tmp_path / "peaks.csv")}
    run("angularwavelet", **site, **files, REPLICATES=0)
    before, replace = contents(tmp_path), Path.replace

    def unless_open(source, target):
        if source == tmp_path / "peaks.csv":
            raise PermissionError(13, "It is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unless_open)
    with pytest.raises(QgsProcessingException, match="used by another process"):
        run("angularwavelet", **site, **files, REPLICATES=0, WAVELET=1)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("file", ["r.json", "r.tsv", "r.geojsonl", "r.unknown", "r"])
def test_cancel_leaves_no_file_whatever_ending_qgis_adds(
    run, site, log, tmp_path, file, monkeypatch
):
    monkeypatch.setattr(
        "pointrose.algorithms.reporting.report.Report.write", lambda _: log.cancel()
    )
    run("angularwavelet", "REPORT", log, **site, REPLICATES=0, ROSE=str(tmp_path / file))
    assert not contents(tmp_path)


def test_what_belonged_to_the_old_file_goes_with_it(run, site, tmp_path):
    files = {"ROSE": str(tmp_path / "r.shp"), "SCALOGRAM": str(tmp_path / "s.tif")}
    run("angularwavelet", **site, **files, REPLICATES=0)
    gdal.OpenEx(files["ROSE"], gdal.OF_UPDATE).ExecuteSQL("CREATE SPATIAL INDEX ON r")
    gdal.Open(files["SCALOGRAM"]).BuildOverviews("NEAREST", [2])
    stale = {tmp_path / "r.qix", tmp_path / "s.tif.ovr"}
    assert stale < set(contents(tmp_path))
    (tmp_path / "s.tif").chmod(0o640)
    run("angularwavelet", **site, **files, REPLICATES=0)
    assert not stale & set(contents(tmp_path))
    assert (tmp_path / "s.tif").stat().st_mode & 0o777 == 0o640
