"""Run inside desktop QGIS by test_dialogs.py: every dialog is opened, run and photographed."""

import sys
from pathlib import Path
from types import ModuleType
from unittest.mock import patch

import processing
import qgis.core
from pointrose.core.drawing.canvas import Drawing
from pointrose.tests.algorithms.desktop import driving
from pointrose.tests.algorithms.desktop.driving import FOLDER, iface, pause, project, wait
from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox, QDockWidget, QGroupBox, QPushButton, QTextEdit


def run_dialog(name, **parameters):
    """Returns the layers that the run added, top first, and its log."""
    before, canvas = set(project.mapLayers()), iface.mapCanvas()
    pause(0.1)
    canvas.zoomToFullExtent()
    dialog = driving.Dialog(f"pointrose:{name}", parameters)
    pause(0.2)
    dialog.window.grab().save(str(FOLDER / f"{name}-dialog.png"))
    wrappers = dialog.window.mainWidget().wrappers.items()
    shown = (w.parameterDefinition() for _, w in wrappers if w.wrappedWidget().isVisible())
    listed = [each.name() for each in shown if each.isDestination()]
    in_background = dialog.start().outcome is None
    ok = dialog.finish()
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    pause(0.1)  # the canvas learns of new layers between events
    iface.layerTreeView().expandAllNodes()
    pause(0.4)
    wait(lambda: not canvas.isDrawing())
    iface.mainWindow().grab().save(str(FOLDER / f"{name}-canvas.png"))
    added = [n.layer() for n in project.layerTreeRoot().findLayers() if n.layerId() not in before]
    layers = [(a.name(), a.renderer().type() if a.isSpatial() else "table") for a in added]
    seen = all(canvas.extent().contains(a.extent()) for a in added if a.name().startswith("Guides"))
    nodes = [project.layerTreeRoot().findLayer(a.id()) for a in added]
    unlisted = [node.customProperty("legend/title-style") == "hidden" for node in nodes]
    facts = {"layers": layers, "in view": seen, "unlisted": unlisted, "listed": listed}
    facts["groups"] = sorted({node.parent().name() for node in nodes})
    facts["messages"] = [
        (item.title(), item.text(), [button.text() for button in item.findChildren(QPushButton)])
        for item in iface.messageBar().items()
        if item.objectName()
    ]
    boxes = iface.messageBar().currentItem().findChildren(QTextEdit) if facts["messages"] else []
    facts["clipped"] = any(box.verticalScrollBar().maximum() for box in boxes)
    return added, {"ok": ok, "background": in_background, **facts}


def reruns(site):
    """The groups, and which are on, after a run, its repeat, one that reads it, and one beside."""
    states, few = [], {**site, "REPLICATES": 0, "REPORT": None}

    def run(name, **parameters):
        added = run_dialog(name, **{**few, **parameters})[0]
        states.append({g.name(): g.isVisible() for g in project.layerTreeRoot().findGroups()})
        return added

    run("spectralanalysis")
    run("spectralanalysis", FOLDER=str(FOLDER / "saved"))
    run("spectralanalysis", FOLDER=str(FOLDER / "saved"), ROSE_PLACE=3)
    run("sadie", INPUT=run("quadratcounts")[0])
    return states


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


def as_in_qgis_4():
    """Whether the single outputs are folded away if the dialog's class has its newer name."""
    from processing.gui import AlgorithmDialog as old

    new = ModuleType("processing.gui.algorithm_widget")
    new.AlgorithmWidget = type("AlgorithmWidget", (old.AlgorithmDialog,), {})
    with patch.dict(sys.modules, {new.__name__: new, old.__name__: None}):
        algorithm = QgsApplication.processingRegistry().algorithmById("pointrose:finddirection")
        dialog = algorithm.createCustomParametersWidget(None)
    boxes = [box.title() for box in dialog.findChildren(QGroupBox)]
    return type(dialog) is new.AlgorithmWidget and "Single outputs" in boxes


def run_batch(trees):
    """Two rows, each with a report. Gives what the Results Viewer then lists."""
    from processing.core.ProcessingResults import resultsList

    before = len(resultsList.results)
    rows = [{"INPUT": trees.id(), "REPORT": str(FOLDER / f"batch{row}.html")} for row in range(2)]
    driving.run_batch(
        "pointrose:quadratcounts", rows, lambda: len(resultsList.results) >= before + 2
    )
    return [Path(result.filename).name for result in resultsList.results[before:]]


def drive():
    area = QgsVectorLayer(str(driving.EXAMPLES / "plot.geojson"), "plot")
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
    adults = {"STUDY_AREA": area, "N_POINTS": 20, "OUTPUT": str(FOLDER / "adults.gpkg")}
    processing.run("pointrose:simulatepattern", adults)
    quadrats = {"OUTPUT": str(FOLDER / "middles.gpkg")}
    grid = processing.run("pointrose:quadratcounts", {**site, "OUTPUT": "TEMPORARY_OUTPUT"})
    processing.run("native:centroids", {"INPUT": grid["OUTPUT"], **quadrats})
    belt = {"INPUT": files["OUTPUT"], "FIELD": "count"}
    runs = {
        **dict.fromkeys(["finddirection", "directionmap", "tracelines"], site),
        "testdirection": {**site, "BEARING": 60},
        "whichside": {**site, "SOURCES": adults["OUTPUT"]},
        "featuredirections": {"INPUT": files["OUTPUT"]},
        **dict.fromkeys(["ellipse", "ripley"], site),
        "valuedirection": {"INPUT": quadrats["OUTPUT"], "VALUE_FIELD": "quadrat"},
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
        few = {} if name == "finddirection" else {"REPLICATES": 19}
        added, results[name] = run_dialog(name, **parameters, **few)
        Drawing.png = lambda _: b""  # the first report has shown that figures are painted here
        Drawing.save = lambda _, paths: [path.touch() for path in paths]
        project.removeMapLayers([layer.id() for layer in added])
        project.layerTreeRoot().removeChildrenGroupWithoutLayers()
    return {
        **results,
        "reruns": reruns(site),
        "offered": tables_offered(trees),
        "renamed": as_in_qgis_4(),
        "batch": run_batch(trees),
    }


driving.start(drive)
