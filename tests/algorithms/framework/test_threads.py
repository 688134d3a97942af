"""What lets a run share QGIS with other threads. The desktop's working day shows the whole."""

import threading

from pointrose.tests.algorithms.layers import point_layer
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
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
