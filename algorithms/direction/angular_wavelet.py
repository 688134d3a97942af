"""Angular wavelet analysis (Rosenberg 2004)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ... import core
from .. import direction, reading
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

if TYPE_CHECKING:
    from ..reading.grids import GridInput


class AngularWavelet(Algorithm):
    ID = "angularwavelet"
    TITLE = "Angular wavelet analysis"
    SHORT_TITLE = "Angular wavelet"
    GROUP = "direction"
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
        yield p.study_area()
        yield from parameters.groups()
        yield p.distance(
            "MAX_DISTANCE",
            "Maximum distance",
            "Count only neighbours this near; empty counts all. Set it to map local directions.",
        )
        yield p.integer(
            "DISTANCE_CLASSES",
            "Distance classes",
            "Equal rings, each with its own result. With no maximum distance they span half the "
            "square root of the study area.",
            1,
            low=1,
        )
        yield from parameters.direction_test()
        yield from map(p.advanced, self._expert_settings())
        yield from parameters.direction_outputs()
        yield p.sink(
            "FOCI",
            "Foci",
            "The foci with their own direction, strength and significance, drawn as ticks.",
            p.POINTS,
            default=True,
        )
        yield p.sink("LOCAL_ROSES", "Local roses", "A small rose at each focus.", p.POLYGONS)
        yield p.raster_destination(
            "SCALOGRAM",
            "Scalogram",
            "A polar picture: the angle is the direction, and the radius the angular scale.",
            default=True,
        )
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
        yield p.number(
            "CORE_AREA",
            "Core area for foci (% of the study area)",
            "Foci are the points in this inner part, away from the corners. 25 is the paper's.",
            25,
            high=100,
        )
        yield p.source(
            "FOCUS_AREA",
            "Focus area",
            "Take the foci from these polygons instead of the core area.",
            p.POLYGONS,
            optional=True,
        )
        yield p.source(
            "FOCUS_POINTS",
            "Focus points (second species)",
            "Count the input round these points, to see whether one species lies along "
            "some axis from the other. Those in the core or focus area are used.",
            p.TABLE,
            optional=True,
        )
        yield p.choice("WAVELET", "Wavelet", "The template slid round the sectors.", p.WAVELETS)
        yield p.number(
            "SECTOR_WIDTH", "Sector width (degrees)", "From 0.25 to 15, and dividing 180.", 1
        )
        yield p.number("MAX_SCALE", "Largest wavelet scale (degrees)", "At most 60.", 45)

    def execute(self, job: Job) -> None:
        direction.running.run(job, core.direction.angular_wavelet, _settings, outputs.angular.TOOL)


def _settings(job: Job, given: GridInput) -> dict[str, Any]:
    inputs, focus_points, focus_area = reading.sites, None, None
    if job.given("FOCUS_POINTS"):
        focus_points = inputs.read_other_points(job, "FOCUS_POINTS", given.frame)
    if job.given("FOCUS_AREA"):
        focus_area = inputs.read_other_area(job, "FOCUS_AREA", given.frame)
    return {
        "core_area": job.number("CORE_AREA"),
        "focus_area": focus_area,
        "focus_points": focus_points,
        "min_distance": job.number("MIN_DISTANCE"),
        "max_distance": job.optional_number("MAX_DISTANCE"),
        "distance_classes": job.integer("DISTANCE_CLASSES"),
        "wavelet": core.wavelets.Wavelet(job.choice("WAVELET")),
        "sector_width": job.number("SECTOR_WIDTH"),
        "max_scale": job.number("MAX_SCALE"),
        "local": job.wants("FOCI", "LOCAL_ROSES"),
    }
