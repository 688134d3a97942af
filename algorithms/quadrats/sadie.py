"""Spatial analysis by distance indices (Perry 1995)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ... import core
from .. import quadrats, reading, reporting
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs

if TYPE_CHECKING:
    from ..reading.frame import Frame
    from .sadie_units import Units


class Sadie(Algorithm):
    ID = "sadie"
    TITLE = "SADIE"
    GROUP = "quadrats"
    TAGS = "aggregation clustering patches gaps hotspots counts traps insects pests disease Perry"
    PURPOSE = (
        "Use this for counts at sample locations, such as insects in traps: to test whether the "
        "high counts lie together, and to map the patches and gaps."
    )
    METHOD = (
        "The distance to regularity is the least total distance that individuals must move for "
        "all counts to be equal. Its ratio Ia to that of the same counts rearranged is above 1 "
        "for an aggregated pattern."
    )
    CITATION = about.PERRY

    def declare(self) -> Declaration:
        help = "Points, quadrats, or a table with coordinate columns."
        yield p.source("INPUT", "Sample units or points", help, p.TABLE)
        yield p.field(
            "FIELD",
            "Count field",
            "The count in each sample unit. Leave it empty for mapped individuals, or for a layer "
            "from Quadrat counts.",
        )
        yield from p.group_field("dates or species")
        yield from p.coordinate_fields()
        yield from p.study_area()
        help = "With no count field: count the points in quadrats, or move each to an even place."
        yield p.added_later(
            p.choice("POINTS_AS", "Treat points as", help, ("Counts in quadrats", "Individuals"))
        )
        yield p.distance("CELL_SIZE", "Quadrat size", "Used when there is no count field.")
        yield from p.simulation_test("Rearrangements of the counts. Use 999 for publication.")
        yield p.sink("FLOWS", "Flows", "The cheapest moves to equal counts.", p.LINES, True)
        help = "Each unit's cluster index. If aggregated, above 1.5 is patch and below -1.5 gap."
        yield p.sink("CLUSTERS", "Patches and gaps", help, p.POINTS, True)
        help = "The moves that gather all at one place."
        yield p.sink("CROWDING_FLOWS", "Moves to crowding", help, p.LINES)
        yield p.sink("OUTPUT", "Indices", "Each distance, index and p-value.")
        yield p.summary()
        yield from p.report()
        yield p.verdict()
        yield from p.numbers(
            DISTANCE="Distance to regularity",
            IA="Index of aggregation Ia",
            P_VALUE="Its p-value",
            CROWDING="Distance to crowding",
            JA="Index of crowding Ja",
            CROWDING_P="Its p-value",
        )

    def execute(self, job: Job) -> None:
        counts = quadrats.sadie_units.count_field(job)
        split = reading.groups.parts_of_table if counts else reading.groups.parts_of_site
        measures = {name.lower(): name for name in ("DISTANCE", "IA", "JA")}
        reporting.runner.Runner(job, self._prepare, "are aggregated", measures, split).run()

    def _prepare(self, job: Job) -> reporting.runner.Work:
        if job.choice("POINTS_AS") and not quadrats.sadie_units.count_field(job):
            site, units = quadrats.sadie_units.read_individuals(job), None
            analysis = partial(core.quadrats.sadie_of_points, site.points, site.area)
            frame = site.frame
        else:
            units = quadrats.sadie_units.read_units(job)
            analysis = partial(core.quadrats.sadie, units.locations, units.counts)
            frame = units.frame
        return reporting.runner.Work(analysis, partial(self._present, job, frame, units))

    def _present(
        self, job: Job, frame: Frame, units: Units | None, result: core.quadrats.SadieResult
    ) -> None:
        own = outputs.sadie
        if units is None:
            job.size = len(result.flows.source)
            job.warn(result.notes)
        job.set_numbers(
            DISTANCE=result.flows.distance,
            IA=result.ia,
            P_VALUE=result.p_value,
            CROWDING=result.crowding,
            JA=result.ja,
            CROWDING_P=result.crowding_p,
        )
        own.write_layers(job, result, frame, units)
        things = "counts" if units else "points"
        if report := reporting.report.conclude(job, own.verdict(result, things, frame.unit)):
            own.fill_report(report, result, frame.unit)
            report.write()
