"""Which side? Whether points lie to one side of their sources."""

from __future__ import annotations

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
    TAGS = (
        "dispersal downwind leeward seedlings recruits parents shadow plume drift displacement "
        "bearing asymmetry anisotropy forest regeneration"
    )
    PURPOSE = (
        "Use this to find out whether points lie to one side of their sources, such as seedlings "
        "downwind of adult trees, and how far. One source is enough."
    )
    METHOD = (
        "One dispersal kernel, which may have a long tail, is fitted round every source, and gives "
        "the mean displacement. A side is judged against how much it varies from one part of the "
        "ground to another. The outline of the study area, and a slope of density, are allowed for."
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
        yield from p.study_area()
        help = (
            "How far from a source to look for a side. Empty chooses it from the sources' spacing."
        )
        yield p.distance("MAX_DISTANCE", "Maximum distance", help)
        yield from parameters.groups()
        help = (
            "A field of the sources with the same names as the group field, such as species. Each "
            "group then has only its own sources. Empty gives every group all of them."
        )
        yield p.field("SOURCE_FIELD", "Match the sources to the groups by", help, of="SOURCES")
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
            SHIFT_HIGH="Upper limit of that length: with no side, the most that the data allow",
            DISTANCE="Mean distance travelled from a source, in any direction",
            N_SIDES="Significant sides: 0, 1, or more if there are several plumes",
            N_POINTS="Points analysed",
            N_SOURCES="Sources used",
        )
        yield p.flag("SIGNIFICANT", "Whether the points lie to one side, or several")

    def execute(self, job: Job) -> None:
        sources = reading.sources.Sources(job)
        direction.running.run(job, core.hypotheses.which_side, outputs.sides.TOOL, sources.read)
