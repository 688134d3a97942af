"""No output replaces an input, and a failed run leaves the disk as it found it."""

import tempfile
from itertools import cycle

import numpy as np
import pytest
from pointrose.tests.algorithms.layers import point_layer, table_layer
from pointrose.tests.algorithms.saving.disk import contents, rows_in, save, table_in
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsRasterLayer,
)


@pytest.fixture
def fail_late(run, site, monkeypatch):
    """A run that fails after it has written its layers."""

    def full_disk(report):
        raise OSError("No space left on device")

    def fail_late(**outputs):
        monkeypatch.setattr("pointrose.algorithms.reporting.report.Report.write", full_disk)
        with pytest.raises(QgsProcessingException, match="No space left"):
            run("angularwavelet", "REPORT", REPLICATES=0, **site, **outputs)

    return fail_late


@pytest.mark.parametrize("folder", ["plots", "Anna's plots"])
@pytest.mark.parametrize("source", ["", "|layername=trees", "|layerid=0", "|layername=TREES"])
def test_no_spelling_of_the_input_table_is_written_to(run, site, tmp_path, folder, source):
    path = save(site["INPUT"], tmp_path / folder / "x.gpkg")
    (link := tmp_path / "link.gpkg").symlink_to(path)
    before = rows_in(path), set(tmp_path.iterdir())
    for target in (
        table_in(path, "trees"),
        table_in(path, "Trees"),
        table_in(link, "trees"),
        table_in(path.parent / ".." / folder / "x.gpkg", "trees"),
        f"ogr:dbname='{path}' table=\"trees\" (geom)",  # the apostrophe left as it is
        f"ogr:dbname='{path}' table=trees",
        f"ogr:{path}",
        f"{path}|layername=trees",
        str(path),
        str(path.with_suffix("")),
    ):
        with pytest.raises(QgsProcessingException, match=r"overwrite|apostrophe|cannot go to"):
            run("angularwavelet", INPUT=f"{path}{source}", FOCI=target, REPLICATES=0)
    assert (rows_in(path), set(tmp_path.iterdir())) == before


@pytest.mark.parametrize("folder", ["plots", "Anna's plots"])
def test_another_table_beside_the_input_is_allowed(run, site, tmp_path, folder):
    path = save(site["INPUT"], tmp_path / folder / "x.gpkg")
    before = rows_in(path)["trees"]
    files = {"INPUT": f"{path}|layername=trees", "FOCI": table_in(path, "foci")}
    out = run("angularwavelet", REPLICATES=0, **files)
    after = rows_in(path)
    assert (after["trees"], len(after["foci"])) == (before, out["N_FOCI"])
    assert [each.name for each in tmp_path.iterdir()] == [folder]


