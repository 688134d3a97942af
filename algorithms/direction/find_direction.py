"""Find direction: one search for rows, stretched clumps and stretched spacing."""

from __future__ import annotations

from functools import partial

from ... import core
from .. import direction
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

_ROSE = (
    "How many neighbours lie each way at the distances found, over what chance would give. For "
    "spacing, it is how far apart points keep."
)
_FORMS = (
    "The same in more detail: planted rows, lines, chains, clumps, spacing, unclear or none; or "
    "trend or edge, where only density changes"
)


class FindDirection(Algorithm):
    ID = "finddirection"
    TITLE = "Find direction"
    GROUP = "begin"
    TAGS = (
        "anisotropy orientation direction azimuth trend alignment lineament fault strike Fry rose "
        "rows orchard vineyard plantation clusters elongation strain fabric drumlins vents "
        "earthquakes trees "
        "forest stand point pattern"
    )
    PURPOSE = (
        "Use this first, to find out whether mapped points have any direction: rows or lines, "
        "stretched clumps or chains, or spacing that is wider one way. It needs only the points."
    )
    METHOD = (
        "Every distance and direction gets a score, which is judged against its own variation "
        "across the plot. Simulated patterns with no direction give one p-value that allows for "
        "the whole search. What was found is described by the model that best fits the pairs of "
        "points. Azimuths are degrees clockwise from north; directions are anticlockwise from east."
    )
    CITATION = (
        "The search, and its statistics for clumps and spacing, are PointRose's own. For rows it "
        f"uses the statistics of: {about.ROSENBERG} {about.MATEU_NICOLIS} {about.RENSHAW_FORD}"
    )

    def declare(self) -> Declaration:
        yield from p.points()
        yield from p.study_area(folded=False)
        yield from parameters.groups()
        yield from parameters.direction_test()
        yield from parameters.pair_distances()
        yield from p.report()
        yield from parameters.direction_outputs(_ROSE, place=1)
        help = "Each distinct direction, with its form, distances, stretch and intervals."
        yield p.sink("FINDINGS", "Findings", help, default=True)
        help = "Each point's own direction at the scale found, drawn as a tick. It is not tested."
        yield p.sink("FOCI", "Local directions", help, p.POINTS, default=True)
        help = (
            "A polar picture beside the study area: the angle is the direction and the radius the "
            "distance. Values above 1 are directions with more neighbours than the others."
        )
        yield p.raster_destination("SCALOGRAM", "Neighbour density", help, default=True)
        yield p.sink("SCALOGRAM_TABLE", "Scalogram table", "The same numbers as a table.")
        help = (
            "Where each point's neighbours lie, all drawn round one centre, with the fitted model."
        )
        yield p.sink("FRY", "Fry plot", help, p.POINTS)
        yield p.words("KIND", "What has the direction: rows, clumps, spacing or none")
        yield p.words("FORM", _FORMS)
        yield from p.numbers(
            SCALE="Distance at which it is clearest; for planted rows, their spacing",
            STRETCH="Length over width, of clumps or spacing",
            STRETCH_LOW="Lower limit of the stretch",
            STRETCH_HIGH="Upper limit of the stretch",
            STRETCH_LIMIT="When nothing is found, the greatest stretch that the data still allow",
            STEP="From one point to the next, along a row or chain",
            DIRECTION_LOW="Lower limit of the direction",
            DIRECTION_HIGH="Upper limit of the direction",
            N_POINTS="Points analysed",
        )

    def execute(self, job: Job) -> None:
        method = partial(core.direction.find_direction, local=job.wants("FOCI"))
        direction.running.run(job, method, outputs.search.TOOL)
