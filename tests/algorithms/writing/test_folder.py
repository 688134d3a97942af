"""FOLDER, the main figure, the paragraphs and the fields' aliases."""

import re
from pathlib import Path

import numpy as np
import pytest
from pointrose.core.drawing.canvas import Drawing
from pointrose.scripts.render_map import render
from pointrose.tests.algorithms.layers import pixels, point_layer
from pointrose.tests.algorithms.tour import tour
from qgis.core import (
    QgsApplication,
    QgsLayerDefinition,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

DIRECTION_TOOLS = ["finddirection", "directionmap", "tracelines", "testdirection", "whichside"]
DIRECTION_TOOLS += ["angularwavelet", "directionalscalogram", "spectralanalysis"]


def opened(definition):
    project = QgsProject()
    assert QgsLayerDefinition.loadLayerDefinition(
        str(definition), project, project.layerTreeRoot()
    )[0]
    return project


def test_dialogs_lead_with_the_folder_and_the_report_and_keep_roses_off_the_data():
    for algorithm in QgsApplication.processingRegistry().providerById("pointrose").algorithms():
        if hasattr(algorithm, "ID") and algorithm.parameterDefinition("REPORT"):
            names = [d.name() for d in algorithm.destinationParameterDefinitions()]
            assert names[:2] == ["FOLDER", "REPORT"]
            place = algorithm.parameterDefinition("ROSE_PLACE")
            assert place is None or place.defaultValueForGui() == 1


@pytest.mark.painted
@pytest.mark.parametrize("name", DIRECTION_TOOLS)
def test_a_direction_tool_saves_everything_with_one_main_figure(
    name, run, planted, tmp_path, monkeypatch
):
    save = Drawing.save
    monkeypatch.setattr(
        Drawing,
        "save",
        lambda d, paths: save(d, paths) if d.for_print else [p.touch() for p in paths],
    )
    monkeypatch.setattr(Drawing, "png", lambda _: b"")
    folder = tmp_path / "Ann's results"
    out = run(name, FOLDER=str(folder), REPLICATES=19, **tour(planted, tmp_path)[name])
    assert out["FOLDER"] == str(folder)
    (database,), (figures,) = folder.glob("*.gpkg"), folder.glob("*-figures")
    algorithm = QgsApplication.processingRegistry().algorithmById(f"pointrose:{name}")
    for output in algorithm.destinationParameterDefinitions():
        if output.type() == "sink" and output.createByDefault():
            layer = QgsVectorLayer(f"{database}|layername={output.name().lower()}")
            assert not layer.isSpatial() or layer.renderer().type() == "RuleRenderer"
            assert [f.name() for f in layer.fields() if not f.alias()] == ["fid"]
    (main,) = figures.glob("*main*.svg")
    assert main.with_suffix(".pdf").exists()
    assert not [path for path in figures.iterdir() if re.search(r"-\d\d-", path.name)]
    drawing = main.read_text(encoding="utf-8")
    assert float(re.search(r'width="([\d.]+)pt"', drawing)[1]) == pytest.approx(174 / 25.4 * 72)
    assert all(f">{text}<" in drawing for text in ("(a)", "(b)", "(c)", "N", "20 map units"))
    results, methods = re.findall(r"to paste</h2>\n<p>(.*?)</p>", out.html())
    assert results.startswith("We analysed 500 points in a study area of 10,000 square map units.")
    assert "p = " in results or "p &lt; " in results
    assert "Azimuths are in degrees clockwise from grid north." in methods
    assert "anticlockwise" not in drawing


def test_moved_and_reopened_it_looks_the_same(run, site, tmp_path):
    shown = "ROSE GUIDES FOCI SCALOGRAM"
    live = run("finddirection", shown, **site, REPLICATES=19)
    for _ in range(2):  # the second run replaces the first
        run("finddirection", "ROSE", **site, REPLICATES=19, FOLDER=str(tmp_path / "first"))
    (definition,) = (tmp_path / "first").rename(tmp_path / "moved").glob("*.qlr")
    project = opened(definition)
    (group,) = project.layerTreeRoot().children()
    assert group.name() == "Find direction: layer"
    assert all(layer.isValid() for layer in project.mapLayers().values())
    layers = [layer for layer in group.checkedLayers() if layer.isSpatial()]
    before = [*map(live.layer, shown.split()[:3]), QgsRasterLayer(live["SCALOGRAM"])]
    now, then = (pixels(render(each[::-1], 600)).astype(int) for each in (layers, before))
    assert (then < 200).mean() > 0.02
    assert (np.abs(now - then) > 40).mean() < 1e-4


def test_the_other_tools_save_their_layers_too(run, planted, tmp_path):
    inputs = tour(planted, tmp_path)
    for name in sorted(set(inputs) - {*DIRECTION_TOOLS, "simulatepattern"}):
        run(name, FOLDER=str(tmp_path / "all"), REPLICATES=0, **inputs[name])
        (definition,) = tmp_path.glob(f"all/{name}-*.qlr")
        layers = (project := opened(definition)).mapLayers().values()
        assert all(layer.isValid() for layer in layers)
        fields = (f for layer in layers if hasattr(layer, "fields") for f in layer.fields())
        assert {field.name() for field in fields if not field.alias()} <= {"fid", "a", "b"}, name
        assert project.count()


def test_an_output_with_a_file_of_its_own_goes_there(run, site, tmp_path):
    own = {"OUTPUT": str(tmp_path / "quadrats.gpkg"), "REPORT": str(tmp_path / "mine.html")}
    out = run("quadratcounts", **site, **own, FOLDER=str(tmp_path / "all"))
    assert out["OUTPUT"] == own["OUTPUT"]
    assert "layername=dispersion" in out["DISPERSION"]
    assert Path(tmp_path, "all", "quadratcounts-layer.html").read_text("utf-8") == out.html()


def test_a_run_that_fails_leaves_no_folder(run, tmp_path):
    with pytest.raises(QgsProcessingException, match="Too few points"):
        run("finddirection", INPUT=point_layer(np.eye(2)), FOLDER=str(tmp_path / "a" / "b"))
    assert not list(tmp_path.iterdir())


def test_the_methods_name_the_statistic_that_gave_the_result_and_cite_no_other(run, rng):
    clumps = np.repeat(rng.uniform(0, 9e4, (40, 2)), 10, axis=0) + rng.normal(
        0, (3e3, 1e3), (400, 2)
    )
    trees = point_layer(clumps + np.array([4.5e5, 5e6]), "EPSG:32633")
    page = run("finddirection", "REPORT", INPUT=trees, REPLICATES=19).html()
    results, methods = re.findall(r"to paste</h2>\n<p>(.*?)</p>", page)
    assert re.search(r"400 points in an area of about [\d,]+ km²", results)
    assert re.search(r"at distances of [\d.]+ to [\d.]+ km \(p = 0.05; 95% intervals", results)
    assert "The result came from the mean axis of the pairs" in methods
    assert "fitted by Whittle likelihood" in methods
    assert "Rosenberg" not in methods
