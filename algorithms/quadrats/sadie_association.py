"""The spatial association of two counts (Perry and Dixon 2002)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ... import core
from .. import quadrats, reporting
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs

if TYPE_CHECKING:
    from .sadie_units import Units


class SadieAssociation(Algorithm):
    ID = "sadieassociation"
    TITLE = "SADIE association"
    GROUP = "quadrats"
    TAGS = "correlation co-occurrence two species counts traps insects pests disease Perry"
    PURPOSE = (
        "Use this for two counts at the same sample locations, such as a pest and its predator, or "
        "one date and the next: to test whether their patches coincide, and to map where."
    )
    METHOD = (
        "Each count gets SADIE's cluster index at every unit. The association X is the correlation "
        "of the two indices. Its test allows for each one's own patchiness, which would otherwise "
        "make unrelated counts look associated."
    )
    CITATION = about.PERRY_DIXON

    def declare(self) -> Declaration:
        help = "Points, quadrats, or a table with coordinate columns."
        yield p.source("INPUT", "Sample units", help, p.TABLE)
        yield p.field("FIELD", "First count", "Of 0 or more.", optional=False)
        yield p.field("SECOND_FIELD", "Second count", "At the same units.", optional=False)
        yield from p.group_field("dates or fields")
        yield from p.coordinate_fields()
        yield from p.simulation_test(
            "Rearrangements that give the cluster indices. 0 skips the test."
        )
        help = "Each unit's part in X: positive where both are in a patch, or both in a gap."
        yield p.sink("OUTPUT", "Local association", help, p.POINTS, True)
        yield p.summary()
        yield from p.report()
        yield p.verdict()
        yield from p.numbers(
            ASSOCIATION="Overall association X, from -1 to 1",
            P_VALUE="Its two-sided p-value",
            EFFECTIVE_N="Independent units that the data are worth",
        )

    def execute(self, job: Job) -> None:
        finding = "show an association or dissociation"
        reporting.runner.Runner(job, self._prepare, finding, {"index": "ASSOCIATION"}).run()

    def _prepare(self, job: Job) -> reporting.runner.Work:
        units, second = quadrats.sadie_units.read_pair(job)
        analysis = partial(core.quadrats.sadie_association, units.locations, units.counts, second)
        return reporting.runner.Work(analysis, partial(self._present, job, units))

    def _present(self, job: Job, units: Units, result: core.quadrats.Association) -> None:
        job.set_numbers(
            ASSOCIATION=result.overall, P_VALUE=result.p_value, EFFECTIVE_N=result.effective_units
        )
        own = outputs.association
        names = job.text("FIELD"), job.text("SECOND_FIELD")
        own.write_layer(job, units, result)
        if report := reporting.report.conclude(job, own.verdict(result, names)):
            own.fill_report(report, units, result, names)
            report.write()
