"""A rerun while the last result is open, under Windows' rule for open files."""

import threading

import pytest
from pointrose.algorithms.framework.job import Job
from pointrose.tests.algorithms.saving.disk import contents
from pointrose.tests.locks import open_in_another_program
from qgis.core import (
    QgsApplication,
    QgsLayerDefinition,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

pytestmark = pytest.mark.usefixtures("windows")


@pytest.fixture
def project():
    yield (project := QgsProject())
    project.clear()


@pytest.fixture
def never_computes(monkeypatch):
    return lambda: monkeypatch.setattr(Job, "compute", lambda *_, **__: pytest.fail("it computed"))


def count(layer):
    return sum(1 for _ in layer.getFeatures())


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv", "geojson"])
def test_a_loaded_layer_shows_the_new_result_and_keeps_its_look(run, project, tmp_path, suffix):
    path = str(tmp_path / f"points.{suffix}")
    run("simulatepattern", N_POINTS=30, OUTPUT=path)
    layers = project.addMapLayers([QgsVectorLayer(path, name) for name in ("mine", "again")])
    layers[0].setOpacity(0.25)
    assert count(layers[0]) == 30
    run("simulatepattern", project=project, N_POINTS=70, OUTPUT=path)
    assert [(each.source(), count(each)) for each in layers] == [(path, 70)] * 2
    assert layers[0].name() == "mine"
    assert suffix == "csv" or layers[0].opacity() == 0.25


def test_so_does_a_raster_when_the_run_is_in_the_background(run, site, project, tmp_path):
    settings = {**site, "COUNTS": str(tmp_path / "counts.tif")}
    run("quadratcounts", **settings, CELL_SIZE=10)
    layer = project.addMapLayer(QgsRasterLayer(settings["COUNTS"]))
    rerun = {"project": project, **settings, "CELL_SIZE": 5}
    (thread := threading.Thread(target=lambda: run("quadratcounts", **rerun).clear())).start()
    while thread.is_alive():
        QgsApplication.processEvents()
    assert (layer.width(), layer.renderer().type()) == (20, "singlebandpseudocolor")


def test_a_script_may_have_opened_it_in_its_context(tmp_path):
    import processing

    context, path = QgsProcessingContext(), str(tmp_path / "points.shp")
    for number in 30, 70:
        settings = {"N_POINTS": number, "OUTPUT": path}
        processing.run("pointrose:simulatepattern", settings, context=context)
        copy = {"INPUT": path, "OUTPUT": "memory:"}
        assert count(processing.run("native:centroids", copy, context=context)["OUTPUT"]) == number


def test_a_whole_folder_is_replaced_under_its_loaded_layers(run, site, project, tmp_path):
    settings = {**site, "COUNTS": "TEMPORARY_OUTPUT", "FOLDER": str(tmp_path)}
    run("quadratcounts", **settings)
    (file,) = tmp_path.glob("*.qlr")
    QgsLayerDefinition.loadLayerDefinition(str(file), project, project.layerTreeRoot())
    before = {layer.name() for layer in project.mapLayers().values()}
    run("quadratcounts", project=project, **settings, DISPERSION=str(tmp_path / "own.csv"))
    assert all(layer.isValid() for layer in project.mapLayers().values())
    (dropped,) = before - {layer.name() for layer in project.mapLayers().values()}
    assert "dispersion" in dropped.lower()
    assert not list(tmp_path.rglob(".pointrose-*"))


@pytest.mark.parametrize("file", ["*.html", "*.tif", "*-figures/*.pdf"])
def test_another_program_is_named_before_the_work(run, site, tmp_path, never_computes, file):
    settings = {**site, "COUNTS": "TEMPORARY_OUTPUT", "FOLDER": str(tmp_path)}
    run("quadratcounts", **settings)
    before, path = contents(tmp_path), next(tmp_path.glob(file))
    never_computes()
    refusal = pytest.raises(QgsProcessingException, match=f"{path.name} is open in another program")
    with open_in_another_program(path), refusal:
        run("quadratcounts", **settings)
    assert contents(tmp_path) == before


def test_the_layer_comes_back_when_the_run_is_refused(run, project, tmp_path, never_computes):
    path = str(tmp_path / "points.shp")
    run("simulatepattern", N_POINTS=30, OUTPUT=path)
    layer = project.addMapLayer(QgsVectorLayer(path, "mine"))
    never_computes()
    with open_in_another_program(path), pytest.raises(QgsProcessingException, match="another"):
        run("simulatepattern", project=project, OUTPUT=path)
    assert count(layer) == 30
    layer.startEditing()
    with pytest.raises(QgsProcessingException, match="'mine' is being edited"):
        run("simulatepattern", project=project, OUTPUT=path)
    assert layer.isEditable()


def test_a_file_that_is_opened_during_the_run_leaves_the_folder_whole(
    run, site, tmp_path, monkeypatch
):
    settings = {**site, "COUNTS": "TEMPORARY_OUTPUT", "FOLDER": str(tmp_path)}
    run("quadratcounts", **settings)
    before, compute, streams = contents(tmp_path), Job.compute, []

    def opening(*args, **keywords):
        streams.append(next(tmp_path.glob("*.html")).open("rb"))
        return compute(*args, **keywords)

    monkeypatch.setattr(Job, "compute", opening)
    with pytest.raises(QgsProcessingException, match="open in another program"):
        run("quadratcounts", **settings, CELL_SIZE=4)
    assert contents(tmp_path) == before
    for stream in streams:
        stream.close()