def test_a_shapefiles_side_file_and_a_virtual_files_source_are_inputs_too(run, site, tmp_path):
    shapefile = save(site["INPUT"], tmp_path / "trees.shp")
    (virtual := tmp_path / "view.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="trees"><SrcDataSource>{shapefile}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    for source, output in (shapefile, {"PROFILE": "trees.dbf"}), (virtual, {"FOCI": "trees.shp"}):
        targets = {name: str(tmp_path / file) for name, file in output.items()}
        with pytest.raises(QgsProcessingException, match="would overwrite the input"):
            run("angularwavelet", INPUT=str(source), **targets)


def test_a_failure_puts_back_the_files_that_were_there(fail_late, planted, tmp_path):
    earlier = point_layer(planted[:9], "EPSG:32630", tag=range(9))
    save(earlier, tmp_path / "rose.shp")
    save(earlier, tmp_path / "foci.gpkg")
    for name in ("rose.qml", "s.tif", "s.tif.aux.xml", "profile.prj", "rose.txt"):
        (tmp_path / name).write_text(f"my {name}")
    before = contents(tmp_path)
    files = {"ROSE": "rose.shp", "FOCI": "foci.gpkg", "SCALOGRAM": "s.tif"}
    files |= {"PROFILE": "profile.dbf", "PEAKS": "new/folder/peaks.csv"}
    fail_late(**{name: str(tmp_path / file) for name, file in files.items()})
    assert contents(tmp_path) == before


def test_a_failure_puts_back_the_tables_that_were_there(fail_late, planted, tmp_path):
    for table in ("rose", "notes"):
        path = save(point_layer(planted[:9], tag=range(9)), tmp_path / "all.gpkg", table)
    before = rows_in(path)
    fail_late(ROSE=table_in(path, "rose"), FOCI=table_in(path, "foci"))
    assert rows_in(path) == before


def test_folders_are_not_tried_with_tempfile(run, site, tmp_path, monkeypatch):
    """On Windows it would retry for ever in one that denies access."""
    from pointrose.core.compiled.compiler import _cache_folder

    monkeypatch.delattr(tempfile, "TemporaryFile")
    run("sadie", **site, CELL_SIZE=25, REPLICATES=0, FLOWS=str(tmp_path / "f.gpkg"))
    (tmp_path / "file").touch()
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert _cache_folder(tmp_path) == ""
    assert _cache_folder(tmp_path / "file")


def test_formats_that_would_lose_the_result_are_neither_offered_nor_taken(
    run, site, planted, tmp_path
):
    provider = QgsApplication.processingRegistry().providerById("pointrose")
    assert "vrt" not in provider.supportedOutputRasterLayerExtensions()
    assert "fgb" not in provider.supportedOutputTableExtensions()
    for name, file in ("SCALOGRAM", "s.vrt"), ("PROFILE", "p.fgb"), ("ROSE", "r.itf"):
        with pytest.raises(QgsProcessingException, match=r"cannot hold.* Use \.(tif|gpkg)"):
            run("angularwavelet", **site, **{name: str(tmp_path / file)})
    assert not contents(tmp_path)
    with pytest.raises(QgsProcessingException, match=r"(Use|Try a) \.tif"):  # GDAL may refuse first
        layer = point_layer(planted / 1e5 + (16, 60), "EPSG:4326")  # its cells are oblong
        run("angularwavelet", INPUT=layer, REPLICATES=0, SCALOGRAM=str(tmp_path / "s.sdat"))


def test_every_format_that_is_offered_opens_whole(run, planted, tmp_path):
    provider = QgsApplication.processingRegistry().providerById("pointrose")
    tables = provider.supportedOutputTableExtensions()
    rasters = cycle(provider.supportedOutputRasterLayerExtensions())
    trees = point_layer(planted[:100] + np.array([500_000, 0]), "EPSG:32631")
    for layer, table in zip(provider.supportedOutputVectorLayerExtensions(), cycle(tables)):
        files = {"FOCI": f"f.{layer}", "PROFILE": f"p.{table}", "SCALOGRAM": f"s.{next(rasters)}"}
        files = {name: str(tmp_path / layer / file) for name, file in files.items()}
        out = run("angularwavelet", INPUT=trees, REPLICATES=0, PLACEMENT=1, **files)
        assert len(out.column("FOCI", "direction")) == out["N_FOCI"], layer
        assert len(out.column("PROFILE", "direction")) == 180, table
        raster = QgsRasterLayer(out["SCALOGRAM"])
        assert raster.crs().isValid(), files
        assert raster.extent().intersects(trees.extent()), files


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
def test_columns_named_as_the_formats_own_are_kept(run, planted, tmp_path, suffix):
    columns = {"FID": ["a"] * 500, "geom": ["b"] * 500, "ogc_fid": [7] * 500, "Geom": ["c"] * 500}
    table = table_layer(x=planted[:, 0], y=planted[:, 1], **columns)
    out = run("angularwavelet", INPUT=table, FOCI=str(tmp_path / f"f.{suffix}"), REPLICATES=0)
    rows = [feature.attributes() for feature in out.layer("FOCI").getFeatures()]
    assert len(rows) == out["N_FOCI"]
    assert np.all([row[3:7] == ["a", "b", 7, "c"] for row in rows])
