"""Trace rows and lines: the rows and alignments themselves, and the points on each."""

from __future__ import annotations

from typing import Any

from ... import core
from .. import direction, reading
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class TraceLines(Algorithm):
    ID = "tracelines"
    TITLE = "Trace rows and lines"
    SHORT_TITLE = "Trace lines"
    GROUP = "begin"
    TAGS = (
        "orchard vineyard plantation vines trees planting missing gaps census survival numbering "
        "alignment lineament fault strike fissure vents cones postholes orientation"
    )
    PURPOSE = (
        "Use this to draw the rows of a plantation, number its plants and find the missing ones, "
        "or to find which vents, post holes or other points line up. It needs only the points."
    )
    METHOD = (
        "Planted rows are followed from plant to plant, so they may curve, have gaps and differ "
        "from block to block. The other points are searched for straight lines that hold more "
        "points than the ground beside them explains. Each line's p-value allows for that search."
    )
    CITATION = "The tracing of rows and the test of lines are PointRose's own."

    def declare(self) -> Declaration:
        yield from p.points()
        yield from p.study_area(folded=False)
        yield from parameters.groups()
        yield from p.simulation_test(
            "Simulations to compare straight lines with. Use 999 for publication; 0 seeks only "
            "planted rows, which need none."
        )
        help = (
            "In a grid, rows are the lines along which plants stand closest. To have other rows "
            "numbered, give their rough azimuth."
        )
        yield p.advanced(p.number("ROW_AZIMUTH", "Azimuth of the rows", help, None, -360, 360))
        yield from parameters.precision()
        yield from p.report()
        help = "Each row or line, with its number, points, length, azimuth and p-value."
        yield p.sink("LINES", "Rows and lines", help, p.LINES, default=True)
        help = "Every point, with its own fields, its line and its place along that line."
        yield p.sink("MEMBERS", "Numbered points", help, p.POINTS, default=True)
        help = "The places in planted rows where a plant is missing."
        yield p.sink("GAPS", "Missing plants", help, p.POINTS, default=True)
        yield from parameters.rose_outputs("Rose of the lines", "Their length in each direction.")
        yield from p.numbers(
            N_LINES="Rows and lines traced",
            N_GAPS="Missing plants",
            N_POINTS="Points analysed",
            AZIMUTH="Main direction of the lines, degrees clockwise from north",
            DIRECTION="The same, degrees anticlockwise from east",
            P_VALUE="p-value of the surest row or line, allowing for the search",
        )
        yield p.flag("SIGNIFICANT", "Whether any row or line was found")

    def execute(self, job: Job) -> None:
        direction.running.run(job, core.tracing.trace_lines, outputs.tracing.TOOL, _read_azimuth)


def _read_azimuth(job: Job, given: reading.grids.GridInput) -> dict[str, Any]:
    if not (job.given("ROW_AZIMUTH") and given.site):
        return {}
    return {"along": given.site.direction_of(job.number("ROW_AZIMUTH"))}
