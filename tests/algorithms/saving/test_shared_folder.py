"""One FOLDER for many runs: only a rerun replaces anything."""

import pytest
from pointrose.tests.algorithms.layers import layer_of, point_layer
from pointrose.tests.algorithms.saving.disk import contents, rows_in, save
from pointrose.tests.algorithms.writing.test_folder import opened
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)


@pytest.fixture
def into(run, tmp_path):
    def into(tool="quadratcounts", outputs="", folder="results", **parameters):
        return run(tool, outputs, FOLDER=str(tmp_path / folder), REPLICATES=0, **parameters)

    return into


@pytest.fixture
def trees(planted):
    return point_layer(planted, "EPSG:32633", species=["oak", "ash"] * 250)


def reports(tmp_path):
    return sorted(file.stem for file in tmp_path.glob("results/*.html"))


@pytest.mark.parametrize(
    ("files", "names"),
    [
        (["block_1_2_1.shp", "block_1_2_2.shp"], ["block-1-2-1", "block-1-2-2"]),
        (["2023/trees.gpkg", "2024/trees.gpkg"], ["trees", "trees-2024"]),
        (["trees.shp", "trees.geojson"], ["trees", "trees-geojson"]),
    ],
)
def test_other_files_keep_their_results(into, trees, tmp_path, files, names):
    first, second = (str(save(trees, tmp_path / file)) for file in files)
    assert "replaces" not in into(INPUT=first).warnings
    before = contents(tmp_path / "results")
    assert "replaces" not in into(INPUT=second).warnings
    assert before.items() <= contents(tmp_path / "results").items()
    assert "replaces the files named quadratcounts-" in into(INPUT=second).warnings
    assert before.items() <= contents(tmp_path / "results").items()
    assert reports(tmp_path) == [f"quadratcounts-{name}" for name in names]


def test_so_do_other_filters_selections_and_temporary_layers(into, trees, planted, tmp_path):
    project = QgsProject()
    layer = project.addMapLayer(QgsVectorLayer(str(save(trees, tmp_path / "trees.gpkg")), "trees"))
    for some in slice(None), slice(1, None):  # and then the second of each again
        for kind in ("oak", "ash")[some]:
            layer.setSubsetString(f"species = '{kind}'")
            into(INPUT=layer)
        layer.setSubsetString("")
        for rows in (range(1, 200), range(200, 400))[some]:
            layer.selectByIds(list(rows))
            into(INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), True), project=project)
        for points in (planted[:200], planted[200:])[some]:
            into(INPUT=point_layer(points))
    names = "layer", "layer-2", "trees", "trees-ash", "trees-selected", "trees-selected-2"
    assert reports(tmp_path) == [f"quadratcounts-{name}" for name in names]


def test_and_other_references(into, site, planted, tmp_path):
    line = layer_of("LineString", ["LineString (0 0, 100 60)"], name="faults")
    site["INPUT"] = point_layer(planted[:60])
    for reference in {"BEARING": 30}, {"BEARING": 60}, {"LINES": line}:
        into("testdirection", **site, **reference)
    assert reports(tmp_path) == [f"testdirection-layer{end}" for end in ("", "-60", "-faults")]


def test_a_dialog_and_a_script_name_one_table_differently(into, trees, tmp_path):
    path = save(trees, tmp_path / "trees.gpkg")
    into(INPUT=str(path))
    assert "replaces" in into(INPUT=QgsVectorLayer(f"{path}|layername=trees", "Mine")).warnings


def test_a_rerun_leaves_nothing_of_the_older_run_but_what_is_the_users(into, site, tmp_path):
    def listing(folder):
        (database,) = (tmp_path / folder).glob("*.gpkg")
        files = {file.relative_to(tmp_path / folder) for file in contents(tmp_path / folder)}
        tables = rows_in(database)
        return {*map(str, files), *tables}, len(tables["layer_styles"])

    into(outputs="COUNTS", **site)
    first = listing("results")
    save(site["INPUT"], next(tmp_path.glob("results/*.gpkg")), "mine")
    (next(tmp_path.glob("results/*-figures")) / "quadratcounts-mine.svg").touch()
    for folder in "results", "fresh":
        into(folder=folder, **site, DISPERSION=str(tmp_path / "own.csv"))
    (names, styles), (fresh, fresh_styles) = listing("results"), listing("fresh")
    assert {"dispersion", "quadratcounts-layer-counts.tif"} < first[0] - names
    assert names - fresh == {"mine", "quadratcounts-layer-figures/quadratcounts-mine.svg"}
    assert (fresh - names, styles) == (set(), fresh_styles)


def test_a_rerun_that_fails_keeps_the_older_run_and_its_name(into, site, tmp_path):
    into(**site)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException):
        into(**site, CELL_SIZE=1e-9)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("folder", ["field%20work", "été (2) 100% #1 & co"])
def test_any_name_of_a_folder_will_do(into, site, tmp_path, folder):
    for _ in range(2):
        out = into(outputs="COUNTS", folder=folder, **site)
    assert [each.name for each in tmp_path.iterdir()] == [folder]
    assert out.layer("OUTPUT").featureCount()
    project = opened(next((tmp_path / folder).glob("*.qlr")))
    assert project.count() == 3
    assert all(layer.isValid() for layer in project.mapLayers().values())
