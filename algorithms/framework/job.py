"""One run of one algorithm: its settings, progress, warnings and results."""

from __future__ import annotations

import logging
import math
import os
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Callable, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
)

from ... import core
from ...core.errors import MAP_UNITS, Cancelled, InputError, Remark, require
from ...core.quantities import in_unit
from .lasting_threads import fulfil
from .libraries import how_to_add
from .saving.destinations import Destinations
from .saving.folder import Folder
from .sources import Sources

if TYPE_CHECKING:
    import numpy as np

Result = TypeVar("Result")

# What ``core`` logs for a notebook would land on a stderr that QGIS may not have.
logging.getLogger("pointrose").addHandler(logging.NullHandler())

_LONGEST_NAME = 20  # of an input within a layer's name, so that a legend stays narrow


class _Relay:
    """The progress callback. It holds what the working thread reports until QGIS's collects it."""

    def __init__(self) -> None:
        self.done, self.stop = 0.0, threading.Event()
        self.steps: deque[str] = deque()

    def __call__(self, fraction: float) -> None:
        if self.stop.is_set():
            raise Cancelled
        self.done = max(self.done, fraction)

    def announce(self, step: str) -> None:
        self.steps.append(step)


class Job(Sources):
    """As a context manager it checks the destinations first, and puts the outputs in place last."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        citation: str,
    ) -> None:
        super().__init__(algorithm, parameters, context)
        self.feedback, self.citation = feedback, citation
        self.tool: str = getattr(algorithm, "SHORT_TITLE", "") or algorithm.displayName()
        self.results: dict[str, Any] = {}
        self.notes: list[str] = []
        self.folder: Folder | None = None
        self.undecidable = False  # too few replicates for any result to be significant
        self.destinations = Destinations(self)
        self.on_success: list[Callable[[], None]] = []  # once the outputs are in place
        self.guides: list[Any] = []  # of the diagrams drawn so far
        self.replicates = 0
        self.unit = MAP_UNITS  # of lengths, once the input has been read
        self.size: int | None = None  # the points or rows analysed
        # What a `Part` is limited to.
        self.rows: np.ndarray | None = None
        self.group = self.area = ""
        self.overruled_at: float | None = None  # its q-value, if only its p-value is significant
        self.parts: list[Job] = []
        self._resources = ExitStack()

    def __enter__(self) -> Job:
        with self._cleared_up():
            if folder := Folder.of(self, self.destinations):
                self.folder, self.parameters = folder, folder.parameters
            earlier = folder.earlier() if folder else []
            self.destinations.check([at.path for at in earlier if at.path and not at.table])
        if folder and folder.news:
            self.feedback.pushWarning(folder.news)
        return self

    def __exit__(self, error: type[BaseException] | None, *details: Any) -> None:
        try:
            if error:
                self.warn(self.destinations.abandon())
                return
            with self._cleared_up():
                self.check_cancel()
                if self.folder:
                    self.folder.close(self.destinations)
                self.destinations.commit()
            for step in self.on_success:
                step()
            self.feedback.setProgress(100)
        finally:
            self._resources.__exit__(error, *details)

    @contextmanager
    def _cleared_up(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.warn(self.destinations.abandon())
            raise

    def release(self) -> None:
        """Let go of QGIS's objects, which the run's cycles would leave to `collect_garbage`."""
        for job in (*self.parts, self):
            vars(job).clear()

    def wants(self, *names: str) -> bool:
        """Whether any of these destinations was asked for. FIGURES needs all that REPORT does."""
        names += ("FIGURES",) * ("REPORT" in names)
        return any(self.destinations.target(name) for name in names)

    def optional_number(self, name: str) -> float | None:
        """None where the parameter is empty or 0, both of which mean 'choose for me'."""
        return self.number(name) or None

    def integer(self, name: str) -> int:
        return self.algorithm.parameterAsInt(self.parameters, name, self.context)

    def flag(self, name: str) -> bool:
        if not self.given(name):
            definition = self.algorithm.parameterDefinition(name)
            return bool(definition and definition.defaultValue())
        return self.algorithm.parameterAsBool(self.parameters, name, self.context)

    def choice(self, name: str) -> int:
        return self.algorithm.parameterAsEnum(self.parameters, name, self.context)

    def text(self, name: str) -> str:
        return self.algorithm.parameterAsString(self.parameters, name, self.context)

    def crs(self, name: str) -> QgsCoordinateReferenceSystem:
        """An invalid one where the parameter is empty."""
        crs = self.found("Crs", name)
        value = self.parameters.get(name)
        require(
            crs.isValid() or not (isinstance(value, str) and value.strip()),
            f"'{value}' is no CRS that QGIS knows. Give one such as EPSG:4326.",
        )
        return crs

    def source(self, name: str) -> QgsProcessingFeatureSource:
        source = self.found("Source", name)
        if source is None or self.layer_of(name) is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        return source

    def label_of(self, name: str) -> str:
        """A parameter as its dialog calls it, less any remark in brackets."""
        return self.description_of(name).partition(" (")[0]

    def titled(self, thing: str) -> str:
        """A name that says which tool and which input made `thing`."""
        source = self.input_name().partition(" (")[0]  # it may have been named here too
        source = source if len(source) <= _LONGEST_NAME else f"{source[: _LONGEST_NAME - 1]}…"
        return f"{thing} ({', '.join(filter(None, (self.tool, source)))})"

    def monte_carlo(self, testing: bool = True) -> core.inference.MonteCarlo:
        """The settings that `parameters.simulation_test` declares, for `testing` or estimating."""
        test = core.inference.MonteCarlo(
            self.integer("REPLICATES"), self.number("ALPHA"), self.integer("SEED")
        )
        self.replicates = test.replicates
        if testing:
            self.undecidable = bool(test.notes)
            self.warn(test.notes)
        if test.replicates and (address := self.text("SCHEDULER").strip()):
            connect = partial(self._resources.enter_context, core.inference.dask_executor(address))
            return replace(test, executor=self.remember("executor", connect))
        return test

    def warn(self, notes: Iterable[str]) -> None:
        """Show each warning or remark once in the log, and keep it for the report."""
        for note in map(self.in_units, notes):
            if note not in self.notes:
                self.notes.append(note)
                minor = isinstance(note, Remark)
                (self.feedback.pushInfo if minor else self.feedback.pushWarning)(note)

    def note(self, sentence: str) -> None:
        """`warn` of one thing."""
        self.warn([sentence])

    def in_units(self, text: str) -> str:
        """A sentence of ``core``, with the layer's own unit for its lengths."""
        return in_unit(text, self.unit)

    def announce(self, step: str) -> None:
        """Name the stage that the progress bar is in."""
        self.feedback.setProgressText(step)

    def check_cancel(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled

    def watched(self, rows: Iterable[Result]) -> Iterator[Result]:
        """The `rows`, watching for Cancel."""
        for index, row in enumerate(rows):
            if index % 1000 == 0:
                self.check_cancel()
            yield row

    def set_numbers(self, **numbers: float) -> None:
        """Set number outputs. NaN leaves one empty."""
        for name, value in numbers.items():
            plain = value if isinstance(value, int) else float(value)
            self.results[name] = plain if math.isfinite(plain) else None

    def wait_for(self, function: Callable[..., Result], *args: Any) -> Result:
        """`compute`, for a step that reports no progress."""
        return self.compute(lambda progress: function(*args), until=0)

    def compute(
        self, function: Callable[..., Result], *args: Any, until: float = 90, **keywords: Any
    ) -> Result:
        """Call a function of ``core`` that takes a `progress` callback, and move the bar with it.

        It runs in a thread of its own, so that Cancel returns at once even during a step that
        cannot be interrupted, such as numba's first compilation. The work stops at its next report.
        The bar goes on from where it is `until` that percentage.
        """
        start, relay = max(self.feedback.progress(), 3), _Relay()
        until = max(until, start)
        future: Future[Result] = Future()
        compiled: float = core.compiled.compilations()
        work = partial(function, *args, progress=relay, **keywords)
        threading.Thread(target=fulfil, args=(work, future), name="PointRose").start()
        try:
            while not future.done() or relay.steps:
                while relay.steps:
                    self.announce(relay.steps.popleft())
                if core.compiled.compilations() > compiled:
                    compiled = math.inf
                    self._say_compiling()
                self.feedback.setProgress(start + (until - start) * relay.done)
                self.check_cancel()
                wait([future], 0.05)
        finally:
            relay.stop.set()
        if notice := core.compiled.notice():
            self._say_slower(notice)
        try:
            result = future.result()
        finally:
            del future  # an error's traceback would lead back to it
        self.feedback.setProgress(until)
        return result

    def _say_slower(self, notice: str) -> None:
        """In the log alone, since it has no bearing on the result."""
        remedy = "" if os.environ.get("POINTROSE_NO_NUMBA") else how_to_add("numba")
        feedback = getattr(self, "whole", self).feedback  # a part's own says nothing
        say = feedback.pushWarning if remedy else feedback.pushInfo
        self.remember("slower", partial(say, f"{notice} {remedy}".strip()))

    def _say_compiling(self) -> None:
        self.announce(core.compiled.COMPILING)
        self.feedback.pushInfo(core.compiled.COMPILING)
