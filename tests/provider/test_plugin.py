"""Loading and unloading, each in a Python of its own."""

import json
import os
import subprocess
import sys

import pytest

pytest.importorskip("qgis.core", reason="these tests run in QGIS")

RELOAD = """
import json, os, sys, types
import qgis.utils
from qgis.core import *

application = QgsApplication([], False, sys.argv[1])
application.initQgis()
qgis.utils.plugin_paths = [sys.argv[1]]
sys.path.insert(0, sys.argv[1])
qgis.utils.updateAvailablePlugins()

def run(**parameters):
    algorithm = application.processingRegistry().createAlgorithmById("pointrose:angularwavelet")
    feedback = QgsProcessingFeedback()
    algorithm.run({"INPUT": sys.argv[2], **parameters}, QgsProcessingContext(), feedback)
    return feedback.textLog()

def start():
    assert qgis.utils.loadPlugin("rose_copy") and qgis.utils.startProcessingPlugin("rose_copy")

start()
run(REPLICATES=19, ROSE="memory:", REPORT=sys.argv[1] + "/report.html")
loaded = [name for name in sys.modules if name.startswith("rose_copy")]
assert qgis.utils.unloadPlugin("rose_copy")
left = [name for name in sys.modules if name.startswith("rose_copy")]
for name in ("core.direction", "core.inference"):  # as version 1.0.0 leaves them
    sys.modules[f"rose_copy.{name}"] = types.ModuleType("stale")
start()
print(json.dumps([loaded, left, run(SECTOR_WIDTH=7)]), flush=True)
os._exit(0)
"""


def test_loading_the_provider_imports_no_scientific_library():
    code = (
        "import sys, qgis.core, pointrose; before = set(sys.modules); "
        "pointrose.classFactory(None); added = set(sys.modules) - before; "
        "print(sorted({'scipy', 'shapely', 'numba', 'pyproj', 'matplotlib'} & added))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_unloading_leaves_no_module_and_the_next_version_runs_alone(root, tmp_path, rng):
    (tmp_path / "rose_copy").symlink_to(root)
    points = "".join(f"{x},{y}\n" for x, y in rng.random((100, 2)))
    (tmp_path / "trees.csv").write_text(f"x,y\n{points}")
    command = [sys.executable, "-c", RELOAD, tmp_path, tmp_path / "trees.csv"]
    environment = {**os.environ, "POINTROSE_NO_NUMBA": "1"}
    loaded, left, log = json.loads(subprocess.check_output(command, env=environment))
    assert "rose_copy.core.direction" in loaded
    assert left == []
    assert "The sector width is 7 degrees" in log
    assert "Traceback" not in log
