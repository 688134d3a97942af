"""Run inside desktop QGIS by test_desktop.py: every dialog is opened, run and photographed."""

import json
import os
import time
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QComboBox

FOLDER = Path(os.environ["POINTROSE_PICTURES"])
project, iface = QgsProject.instance(), qgis.utils.iface


def wait(until, seconds=120):
    end = time.monotonic() + seconds
    while not until() and time.monotonic() < end:
        QgsApplication.processEvents()
        time.sleep(0.01)


def run_dialog(name, **parameters):
    """Returns the layers that the run added, top first, and its log."""
    before, canvas = set(project.mapLayers()), iface.mapCanvas()
    wait(lambda: False, 0.1)
    canvas.zoomToFullExtent()
    dialog = processing.createAlgorithmDialog(f"pointrose:{name}", parameters)
    dialog.resize(1000, 900)
    dialog.show()
    wait(lambda: False, 0.2)
    dialog.grab().save(str(FOLDER / f"{name}-dialog.png"))
    finished = []
    dialog.algorithmFinished.connect(lambda ok, results: finished.append(ok))
    dialog.runButton().click()
    in_background = not finished
    wait(lambda: finished)
    dialog.close()
    wait(lambda: False, 0.1)  # the canvas learns of new layers between events
    iface.layerTreeView().expandAllNodes()
    wait(lambda: False, 0.4)
    wait(lambda: not canvas.isDrawing())
    iface.mainWindow().grab().save(str(FOLDER / f"{name}-canvas.png"))
    added = [n.layer() for n in project.layerTreeRoot().findLayers() if n.layerId() not in before]
    layers = [(a.name(), a.renderer().type() if a.isSpatial() else "table") for a in added]
    seen = all(canvas.extent().contains(a.extent()) for a in added if a.name().startswith("Guides"))
    ok, nodes = finished == [True], [project.layerTreeRoot().findLayer(a.id()) for a in added]
    unlisted = [node.customProperty("legend/title-style") == "hidden" for node in nodes]
    facts = {"layers": layers, "in view": seen, "unlisted": unlisted}
    return added, {"ok": ok, "background": in_background, **facts}


def tables_offered(trees):
    """For each tool that takes points, the layers that its real dropdown lists."""
    tables = []
    for name in "trees.csv", "trees.xlsx":
        columns = {"INPUT": trees, "OUTPUT": str(FOLDER / name)}
        processing.run("native:dropgeometries", columns)
        tables.append(project.addMapLayer(QgsVectorLayer(columns["OUTPUT"], name)))
    offered = {}
    for algorithm in QgsApplication.processingRegistry().providerById("pointrose").algorithms():
        if algorithm.parameterDefinition("X_FIELD"):
            dialog = processing.createAlgorithmDialog(algorithm.id())
            box = dialog.mainWidget().wrappers["INPUT"].wrappedWidget().findChild(QComboBox)
            offered[algorithm.name()] = [box.itemText(row) for row in range(box.count())]
            dialog.close()
    project.removeMapLayers([table.id() for table in tables])
    return offered


def run_batch(trees):
    """Two rows, each with a report. Gives what the Results Viewer then lists."""
    from processing.core.ProcessingResults import resultsList
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pointrose:quadratcounts")
    dialog, before = BatchAlgorithmDialog(algorithm, iface.mainWindow()), len(resultsList.results)
    panel = dialog.mainWidget()
    panel.addRow()
    for row in range(2):
        values = {"INPUT": trees.id(), "REPORT": str(FOLDER / f"batch{row}.html")}
        for definition in algorithm.destinationParameterDefinitions():
            widget = panel.tblParameters.cellWidget(
                row + 1, panel.parameter_to_column[definition.name()]
            )
            widget.setValue(values.get(definition.name(), ""))
        panel.wrappers[row][0].setParameterValue(
            values["INPUT"], panel.context_generator.processingContext()
        )
    dialog.runAlgorithm()
    wait(lambda: len(resultsList.results) >= before + 2, 30)  # newer QGIS runs them as tasks
    dialog.close()
    return [Path(result.filename).name for result in resultsList.results[before:]]


def drive():
    qgis.utils.loadPlugin("pointrose")
    qgis.utils.startPlugin("pointrose")
    iface.mainWindow().resize(1300, 850)
    area = QgsVectorLayer(os.environ["POINTROSE_PLOT"], "plot")
    area.renderer().symbol().setColor(type(area.renderer().symbol().color())("#f4f1e8"))
    project.addMapLayer(area)
    rows = {"PROCESS": 3, "N_POINTS": 900, "N_GROUPS": 9, "SPREAD": 3, "DIRECTION": 30, "NOISE": 35}
    (trees,), seen = run_dialog("simulatepattern", STUDY_AREA=area, **rows)
    results, site = {"simulatepattern": seen}, {"INPUT": trees, "STUDY_AREA": area}

    line = QgsVectorLayer("LineString?crs=EPSG:32630", "line", "memory")
    feature = qgis.core.QgsFeature()
    feature.setGeometry(
        qgis.core.QgsGeometry.fromWkt("LineString (500150 4700025, 500070 4700165)")
    )
    line.dataProvider().addFeature(feature)
    files = {"OUTPUT": str(FOLDER / "belt.gpkg"), "TRANSECT": line, "CELL_SIZE": 2, "WIDTH": 40}
    processing.run("pointrose:quadratcounts", {**site, **files})
    processing.run("pointrose:quadratcounts", {**site, "COUNTS": str(FOLDER / "counts.tif")})
    belt = {"INPUT": files["OUTPUT"], "FIELD": "count"}
    runs = {
        **dict.fromkeys(["finddirection", "directionmap"], site),
        **dict.fromkeys(["angularwavelet", "directionalscalogram", "spectralanalysis"], site),
        **dict.fromkeys(["scalewisevariance", "quadratcounts", "gridvariance"], site),
        "dispersalmodel": {**site, "MODEL": 1},
        "sadie": {**site, "CELL_SIZE": 25},
        **dict.fromkeys(["transectvariance", "transectwavelet", "transectspectrum"], belt),
        "multiscaleordination": {**belt, "FIELDS": ["count", "quadrat"]},
        "sadieassociation": {**belt, "SECOND_FIELD": "quadrat"},
        "pairedquadratfrequency": {"RASTER": str(FOLDER / "counts.tif")},
    }
    for name, parameters in runs.items():
        added, results[name] = run_dialog(name, **parameters)
        project.removeMapLayers([layer.id() for layer in added])
    return {**results, "offered": tables_offered(trees), "batch": run_batch(trees)}


def main():
    try:
        results = drive()
    except Exception:
        results = {"error": traceback.format_exc()}
    (FOLDER / "results.json").write_text(json.dumps(results))
    os._exit(0)


QTimer.singleShot(0, main)
