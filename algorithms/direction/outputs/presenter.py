"""The one presenter: from any direction tool's result to its outputs in QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Callable

import numpy as np

from ....core.accounts import account_of
from ....core.accounts.account import outline_in_words
from ....core.describe.outline import outline_of
from ....core.direction import Outline
from ....core.drawing.view import Labels
from ...framework.job import Job
from ...reporting.report import Report, conclude
from ...writing import guides
from ...writing.dial import Dial
from . import pages
from .shared import write_rose

MEASURES = {name.lower(): name for name in ("DIRECTION", "AZIMUTH", "KIND", "SCALE", "STRETCH")}
MEASURES.update(form="FORM", str_low="STRETCH_LOW", str_high="STRETCH_HIGH", step="STEP")


@dataclass(frozen=True)
class Angle:
    """What a tool measures round the circle."""

    name: str  # of its column in the summary
    turn: int = 180  # the degrees after which it repeats
    least: int = 0

    def wrapped(self, degrees: Any) -> Any:
        return (degrees - self.least) % self.turn + self.least

    def text(self, degrees: float) -> str:
        return f"{self.wrapped(round(degrees))}°".replace("-", "\u2212")


@dataclass(frozen=True)
class Tool:
    """What is a tool's own. Its words and its main figure come with its result."""

    write: Callable[[Job, Any, Dial], str | None]  # its numbers and layers; gives any sentence more
    fill: Callable[[Job, Report, Any, Dial], None]  # its methods and details, in the report
    # For a run on groups:
    method: Sequence[str] = ()  # the statistic, for the methods paragraph
    finding: str = "have a direction"
    angle: Angle = Angle("azimuth")
    size: str = "stretch"  # what the size of its effect is called
    measures: Mapping[str, str] = field(default_factory=MEASURES.copy)  # columns and outputs
    null: str = ""  # in words, if it is not the usual one
    ground: Callable[[Job, Any], list[str]] = pages.ground_and_north  # what it took as given
    thing: str = "point"  # that it analyses
    subtitle: str = ""  # of the rose
    conclude: Callable[..., None] | None = None  # in place of comparing their directions


def present(job: Job, tool: Tool, result: Any, dial: Dial) -> None:
    account = account_of(result, dial)
    job.warn(result.notes)
    job.undecidable = account.is_undecidable()
    _write_headline(job, result, dial)
    if job.wants("ROSE"):
        subtitle = tool.subtitle
        if not subtitle and (band := account.band()):
            subtitle = f"Tested inside a band along {dial.azimuth_in_words(band.direction)}"
        write_rose(job, account.rose(), dial, subtitle)
    more = tool.write(job, result, dial) or ""
    if job.wants("GUIDES"):
        guides.write(job, dial.frame)
    if report := conclude(job, f"{account.verdict()} {more}".strip()):
        report.results(account.paragraph(), more)
        report.main(account.drawing())
        tool.fill(job, report, result, dial)
        report.write()


def labels_for(job: Job) -> Labels:
    named = (job.name_of(name) for name in ("LINES", "BEARINGS", "ELEVATION") if job.given(name))
    reference = f"{job.number('BEARING') % 360:g}" if job.given("BEARING") else ""
    intensity = job.name_of("INTENSITY") if job.given("INTENSITY") else ""
    is_tested = job.algorithm.parameterDefinition("BEARINGS")  # LINES is an output elsewhere
    reference = next(named, reference) if is_tested else ""
    return Labels(
        intensity, reference, job.overruled_at, job.given("ELEVATION"), job.memory.get("yes", "")
    )


def _write_headline(job: Job, result: Any, dial: Dial) -> None:
    """Those of the usual numbers that the tool declares."""
    declared, pattern = job.algorithm.outputDefinition, result.pattern
    job.results["SIGNIFICANT"] = bool(np.any(result.significant))
    job.set_numbers(P_VALUE=result.p_value)
    if declared("N_POINTS"):
        job.set_numbers(N_POINTS=len(pattern.points))
    if declared("DIRECTION"):
        direction = result.profile.direction
        job.set_numbers(DIRECTION=direction, AZIMUTH=dial.azimuth(direction))
    if declared("OUTLINE_RATIO"):
        shape = outline_of(pattern.points) if pattern else Outline(np.nan, np.nan, 0)
        if shape.far:
            job.note(f"The whole cloud of points is {outline_in_words(shape, dial)}.")
        job.set_numbers(OUTLINE_AZIMUTH=dial.azimuth(shape.direction), OUTLINE_RATIO=shape.ratio)
