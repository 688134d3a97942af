"""Angular wavelet analysis (Rosenberg 2004)."""

from __future__ import annotations

from functools import partial
from typing import Any

from ... import core
from .. import direction, reading
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class AngularWavelet(Algorithm):
    ID = "angularwavelet"
    TITLE = "Angular wavelet analysis"
    SHORT_TITLE = "Angular wavelet"
    GROUP = "direction"
    TAGS = "anisotropy orientation Rosenberg PASSaGE rose sectors alignment"
    PURPOSE = (
        "Use this to find out whether mapped points line up in long rows, in which direction, "
        "where in the plot, and over what distances, by Rosenberg's published method."
    )
    METHOD = (
        "Each point in the inner part of the plot serves in turn as a focus, from which the others "
        "are seen. They are counted in narrow sectors and corrected for the shape of the study "
        "area. A wavelet slid round the sectors picks out directions with more or fewer points "
        "than their neighbours. Directions are degrees anticlockwise from east; azimuths are "
        "clockwise from north."
    )
    CITATION = about.ROSENBERG

    def declare(self) -> Declaration:
        yield from p.points()
        yield from p.study_area()
        yield from parameters.groups()
        help = "Count only neighbours this near; empty counts all. Set it to map local directions."
        yield p.distance("MAX_DISTANCE", "Maximum distance", help)
        help = (
            "Equal rings, each with its own result. With no maximum distance they span half the "
            "square root of the study area."
        )
        yield p.integer("DISTANCE_CLASSES", "Distance classes", help, 1, low=1)
        yield from parameters.direction_test()
        yield from map(p.advanced, self._expert_settings())
        yield from parameters.direction_outputs()
        help = "The foci with their own direction, strength and significance, drawn as ticks."
        yield p.sink("FOCI", "Foci", help, p.POINTS, default=True)
        yield p.sink("LOCAL_ROSES", "Local roses", "A small rose at each focus.", p.POLYGONS)
        help = "A polar picture: the angle is the direction, and the radius the angular scale."
        yield p.raster_destination("SCALOGRAM", "Scalogram", help, default=True)
        yield p.sink("SCALOGRAM_TABLE", "Scalogram table", "W and W² by scale and direction.")
        yield p.sink("SCALE_VARIANCE", "Variance by scale", "V, the mean of W² over directions.")
        yield from p.report()
        yield from p.numbers(
            N_POINTS="Points analysed",
            N_FOCI="Foci",
            DIRECTION_LOW="Lower limit of the direction",
            DIRECTION_HIGH="Upper limit of the direction",
            EFFECT_SIZE="Excess of neighbours along the direction",
        )

    def _expert_settings(self) -> Declaration:
        yield p.distance("MIN_DISTANCE", "Minimum distance", "Ignore neighbours this near.", 0)
        help = "Foci are the points in this inner part, away from the corners. 25 is the paper's."
        yield p.number("CORE_AREA", "Core area for foci (% of the study area)", help, 25, high=100)
        help = "Take the foci from these polygons instead of the core area."
        yield p.source("FOCUS_AREA", "Focus area", help, p.POLYGONS, optional=True)
        label = "Focus points (second species)"
        help = (
            "Count the input round these points, to see whether one species lies along "
            "some axis from the other. Those in the core or focus area are used."
        )
        yield p.source("FOCUS_POINTS", label, help, p.TABLE, optional=True)
        yield p.choice("WAVELET", "Wavelet", "The template slid round the sectors.", p.WAVELETS)
        help = "From 0.25 to 15, and dividing 180."
        yield p.number("SECTOR_WIDTH", "Sector width (degrees)", help, 1)
        yield p.number("MAX_SCALE", "Largest wavelet scale (degrees)", "At most 60.", 45)

    def execute(self, job: Job) -> None:
        local, max_scale = job.wants("FOCI", "LOCAL_ROSES"), job.number("MAX_SCALE")
        method = partial(core.direction.angular_wavelet, local=local, max_scale=max_scale)
        direction.running.run(job, method, outputs.angular.TOOL, _read_foci)


def _read_foci(job: Job, given: reading.grids.GridInput) -> dict[str, Any]:
    foci: dict[str, Any] = {}
    if job.given("FOCUS_POINTS"):
        foci["focus_points"] = reading.sites.read_other_points(job, "FOCUS_POINTS", given.frame)
    if job.given("FOCUS_AREA"):
        foci["focus_area"] = reading.sites.read_other_area(job, "FOCUS_AREA", given.frame)
    return foci
