"""Directions of features: which way lines, polygons or recorded bearings run."""

from __future__ import annotations

from typing import Any

from ... import core
from ...core.errors import require
from .. import direction, reading
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class FeatureDirections(Algorithm):
    ID = "featuredirections"
    TITLE = "Directions of features"
    SHORT_TITLE = "Feature directions"
    GROUP = "marks"
    TAGS = (
        "rose diagram orientation azimuth bearing strike lineament fault fracture joint street "
        "drumlin grave windthrow fallen circular mean Rayleigh von Mises sets lines polygons"
    )
    PURPOSE = (
        "Use this for features that have a direction of their own: lines such as faults or "
        "streets, long polygons such as drumlins, or points with a field of bearings, such as "
        "fallen trees or graves. It gives their rose, their mean and any sets."
    )
    METHOD = (
        "Neighbouring features tend to agree, and one line's segments always do. So the test and "
        "the intervals come from how much the directions vary between pieces of the ground. The "
        "classical figures, which take each as independent, are given beside them."
    )
    CITATION = f"The test is PointRose's own. The classical figures are those of {about.FISHER}"

    def declare(self) -> Declaration:
        help = "Lines, polygons, points, or a table with coordinate columns such as x and y."
        yield p.source("INPUT", "Features", help, p.TABLE)
        yield from p.coordinate_fields()
        help = (
            "Degrees clockwise from true north, or text such as N30E or NNE. Points need it. For "
            "lines or polygons, it is used in place of their shape."
        )
        yield p.field("BEARING_FIELD", "Field of bearings", help)
        help = (
            "Ticked, 30° and 210° are the same, as for a fault. Untick it for arrows, such as the "
            "way that trees fell. A line then points the way that it was drawn."
        )
        yield p.tick("AXIAL", "Directions are axes, with no head or tail", help, default=True)
        help = (
            "A whole line runs from end to end. A polygon has its long axis, and unless all count "
            "alike, a longer and thinner one counts for more."
        )
        options = (
            "Each segment, by its length",
            "Each whole line, by its length",
            "Each feature alike",
        )
        yield p.choice("MEASURE", "What is counted", help, options)
        yield p.field(
            "WEIGHT_FIELD", "Weight by", "A number by which each feature's count is multiplied."
        )
        yield from p.choosing_area("features whose middles are")
        *group, plots = parameters.groups("rock types or periods")
        yield from (*group, p.advanced(plots))
        yield from map(p.advanced, parameters.references())
        yield p.alpha()
        yield from p.report()
        help = "Each petal's area is the share of the features that run its way."
        yield from parameters.rose_outputs("Direction rose", help)
        help = "The features that were analysed, each with its own azimuth and its set."
        yield p.sink("OUTPUT", "Features with azimuths", help, p.ANY, default=True)
        help = "Up to three sets of directions, the largest first, if the result is significant."
        yield p.sink("SETS", "Sets", help, default=True)
        yield from p.numbers(
            P_VALUE="p-value, allowing for neighbours that agree",
            AZIMUTH="Mean direction, degrees clockwise from north: to 180, or for arrows to 360",
            AZIMUTH_LOW="Lower limit of the mean",
            AZIMUTH_HIGH="Upper limit of the mean",
            RESULTANT="Mean resultant length, from 0 to 1",
            KAPPA="Concentration of a von Mises distribution",
            P_RAYLEIGH="p-value of Rayleigh's test, which takes every direction as independent",
            N_SETS="Sets of directions: 0 if the result is not significant",
            OFFSET="With a reference, the mean in degrees clockwise from it",
            OFFSET_LOW="Lower limit of the offset",
            OFFSET_HIGH="Upper limit of the offset",
            N_FEATURES="Features analysed",
        )
        yield p.flag("SIGNIFICANT", "Whether the features have a direction, or sets of them")
        yield p.words(
            "RELATION", "To a reference: along, against, across, oblique, unclear or none"
        )

    def execute(self, job: Job) -> None:
        features, read = reading.shapes.Features.read(job), reading.attributes
        require(
            features or job.given("BEARING_FIELD"),
            f"'{job.name_of('INPUT')}' has no lines or polygons, and points have no direction of "
            "their own. Choose the field that holds their bearings (BEARING_FIELD). For the "
            "direction of the pattern that they make, use Find direction.",
        )
        bearings = read.Column(job, "BEARING_FIELD", read.bearings)
        weights = read.Column(job, "WEIGHT_FIELD", read.weights)
        if has_reference := reading.references.has_reference(job):
            reading.references.chosen(job)

        def settings(own: Job, given: reading.grids.GridInput) -> dict[str, Any]:
            site = given.site or reading.sites.read_site(own)
            shapes = features and features.on_plane(own, site.frame)
            site = site.covering(shapes.corners() if shapes else site.points)
            return {
                "shapes": shapes,
                "bearings": bearings.of(own),
                "weights": weights.of(own),
                "axial": own.flag("AXIAL"),
                "measure": own.choice("MEASURE"),
                "reference": reading.references.read_reference(own, site)
                if has_reference
                else None,
                "norths": site.frame.norths(site.bounds),
            }

        direction.running.run(job, _analyse, outputs.features.tool_for(job, features), settings)


def _analyse(points: Any, area: Any, shapes: Any, **keywords: Any) -> Any:
    return core.marks.feature_directions(shapes or points, area, **keywords)
