"""Real QGIS, started once, with a throwaway profile."""

import gc
import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("qgis.core", reason="these tests run in QGIS")

import pointrose
from pointrose.core.area import study_area
from pointrose.core.area.crossings import crossing_table
from pointrose.core.drawing import canvas
from pointrose.core.drawing.canvas import Drawing
from pointrose.core.patterns import simulate, swaths
from pointrose.tests.algorithms.layers import point_layer, polygon_layer
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from shapely.geometry import box


@pytest.fixture(scope="session", autouse=True)
def qgis(tmp_path_factory):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    application = QgsApplication([], False, str(tmp_path_factory.mktemp("profile")))
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = pointrose.classFactory(None)
    plugin.initProcessing()
    yield application
    plugin.unload()
    # A layer that outlives GDAL's drivers crashes as it closes.
    for layer in [each for each in gc.get_objects() if type(each) is QgsVectorLayer]:
        if not sip.isdeleted(layer) and sip.ispyowned(layer):
            sip.delete(layer)
    application.exitQgis()


TABLES = {}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.notes, self.steps, self.stages = [], [], [], []
        self.progressChanged.connect(self.steps.append)

    def setProgressText(self, text):
        self.stages.append(text)

    def pushInfo(self, text):
        self.notes.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


class Results(dict):
    """An algorithm's outputs, with its warnings as one text."""

    def layer(self, name):
        return QgsProcessingUtils.mapLayerFromString(self[name], self.context)

    def column(self, name, field):
        """A field's values, with NULL as NaN."""
        values = [feature[field] for feature in self.layer(name).getFeatures()]
        return np.array([v if isinstance(v, (int, float, str)) else np.nan for v in values])

    def html(self):
        return Path(self["REPORT"]).read_text(encoding="utf-8")


@pytest.fixture
def log():
    return Log()


@pytest.fixture(autouse=True)
def _unpainted(request, monkeypatch):
    """Painting figures takes most of a small run. Unless a test is marked, they are only built.

    Their texts are checked for fonts only by the tests of names.
    """

    def png(drawing):
        drawing._figure(7, drawing.height)
        return b""

    if not request.node.get_closest_marker("painted"):
        if request.path.name != "test_names.py":
            monkeypatch.setattr(canvas, "tidy_texts", lambda _: [])
        monkeypatch.setattr(Drawing, "png", png)
        monkeypatch.setattr(Drawing, "save", lambda _, paths: [p.write_text("-") for p in paths])


@pytest.fixture(autouse=True)
def _outlines_tabulated_once(monkeypatch):
    """Hundreds of runs have the same small outline, whose table of crossings is slow to make."""

    def remembered(edges, directions, progress, cast):
        if len(edges) > 30:
            return crossing_table(edges, directions, progress, cast)
        if (key := (edges.tobytes(), len(directions), cast)) not in TABLES:
            TABLES[key] = crossing_table(edges, directions, progress, cast)
        return TABLES[key]

    monkeypatch.setattr(sys.modules[study_area.__module__], "crossing_table", remembered)


@pytest.fixture
def run():
    """Run an algorithm through Processing, with no project. `outputs` names temporary ones."""
    import processing

    def run(name, outputs="", feedback=None, project=None, **parameters):
        context, log = QgsProcessingContext(), feedback or Log()
        if project:
            context.setProject(project)
        parameters.update(dict.fromkeys(outputs.split(), "TEMPORARY_OUTPUT"))
        results = Results(
            processing.run(
                f"pointrose:{name}",
                parameters,
                context=context,
                feedback=log,
                is_child_algorithm=True,
            )
        )
        results.context, results.warnings = context, "\n".join(log.warnings)
        return results

    return run


@pytest.fixture(scope="session")
def qgis_process(root, tmp_path_factory):
    """Run an algorithm through the real command, and return its results and log."""
    profile = str(tmp_path_factory.mktemp("process"))

    def qgis_process(name, environment=(), **parameters):
        arguments = [f"{key}={value}" for key, value in parameters.items()]
        done = subprocess.run(
            [root / "scripts" / "qgis-process", "--json", "run", name, "--", *arguments],
            env={**os.environ, "POINTROSE_PROFILE": profile, **dict(environment)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        answer = json.loads(done.stdout)
        return answer["results"], json.dumps(answer.get("log"))

    return qgis_process


@pytest.fixture(scope="session")
def planted():
    """Rows at 30 degrees in a 100 by 100 plot."""
    rows = partial(swaths, lines=7, direction=30, spread=1, evenly=True)
    plot = study_area(box(0, 0, 100, 100))
    return simulate(rows, plot, 500, np.random.default_rng(0), noise=0.2)


@pytest.fixture
def site(planted):
    return {"INPUT": point_layer(planted), "STUDY_AREA": polygon_layer(box(0, 0, 100, 100))}
