"""Map direction: Find direction's local statistics, in moving windows."""

from __future__ import annotations

from ... import core
from .. import direction
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class DirectionMap(Algorithm):
    ID = "directionmap"
    TITLE = "Map direction"
    GROUP = "begin"
    TAGS = (
        "anisotropy orientation local moving window trend lineament strike fabric flow drumlins "
        "rows fields"
    )
    PURPOSE = (
        "Use this to see where a pattern has a direction, and how that changes from place to "
        "place. It suits a thousand points or more, and needs nothing else."
    )
    METHOD = (
        "Square windows, overlapping by half, are each tested for stretched clumps, chains, "
        "stretched spacing and planted rows. They share what they know of the scale, and the "
        "share of false findings among them is controlled."
    )
    CITATION = f"The map is PointRose's own. Its q-values follow {about.BENJAMINI_HOCHBERG}"

    def declare(self) -> Declaration:
        yield from p.points()
        yield from p.study_area(folded=False)
        yield from p.group_field("species or dates")
        yield p.distance("WINDOW", "Window width", "Empty chooses the finest that the data allow.")
        yield from parameters.direction_test()
        help = "A point among each window's own, drawn as a tick along its direction or its two."
        yield p.sink("OUTPUT", "Windows", help, p.POINTS, default=True)
        help = "The square that each tick speaks for. They overlap by half."
        yield p.sink("OUTLINES", "Outlines of the windows", help, p.POLYGONS)
        yield p.summary()
        yield from p.report()
        yield p.verdict()
        yield p.flag("SIGNIFICANT", "Whether any window has a direction")
        yield from p.numbers(
            P_VALUE="Global p-value",
            WINDOW_USED="Width of the windows",
            N_WINDOWS="Windows tested",
            N_SIGNIFICANT="Windows with a direction",
            STRETCH_LIMIT="When nothing is found, the greatest stretch that a usual window allows",
        )

    def execute(self, job: Job) -> None:
        direction.running.run(job, core.direction.direction_map, outputs.windows.TOOL)
