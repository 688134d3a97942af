"""The base class of every algorithm."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from html import escape
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ...core.errors import Cancelled, InputError, shortage
from .about import ROOT, icon_path
from .credentials import without_credentials
from .desktop import dialog_for, show_verdict
from .job import Job
from .lasting_threads import collect_garbage, on_lasting_thread
from .libraries import how_to_install, require_libraries
from .parameters import advanced, is_advanced, takes_a_table
from .qt import list_report_in_batch, viewer_name
from .sources import Sources

Declaration = Iterator["QgsProcessingParameterDefinition | QgsProcessingOutputDefinition"]

# Each with its name and icon. QGIS sorts the toolbox by name, so only a group can put a tool first.
_GROUPS = {
    "begin": ("Begin here", "pointrose"),
    "direction": ("Direction", "direction"),
    "marks": ("Features and values", "direction"),
    "scale": ("Scale and dispersal", "scale"),
    "quadrats": ("Transects and grids", "quadrats"),
    "simulation": ("Simulation", "simulation"),
}
_LEADING = "FOLDER", "REPORT"  # among the destinations


def _place_in_dialog(item: Any) -> int:
    if not isinstance(item, QgsProcessingOutputDefinition) and not item.isDestination():
        return 0
    return 1 if item.name() in _LEADING else 2


class Algorithm(QgsProcessingAlgorithm):
    """A subclass sets the constants and writes `declare` and `execute`."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    SHORT_TITLE: ClassVar[str] = ""  # for the names of layers, if the title is too long
    GROUP: ClassVar[str]
    TAGS: ClassVar[str]  # the words that users search the toolbox for
    PURPOSE: ClassVar[str]  # when to use the tool: the help's first paragraph
    METHOD: ClassVar[str]
    CITATION: ClassVar[str] = ""
    _answer: tuple[str, str | None] | None = None  # of this instance's run: its verdict and report
    _found: dict[Any, Any] | None = None  # what its parameters name, until the run takes that over

    def declare(self) -> Declaration:
        """Yield the parameters, destinations and further outputs, in the dialog's order."""
        raise NotImplementedError

    def execute(self, job: Job) -> None:
        """Read the inputs, call ``core`` and write the outputs."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return _GROUPS[self.GROUP][0]

    def tags(self) -> list[str]:
        return self.TAGS.lower().split()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(_GROUPS[self.GROUP][1])

    def shortDescription(self) -> str:
        return self.PURPOSE

    def shortHelpString(self) -> str:
        settings = (
            f"<b>{escape(p.description())}</b>: {escape(p.help())}"
            for p in self.parameterDefinitions()
            if not is_advanced(p)
        )
        paragraphs = escape(self.PURPOSE), escape(self.METHOD), *settings, escape(self.CITATION)
        return "".join(f"<p>{text}</p>" for text in paragraphs if text)

    def helpUrl(self) -> str:
        return (ROOT / "help" / f"{self.ID}.html").as_uri()

    def preprocessParameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """A dialog calls this before a run, and lists the report under its output's description."""
        if (output := self.outputDefinition("REPORT")) is not None:
            context = QgsProcessingContext()
            context.setProject(QgsProject.instance())
            output.setDescription(viewer_name(Sources(self, parameters, context).heading()))
        return parameters

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return dialog_for(self, parent)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        items = list(self.declare())
        has_report = any(item.name() == "REPORT" for item in items)
        for item in sorted(items, key=_place_in_dialog):
            if isinstance(item, QgsProcessingOutputDefinition):
                self.addOutput(item)
            elif has_report and item.isDestination() and item.name() not in _LEADING:
                self.addParameter(advanced(item))
            else:
                self.addParameter(item)
        if (output := self.outputDefinition("REPORT")) is not None:
            output.setDescription(f"{self.TITLE}: report")

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """As QGIS's, but let through a text table that only our own reader can open."""

        def check() -> tuple[bool, str]:
            sources = Sources(self, parameters, context)
            tables = (each.name() for each in self.parameterDefinitions() if takes_a_table(each))
            stand_ins = {
                name: QgsVectorLayer("None", name, "memory")
                for name in tables
                if sources.unloadable_text(name)
            }
            given = {**parameters, **stand_ins}
            return QgsProcessingAlgorithm.checkParameterValues(self, given, context)

        try:
            valid, message = on_lasting_thread(context, check)
        except RuntimeError as error:
            valid, message = False, shortage(error) or str(error)
        return valid, without_credentials(message)

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, *_: Any
    ) -> bool:
        collect_garbage()
        sources = Sources(self, parameters, context)
        with suppress(RuntimeError):  # no thread could be started, which the run will report
            self._found = on_lasting_thread(context, sources.look_up).memory
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        job = Job(self, parameters, context, feedback or QgsProcessingFeedback(), self.CITATION)
        job.memory, self._found = self._found or {}, None
        try:
            on_lasting_thread(context, partial(self._run, job))
            return job.results
        except Cancelled:
            return {}
        except (InputError, QgsProcessingException) as error:
            message = str(error)
        except ImportError as error:
            message = how_to_install((error.name or "").partition(".")[0], error)
        except (MemoryError, RuntimeError) as error:
            if not (message := shortage(error)):
                raise
        except OSError as error:
            message = f"A file could not be read or written: {error}. Check its folder and disk."
        finally:
            job.release()
            collect_garbage()
        # Raised out here so that QGIS shows the message without a chain of causes.
        raise QgsProcessingException(without_credentials(message))

    def postProcessAlgorithm(self, *_: Any) -> dict[str, Any]:
        if self._answer:
            show_verdict(self.TITLE, *self._answer)
        return {}

    def _run(self, job: Job) -> None:
        require_libraries()
        with job:
            self.execute(job)
        if "VERDICT" in job.results:
            self._answer = job.results["VERDICT"], job.results.get("REPORT")
        list_report_in_batch(self, job.heading, job.results, job.feedback)
