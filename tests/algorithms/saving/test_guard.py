"""An output replaces only what is shown to be safe to replace."""

import numpy as np
import pytest
from osgeo import gdal, ogr
from pointrose.tests.algorithms.layers import point_layer, table_layer, write_raster
from pointrose.tests.algorithms.saving.disk import contents, rows_in, save, table_in
from qgis.core import (
    QgsField,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def wavelet(run, project):
    return lambda **settings: run("angularwavelet", project=project, REPLICATES=0, **settings)


@pytest.fixture
def refused(wavelet, tmp_path):
    def refused(reason, **settings):
        def lasting():  # QGIS keeps a journal beside an open GeoPackage, and says so in its header
            # The rows come first, since newer GDAL rewrites a raster's .aux.xml at every opening.
            rows = {path: rows_in(path) for path in tmp_path.rglob("*.gpkg")}
            found = {**contents(tmp_path), **rows}
            return {p: data for p, data in found.items() if not p.suffix.startswith(".gpkg-")}

        before = lasting()
        with pytest.raises(QgsProcessingException, match=reason):
            wavelet(**settings)
        assert lasting() == before

    return refused


@pytest.fixture
def untraced(planted):
    """An expression may read any layer."""
    layer = point_layer(planted)
    layer.addExpressionField("1", QgsField(table_layer(one=[1]).fields()[0]))
    return layer


def test_a_joined_table_is_an_input(refused, project, planted, tmp_path):
    tags = range(len(planted))
    path = save(table_layer(tag=tags, height=tags), tmp_path / "heights.csv")
    trees, join = point_layer(planted, tag=tags), QgsVectorLayerJoinInfo()
    join.setJoinLayer(project.addMapLayer(QgsVectorLayer(str(path))))
    join.setJoinFieldName("tag")
    join.setTargetFieldName("tag")
    assert trees.addJoin(join)
    refused("overwrite the input", INPUT=trees, PROFILE=str(path))


def test_so_is_what_lies_under_a_virtual_layer(run, refused, project, tmp_path):
    """Even though PointRose wrote it."""
    path = run("simulatepattern", OUTPUT=str(tmp_path / "trees.gpkg"))["OUTPUT"]
    project.addMapLayer(QgsVectorLayer(path, "trees"))
    for source in "?query=SELECT * FROM trees", f"?layer=ogr:{path}:t&query=SELECT * FROM t":
        refused("overwrite", INPUT=QgsVectorLayer(source, "view", "virtual"), FOCI=path)


def test_and_the_raster_under_any_depth_of_vrts(refused, site, tmp_path):
    path = below = write_raster(tmp_path / "soil.tif", np.ones((100, 100)))
    for depth in range(3):
        gdal.BuildVRT(above := str(tmp_path / f"{depth}.vrt"), [below]).FlushCache()
        below = above
    refused("overwrite the input", **site, INTENSITY=below, SCALOGRAM=path)


def test_and_the_table_under_a_geopackages_view(refused, planted, tmp_path):
    path = save(point_layer(planted), tmp_path / "site.gpkg")
    database = ogr.Open(str(path), 1)
    for sql in (
        "CREATE VIEW living AS SELECT fid AS OGC_FID, geom FROM trees",
        "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('living', 'features')",
        "INSERT INTO gpkg_geometry_columns VALUES ('living', 'geom', 'POINT', -1, 0, 0)",
    ):
        database.ExecuteSQL(sql)
    del database
    refused("overwrite the input", INPUT=f"{path}|layername=living", FOCI=table_in(path, "trees"))


@pytest.mark.parametrize(
    ("output", "file"),
    [("ROSE", "r.gpkg"), ("ROSE", "r.shp"), ("PEAKS", "p.csv"), ("SCALOGRAM", "s.tif")],
)
def test_with_untraced_inputs_only_our_own_files_are_replaced(
    wavelet, refused, site, untraced, tmp_path, output, file
):
    target = {output: str(path := tmp_path / file)}
    if output == "SCALOGRAM":
        write_raster(path, np.ones((3, 3)))
    else:
        save(site["INPUT"], path)
    refused("PointRose did not write.*cannot all be traced", INPUT=untraced, **target)
    wavelet(**site, **target)  # with plain inputs, the user's word is enough
    assert (QgsRasterLayer if output == "SCALOGRAM" else QgsVectorLayer)(str(path)).isValid()
    wavelet(INPUT=untraced, **target)


def test_a_result_that_the_user_has_added_to_is_no_longer_ours(
    wavelet, refused, untraced, tmp_path
):
    wavelet(INPUT=untraced, PEAKS=str(path := tmp_path / "p.csv"))
    path.write_text(path.read_text() + "my notes\n")
    refused("did not write", INPUT=untraced, PEAKS=str(path))


def test_tables_of_a_geopackage_are_owned_one_by_one(wavelet, refused, site, untraced, tmp_path):
    path = save(site["INPUT"], tmp_path / "site.gpkg")
    for _ in range(2):
        wavelet(INPUT=untraced, ROSE=table_in(path, "rose"), PEAKS=table_in(path, "peaks"))
    assert set(rows_in(path)) == {"trees", "rose", "peaks", "layer_styles"}
    refused("did not write", INPUT=untraced, ROSE=table_in(path, "trees"))


def test_a_file_of_several_layers_is_never_replaced_whole(wavelet, refused, site, tmp_path):
    path = save(site["INPUT"], tmp_path / "site.gpkg")
    refused("replace all of.*'trees'", **site, SCALOGRAM=str(path))
    save(site["STUDY_AREA"], path, "plot")
    refused("replace all of.*'trees', 'plot'", **site, ROSE=str(path))
    for _ in range(2):
        wavelet(**site, SCALOGRAM=str(tmp_path / "s.gpkg"))
    refused("holds a raster", **site, ROSE=str(tmp_path / "s.gpkg"))


def test_a_namesakes_style_and_side_files_are_its_own(wavelet, refused, site, planted, tmp_path):
    save(point_layer(planted, "EPSG:32630"), tmp_path / "soil.shp")
    assert "without a style" in wavelet(**site, SCALOGRAM=str(tmp_path / "soil.tif")).warnings
    assert not (tmp_path / "soil.qml").exists()  # soil.shp would take it for its own
    (tmp_path / "soil.qml").write_text("mine")
    wavelet(**site, SCALOGRAM=str(tmp_path / "soil.tif"))
    assert (tmp_path / "soil.qml").read_text() == "mine"
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="part of the layer soil"):
        wavelet(INPUT=point_layer(planted, "EPSG:32631"), SCALOGRAM=str(tmp_path / "soil.bil"))
    assert contents(tmp_path) == before


