"""Standard deviational ellipse: the shape of a cloud of points."""

from __future__ import annotations

from typing import Any

from ... import core
from .. import direction, reading
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class Ellipse(Algorithm):
    ID = "ellipse"
    TITLE = "Standard deviational ellipse"
    SHORT_TITLE = "Ellipse"
    GROUP = "marks"
    TAGS = (
        "directional distribution SDE centrography mean centre center spread dispersion range "
        "extent orientation epicentres crime weighted"
    )
    PURPOSE = (
        "Use this to sum up where points lie: their middle, how far they spread, and along which "
        "axis. It draws an ellipse for all of them or for each group, and says when a few far "
        "points decide it."
    )
    METHOD = (
        "The ellipse has the centre and the shape of the points' weighted variances, and is as "
        "large as it must be to hold the share that you choose. For a normal cloud, a share of "
        "0.63 gives the ellipse that ArcGIS and CrimeStat call one standard deviation."
    )
    CITATION = about.YUILL

    def declare(self) -> Declaration:
        yield from p.points()
        help = "A number by which each point's count is multiplied, such as cases or basal area."
        yield p.field("WEIGHT_FIELD", "Weight by", help)
        help = "Of the points, or of their weight, such as 0.95. A number above 1 is a percentage."
        yield p.number("SHARE", "Share that the ellipse holds", help, 0.63, 0.01, 100)
        yield from p.choosing_area("points")
        *group, plots = parameters.groups()
        yield from (*group, p.advanced(plots), p.alpha())
        yield from p.report()
        help = "A polygon for the whole or for each group, with its axes, azimuth and interval."
        yield p.sink("OUTPUT", "Ellipses", help, p.POLYGONS, default=True)
        yield from parameters.group_outputs()
        yield from p.numbers(
            AZIMUTH="Of the long axis, degrees clockwise from north",
            AZIMUTH_LOW="Lower limit of the azimuth",
            AZIMUTH_HIGH="Upper limit of the azimuth",
            RATIO="Length over width",
            MAJOR="Half the long axis",
            MINOR="Half the short axis",
            P_VALUE="p-value against a round cloud",
            N_FAR="Far points that decide the ellipse",
            N_POINTS="Points analysed",
        )
        yield p.flag(
            "SIGNIFICANT", "Whether the cloud is longer than a round one would be by chance"
        )
        yield p.verdict()

    def execute(self, job: Job) -> None:
        weights = reading.attributes.Column(job, "WEIGHT_FIELD", reading.attributes.weights)
        share = job.number("SHARE")

        def settings(own: Job, _: reading.grids.GridInput) -> dict[str, Any]:
            return {"weights": weights.of(own), "share": share / 100 if share > 1 else share}

        direction.running.run(job, core.marks.deviational_ellipse, outputs.ellipse.TOOL, settings)
