"""Clustered or spaced? Ripley's K and the pair correlation."""

from __future__ import annotations

from typing import Any

from ... import core
from .. import direction, reading
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from ..framework.sources import layer_location
from . import outputs, parameters


class Ripley(Algorithm):
    ID = "ripley"
    TITLE = "Clustered or spaced?"
    SHORT_TITLE = "Ripley's K"
    GROUP = "scale"
    TAGS = (
        "Ripley Ripley's K L function pair correlation g O-ring cross bivariate inhomogeneous "
        "sector "
        "clustering aggregation regular dispersed random CSR envelope attraction segregation "
        "labelling spatstat Programita"
    )
    PURPOSE = (
        "Use this to find out whether points are clustered or spaced out, and up to what distance. "
        "With two kinds of point, it asks whether they lie together or apart."
    )
    METHOD = (
        "Ripley's K counts the neighbours within each distance, and the pair correlation g those "
        "at it. Both allow exactly for the outline of the study area. They are compared with "
        "simulations at all distances at once, which gives one p-value."
    )
    CITATION = f"{about.RIPLEY} The test is that of {about.MYLLYMAKI}"

    def declare(self) -> Declaration:
        yield from p.points()
        yield from p.study_area()
        help = (
            "In the layer's units, or in metres for longitude and latitude. Empty goes to about a "
            "quarter of the plot."
        )
        yield p.distance("MAX_DISTANCE", "Maximum distance", help)
        help = "Another layer, such as a second species. Its points are counted round the first's."
        yield p.source("OTHER", "Second kind of point", help, p.TABLE, optional=True)
        help = (
            "Such as species, or dead and living. Of more than two kinds, name two under Advanced."
        )
        yield p.field("TYPE_FIELD", "Or a field of two kinds", help)
        help = (
            "Choose independence if each kind came to its places by itself, as two species do. "
            "Choose random labelling if the places came first and something then befell some of "
            "them, as with dead and living trees, or cases and controls."
        )
        options = (
            "Independence, as for two species",
            "Random labelling, as for dead and living trees",
        )
        yield p.choice("AGAINST", "Two kinds are tested against", help, options)
        help = (
            "Its value in the field of kinds. If only one kind is named, the other is all the rest."
        )
        yield p.advanced(p.text("FIRST_TYPE", "First kind", help))
        help = (
            "Its points are counted round the first's. With neither, the commonest two are taken."
        )
        yield p.advanced(p.text("SECOND_TYPE", "Second kind", help))
        help = "Degrees clockwise from north. The curves along and across it are given too."
        yield p.advanced(
            p.number("BEARING", "Also along and across an azimuth", help, None, -360, 360)
        )
        help = "Runs Find direction first, and uses its azimuth if that is significant."
        yield p.advanced(p.tick("FIND_BEARING", "Or along and across the direction found", help))
        *by_points, by_plots = parameters.groups()
        yield from (*by_points, p.advanced(by_plots))
        yield from parameters.intensity("clustering or spacing")
        yield from p.simulation_test()
        yield from parameters.precision()
        yield from p.report()
        help = "K, L and g by distance, each with its value by chance and its envelope."
        yield p.sink("TABLE", "K, L and g", help, default=True)
        help = "The points, each with the density of its own neighbours."
        yield p.sink("FOCI", "Neighbourhood density", help, p.POINTS, default=True)
        yield p.summary()
        yield p.verdict()
        yield p.words(
            "RELATION",
            "clustered, spaced, both or random. Two kinds that lie together are clustered",
        )
        yield from p.numbers(
            P_VALUE="p-value, allowing for every distance",
            CLUSTERED_TO="Distance up to which there are significantly more neighbours",
            SPACED_TO="Distance up to which there are significantly fewer",
            OWN_CLUSTERED_TO="Under random labelling, that up to which the rarer kind is clustered",
            MULTIPLE="Neighbours within the distance WITHIN, as a multiple of chance",
            WITHIN="The distance that the verdict gives that for",
            AZIMUTH="Of the curves along a direction, degrees clockwise from north",
            N_POINTS="Points analysed, of both kinds if there are two",
        )
        yield p.flag("SIGNIFICANT", "Whether the points differ from chance")

    def execute(self, job: Job) -> None:
        direction.running.run(job, core.ripley.ripley_k, outputs.ripley.TOOL, _settings)


def _settings(job: Job, given: Any) -> dict[str, Any]:
    keywords: dict[str, Any] = {
        "first": job.text("FIRST_TYPE").strip(),
        "second": job.text("SECOND_TYPE").strip(),
        "against": job.choice("AGAINST"),
        "find_direction": job.flag("FIND_BEARING"),
    }
    if job.given("OTHER"):
        keywords["other"] = reading.sites.read_other_points(job, "OTHER", given.frame)
        names = [job.group or job.name_of("INPUT"), job.name_of("OTHER")]
        if names[0] == names[1]:  # as two tables of one file are
            tables = (job.layer_of(name) for name in ("INPUT", "OTHER"))
            names = [(each and layer_location(each).get("layerName")) or "" for each in tables]
        keywords.update({k: keywords[k] or n for k, n in zip(("first", "second"), names)})
    if job.given("TYPE_FIELD"):
        keywords["types"] = given.site.records.labels(job, "TYPE_FIELD")
    if job.given("BEARING"):
        keywords["direction"] = given.site.direction_of(job.number("BEARING"))
    return keywords
