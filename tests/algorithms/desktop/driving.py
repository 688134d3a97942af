"""Working the real desktop from a script that runs inside it."""

import json
import os
import time
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

FOLDER = Path(os.environ["POINTROSE_PICTURES"])
EXAMPLES = Path(os.environ["POINTROSE_EXAMPLES"])
project, iface = QgsProject.instance(), qgis.utils.iface


def wait(until, seconds=120):
    end = time.monotonic() + seconds
    while not until() and time.monotonic() < end:
        QgsApplication.processEvents()
        time.sleep(0.01)


def pause(seconds):
    wait(lambda: False, seconds)


class Dialog:
    def __init__(self, algorithm, parameters):
        self.window, self.outcome = processing.createAlgorithmDialog(algorithm, parameters), None
        self.window.algorithmFinished.connect(self._finished)
        self.window.resize(1000, 900)
        self.window.show()

    def _finished(self, ok, results):
        self.outcome = ok

    def start(self):
        self.window.runButton().click()
        return self

    def finish(self):
        """Whether the run succeeded."""
        wait(lambda: self.outcome is not None)
        self.window.close()
        return bool(self.outcome)


def run_batch(name, rows, done):
    """Each row gives some parameters. Newer QGIS runs them as tasks, so this waits until `done`."""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(name)
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    panel = dialog.mainWidget()
    for row, values in enumerate(rows):
        if row:
            panel.addRow()
        for definition in algorithm.destinationParameterDefinitions():
            column = panel.parameter_to_column[definition.name()]
            widget = panel.tblParameters.cellWidget(row + 1, column)
            widget.setValue(values.get(definition.name(), ""))
        for wrapper in filter(None, panel.wrappers[row]):
            if (key := wrapper.parameterDefinition().name()) in values:
                wrapper.setParameterValue(values[key], panel.context_generator.processingContext())
    dialog.runAlgorithm()
    tasks = QgsApplication.taskManager().activeTasks
    wait(lambda: done() and not any(t.inherits("QgsProcessingAlgRunnerTask") for t in tasks()), 30)
    pause(0.1)
    if not sip.isdeleted(dialog):  # newer QGIS deletes one that was never shown
        dialog.close()


def start(drive):
    """Call `drive` once the desktop is up, save what it gives, and leave."""

    def main():
        try:
            qgis.utils.startPlugin("pointrose")
            iface.mainWindow().resize(1400, 700)
            results = drive()
        except Exception:
            results = {"error": traceback.format_exc()}
        (FOLDER / "results.json").write_text(json.dumps(results))
        os._exit(0)

    qgis.utils.loadPlugin("pointrose")
    QTimer.singleShot(0, main)
