"""One group's share of a run."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingFeedback

from ... import core
from .job import Job

if TYPE_CHECKING:
    import numpy as np


class Part(Job):
    """A tool treats it as a run of its own. It reads only its own rows and polygons, and what it
    would write is `kept`, to be merged with the other parts'.
    """

    def __init__(self, whole: Job, rows: np.ndarray | None, group: str, area: str) -> None:
        quiet = QgsProcessingFeedback(False)
        super().__init__(whole.algorithm, whole.parameters, whole.context, quiet, whole.citation)
        self.whole, self.rows, self.group, self.area = whole, rows, group, area
        whole.parts.append(self)
        self.destinations, self.memory = whole.destinations, whole.memory
        self.unit = whole.unit
        self.size = None if rows is None else len(rows)
        self.kept: dict[str, Any] = {}
        self.siblings = 1  # how many parts there are
        self.detailed = False  # whether it has a section of its own in the report
        self.report: Any = None  # that section
        self.failure = ""

    @property
    def title(self) -> str:
        return " in ".join(filter(None, (self.group, self.area)))

    def wants(self, *names: str) -> bool:
        return super().wants(*(name for name in names if name != "REPORT" or self.detailed))

    def monte_carlo(self, testing: bool = True) -> core.inference.MonteCarlo:
        test = self.whole.monte_carlo(testing)
        self.undecidable, self.replicates = self.whole.undecidable, test.replicates
        return test

    def warn(self, notes: Iterable[str]) -> None:
        super().warn(note for note in notes if note not in self.whole.notes)

    def check_cancel(self) -> None:
        self.whole.check_cancel()

    def fail(self, reason: str) -> None:
        self.failure, self.kept, self.results = reason, {}, {}
