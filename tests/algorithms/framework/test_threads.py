"""What lets a run share QGIS with other threads. The desktop's working day shows the whole."""

import threading
from functools import partial

import pytest
from pointrose.tests.algorithms.layers import point_layer
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
    QgsProject,
    QgsRasterLayer,
)


def execute(parameters, context, feedback):
    tool = QgsApplication.processingRegistry().createAlgorithmById("pointrose:finddirection")
    return tool.run({"REPLICATES": 0, **parameters}, context, feedback, {}, False)[0]


def test_a_crs_and_progress_outlive_the_thread_that_asked(planted, tmp_path):
    trees = point_layer(planted, "PROJ:+proj=tmerc +lon_0=3.21 +ellps=GRS80")
    path, seen = str(tmp_path / "s.tif"), {}
    written, loaded = threading.Event(), threading.Event()

    def as_a_model_does():
        try:
            whole = QgsProcessingFeedback()
            step = QgsProcessingMultiStepFeedback(2, whole)
            execute({"INPUT": trees, "SCALOGRAM": path}, QgsProcessingContext(), step)
            seen["progress"] = whole.progress()
        finally:
            written.set()
        loaded.wait(60)

    (worker := threading.Thread(target=as_a_model_does)).start()
    written.wait(60)
    layer = QgsRasterLayer(path)
    loaded.set()
    worker.join()
    threading.Event().wait(0.2)  # Qt's part of the thread ends after Python's
    assert "3.21" in layer.crs().toWkt()
    assert seen["progress"] == 50


def prepared(points, **parameters):
    """As a dialog leaves a run for a worker, with its input named in a project."""
    project, context = QgsProject(), QgsProcessingContext()
    project.addMapLayer(point_layer(points, "EPSG:32630")).setName("trees")
    context.setProject(project)
    tool = QgsApplication.processingRegistry().createAlgorithmById("pointrose:ellipse")
    arguments = {"INPUT": "trees", **parameters}, context, QgsProcessingFeedback()
    assert tool.prepare(*arguments)
    return project, partial(tool.runPrepared, *arguments)


def test_the_project_is_searched_for_layers_only_before_the_run(planted):
    """A search from the worker frees the project's variables while the desktop may read them."""
    project, go = prepared(planted, EXTENT="trees", REPORT="TEMPORARY_OUTPUT")
    project.mapLayersByName("trees")[0].setName("no longer to be found")
    assert go()["N_POINTS"] == len(planted)


def test_a_layer_that_is_removed_while_its_run_waits_is_a_plain_error(planted):
    project, go = prepared(planted)
    project.removeAllMapLayers()
    with pytest.raises(QgsProcessingException, match="Could not load source layer"):
        go()
