"""Which side? Whether points lie to one side of their sources."""

from __future__ import annotations

from typing import Any

from ... import core
from .. import direction, reading
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class WhichSide(Algorithm):
    ID = "whichside"
    TITLE = "Which side?"
    SHORT_TITLE = "Which side"
    GROUP = "begin"
    PURPOSE = (
        "Use this to find out whether points lie to one side of their sources, such as seedlings "
        "downwind of adult trees, and how far. One source is enough."
    )
    METHOD = (
        "A cloud of points is fitted round every source, and gives the mean displacement. The test "
        "turns each point at random round its source, so it keeps the clustering and removes only "
        "the side. The outline of the study area, and a slope of density, are allowed for."
    )
    CITATION = (
        "The model and test are PointRose's own. Dispersal that differs by direction is proposed "
        f"in {about.DETTO_MULLER_LANDAU}"
    )

    def declare(self) -> Declaration:
        yield from p.points()
        help = (
            "What the points may have come from, such as adult trees or vents. Some may lie "
            "outside the study area."
        )
        yield p.source("SOURCES", "Sources", help, p.TABLE)
        yield p.study_area()
        help = (
            "How far from a source to look for a side. Empty chooses it from the sources' spacing."
        )
        yield p.distance("MAX_DISTANCE", "Maximum distance", help)
        yield from parameters.groups()
        yield from parameters.intensity()
        yield from p.simulation_test()
        yield from parameters.precision()
        yield from p.report()
        help = "How many points lie on each side of the sources, in three bands of distance."
        yield from parameters.rose_outputs("Rose of sides", help)
        yield from p.numbers(
            P_VALUE="p-value, allowing for every side and distance",
            BEARING="Of the mean displacement, degrees clockwise from north, from 0 to 360",
            BEARING_LOW="Lower limit of the bearing",
            BEARING_HIGH="Upper limit of the bearing",
            SHIFT="Length of the mean displacement",
            SHIFT_LOW="Lower limit of that length",
            SHIFT_HIGH="Upper limit of that length",
            N_POINTS="Points analysed",
            N_SOURCES="Sources used",
        )
        yield p.flag("SIGNIFICANT", "Whether the points lie to one side")

    def execute(self, job: Job) -> None:
        direction.running.run(job, core.hypotheses.which_side, outputs.sides.TOOL, _read_sources)


def _read_sources(job: Job, given: reading.grids.GridInput) -> dict[str, Any]:
    return {"sources": reading.sites.read_other_points(job, "SOURCES", given.frame)}
