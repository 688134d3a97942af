"""Trace rows and lines: the rows and alignments themselves, and the points on each."""

from __future__ import annotations

from typing import Any

from ... import core
from .. import direction, reading
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

_CORNERS = "South-west", "South-east", "North-west", "North-east"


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
        "Each block of planted rows is fitted as one smooth map from row and place to the ground, "
        "so rows may curve or fan out, and each may have its own start and step. The other points "
        "are searched for straight lines that hold more "
        "points than the ground beside them explains. Each line's p-value allows for that search."
    )
    CITATION = "The tracing of rows and the test of lines are PointRose's own."

    def declare(self) -> Declaration:
        yield from p.points()
        yield from p.study_area(folded=False)
        yield from parameters.groups()
        yield from _planting()
        yield from p.simulation_test(
            "Simulations to compare straight lines with. Use 999 for publication; 0 seeks only "
            "planted rows, which need none."
        )
        yield from parameters.precision()
        yield from p.report()
        help = "Each row or line, with its number, size, azimuth and p-value, and a row's census."
        yield p.sink("LINES", "Rows and lines", help, p.LINES, default=True)
        help = "Every point, with its own fields, its line and its place along that line."
        yield p.sink("MEMBERS", "Numbered points", help, p.POINTS, default=True)
        help = "Each empty place of a planted row, with its row, place and coordinates."
        yield p.sink("GAPS", "Missing plants", help, p.POINTS, default=True)
        help = "The same as named waypoints. The points must have a CRS. Any folder gets one too."
        yield p.file("WAYPOINTS", "Missing plants for a GPS", help, "GPX files (*.gpx)")
        help = "For each block: spacings, plants per hectare, survival and evenness of planting."
        yield p.sink("BLOCKS", "Census of the blocks", help)
        yield from parameters.rose_outputs("Rose of the lines", "Their length in each direction.")
        yield from p.numbers(
            N_LINES="Rows and lines traced",
            N_GAPS="Missing plants",
            ROW_SPACING_USED="From row to row in the largest block, or from pair to pair",
            PLANT_SPACING_USED="From plant to plant in the largest block",
            N_POINTS="Points analysed",
            AZIMUTH="Main direction of the lines, degrees clockwise from north",
            DIRECTION="The same, degrees anticlockwise from east",
            P_VALUE="p-value of the surest row or line, allowing for the search",
        )
        yield p.flag("SIGNIFICANT", "Whether any row or line was found")

    def execute(self, job: Job) -> None:
        direction.running.run(job, core.tracing.trace_lines, outputs.tracing.TOOL, _read_planting)


def _planting() -> Declaration:
    help = (
        "A grid has rows in several directions. Those along its edge are taken, or else those "
        "whose plants stand closest. To have others numbered, give their rough azimuth."
    )
    yield p.number("ROW_AZIMUTH", "Azimuth of the rows", help, None, -360, 360)
    known = "Empty fits it. Give it to choose between the rows of a grid, or after a thinning."
    yield p.advanced(p.distance("ROW_SPACING", "Known distance between rows", known))
    help = f"{known} The miss, multiple and precision indices are then measured against it."
    yield p.advanced(p.distance("PLANT_SPACING", "Known distance between plants", help))
    help = (
        "The first place of row 1 is nearest this corner of its block. Otherwise places are "
        "counted along the azimuth of the rows, and rows from left to right as you face that way."
    )
    yield p.added_later(p.choice("CORNER", "Corner to count from", help, ["Automatic", *_CORNERS]))
    help = (
        "Every second row is counted from its far end, as you would walk up one and down the next."
    )
    yield p.advanced(p.tick("SERPENTINE", "Serpentine numbering", help))


def _read_planting(job: Job, given: reading.grids.GridInput) -> dict[str, Any]:
    has_azimuth = job.given("ROW_AZIMUTH")
    return {
        "along": given.site.direction_of(job.number("ROW_AZIMUTH"))
        if has_azimuth and given.site
        else None,
        "row_spacing": job.optional_number("ROW_SPACING"),
        "plant_spacing": job.optional_number("PLANT_SPACING"),
        "corner": [None, *(each.replace("-", "_") for each in _CORNERS)][job.choice("CORNER")],
        "serpentine": job.flag("SERPENTINE"),
    }
