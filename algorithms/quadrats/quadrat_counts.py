"""Points to quadrats (Dale and Fortin 2014, section 5.1)."""

from __future__ import annotations

from ... import core
from ...core.quantities import number, with_unit
from .. import reading, reporting
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs


class QuadratCounts(Algorithm):
    ID = "quadratcounts"
    TITLE = "Quadrat counts"
    GROUP = "quadrats"
    TAGS = "grid cells density dispersion variance mean ratio aggregation clustering belt transect"
    PURPOSE = (
        "Use this to turn points into counts, in a grid or in a belt along a line, for the other "
        "tools of this group."
    )
    METHOD = (
        "The index of dispersion, variance over mean, is 1 for random points. Quadrats that lie "
        "partly outside the study area are marked, and left out of it, of the raster and of the "
        "other tools."
    )
    CITATION = about.DALE_FORTIN

    def declare(self) -> Declaration:
        yield from p.points()
        yield from p.study_area()
        yield p.distance("CELL_SIZE", "Quadrat size", "Empty chooses it from the data.")
        yield p.field("GROUP_FIELD", "Species field", "Adds a count for each of its values.")
        yield p.group_classes()
        help = "Count along this line instead of in a grid."
        yield p.source("TRANSECT", "Transect", help, p.LINES, optional=True)
        help = "Empty takes one that holds about five points to a quadrat."
        yield p.distance("WIDTH", "Belt width", help)
        yield p.alpha()
        help = "'quadrat' gives a belt's order, and 'count' the total."
        yield p.sink("OUTPUT", "Quadrats", help, p.POLYGONS, True)
        help = "Band 1 is the total, and each species has a band after it."
        yield p.raster_destination("COUNTS", "Raster of counts", help)
        yield p.sink("DISPERSION", "Dispersion", "The index and its test, by species.")
        yield from p.report()
        yield p.verdict()
        yield from p.numbers(INDEX="Index of dispersion", P_VALUE="Its two-sided p-value")

    def execute(self, job: Job) -> None:
        own, site = outputs.counts, reading.sites.read_site(job)
        size = job.optional_number("CELL_SIZE")
        groups = None
        if job.given("GROUP_FIELD"):
            groups = reading.groups.classed(job, site.records.labels(job, "GROUP_FIELD"))
        if job.given("TRANSECT"):
            quadrats = job.compute(
                core.quadrats.belt_counts,
                site.points,
                reading.sites.read_line(job, "TRANSECT", site.frame),
                site.area,
                length=size,
                width=job.optional_number("WIDTH"),
                groups=groups,
            )
        else:
            quadrats = job.compute(
                core.quadrats.grid_counts, site.points, site.area, cell_size=size, groups=groups
            )
        job.warn([*quadrats.notes, *quadrats.partial_notes])

        table = own.write_layers(job, quadrats, site.frame)
        total = quadrats.dispersion(quadrats.counts)
        job.set_numbers(INDEX=total.index, P_VALUE=total.p_value)
        side = with_unit(site.frame.unit, quadrats.size)
        if job.given("TRANSECT"):
            width = with_unit(site.frame.unit, quadrats.width)
            side = f"{number(quadrats.size)} by {width}"
        verdict = own.verdict(table, side, job.number("ALPHA"))
        if report := reporting.report.conclude(job, verdict):
            report.method(
                f"Points were counted in quadrats of {side}, and the index of dispersion was "
                "tested."
            )
            own.add_table(report, table, job.number("ALPHA"))
            own.add_histogram(report, quadrats)
            report.write()