def test_a_style_file_is_replaced_only_with_its_layer(wavelet, site, tmp_path):
    (tmp_path / "s.qml").write_text("mine")
    assert "did not write" in wavelet(**site, SCALOGRAM=str(tmp_path / "s.tif")).warnings
    assert (tmp_path / "s.qml").read_text() == "mine"
    for _ in range(2):
        out = wavelet(**site, SCALOGRAM=str(tmp_path / "t.tif"), REPORT=str(tmp_path / "t.html"))
        assert "style" not in out.warnings
        assert QgsRasterLayer(out["SCALOGRAM"]).renderer().type() == "singlebandpseudocolor"


def test_the_file_that_is_guarded_is_the_one_that_is_written(wavelet, refused, site, tmp_path):
    real = wavelet(**site, FOCI=str(tmp_path / "r.json"))["FOCI"]
    refused("overwrite the input", INPUT=real, ROSE=str(tmp_path / "r.json"))
    refused("overwrite the output", **site, ROSE=str(tmp_path / "r.json"), FOCI=real)


@pytest.mark.parametrize(
    "files",
    [
        {"ROSE": "a.gpkg", "FOCI": "a.gpkg"},
        {"ROSE": "a.gpkg", "FOCI": "a"},
        {"ROSE": "a.gpkg", "SCALOGRAM": "sub/../a.gpkg"},
        {"REPORT": "a.html", "FIGURES": "a.html"},
        {"ROSE": "a.gpkg", "REPORT": "a.gpkg/r.html"},
    ],
)
def test_two_outputs_with_one_path_are_refused_before_the_work(
    refused, site, tmp_path, files, monkeypatch
):
    monkeypatch.delattr("pointrose.algorithms.framework.job.Job.compute")
    refused("overwrite the output", **site, **{k: str(tmp_path / v) for k, v in files.items()})


def test_a_folder_is_not_replaced_by_a_file(refused, site, tmp_path):
    (tmp_path / "r.html").mkdir()
    refused("a folder or a device", **site, REPORT=str(tmp_path / "r.html"))


def test_plain_tables_of_an_sqlite_file_are_tables_too(wavelet, refused, site, tmp_path):
    path = save(site["INPUT"], tmp_path / "site.sqlite")
    (tmp_path / "site.qml").write_text("mine")
    for width in 1, 2:
        targets = {"PROFILE": table_in(path, "My_profile"), "ROSE": table_in(path, "rose")}
        out = wavelet(**site, **targets, SECTOR_WIDTH=width)
        assert QgsVectorLayer(out["PROFILE"]).featureCount() == 180 // width
    assert (tmp_path / "site.qml").read_text() == "mine"
    alone = wavelet(**site, PROFILE=str(tmp_path / "p.sqlite"))["PROFILE"]
    save(site["INPUT"], tmp_path / "p.sqlite")
    refused("replace all of.*'p'", **site, ROSE=alone.partition("|")[0])


def test_files_that_the_user_never_named_are_kept(wavelet, refused, site, tmp_path):
    (tmp_path / "r.dat").write_text("mine")
    refused("needs the file", **site, ROSE=str(tmp_path / "r.tab"))
    targets = {"ROSE": str(tmp_path / "rose.shp"), "FIGURES": str(tmp_path)}
    wavelet(**site, **targets)
    edited = [tmp_path / "rose.qml", min(tmp_path.glob("*.svg"))]
    for file in edited:
        file.write_text("mine")
    assert "has been edited" in wavelet(**site, **targets).warnings
    assert [file.read_text() for file in edited] == ["mine"] * 2
    assert len(list(tmp_path.glob("*-new.svg"))) == 1


@pytest.mark.parametrize("file", ["R.SHP", "T.TAB", "z.gdb"])
def test_odd_endings_are_written_and_replaced(wavelet, site, tmp_path, file):
    if file == "z.gdb" and int(gdal.VersionInfo()) < 3060000:
        pytest.skip("GDAL writes these from 3.6")
    for _ in range(2):
        rose = QgsVectorLayer(wavelet(**site, ROSE=str(tmp_path / file))["ROSE"])
        assert rose.isSpatial()
        assert rose.featureCount() > 180
