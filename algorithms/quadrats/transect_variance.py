"""Quadrat variances along a transect (Dale and Fortin 2014, section 5.1)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ... import core
from .. import reading, reporting
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

if TYPE_CHECKING:
    from ..reading.sample_units import Transect

METHODS = {
    "TTLQV": "two-term local quadrat variance",
    "3TLQV": "three-term local quadrat variance",
    "PQV": "paired quadrat variance",
    "tQV": "triplet quadrat variance",
    "2NLV": "Galiano's two-term variance",
    "3NLV": "Galiano's three-term variance",
    "lacunarity": "gliding box",
}


class TransectVariance(Algorithm):
    ID = "transectvariance"
    TITLE = "Transect variance"
    GROUP = "quadrats"
    TAGS = "TTLQV 3TLQV PQV quadrat variance patch gap size scale covariance PASSaGE"
    PURPOSE = (
        "Use this to find the size of patches and gaps along a line of touching quadrats, or the "
        "scales at which two species go together."
    )
    METHOD = (
        "Neighbouring blocks of quadrats are compared at every block size; a peak marks a scale "
        "of pattern. Windows that touch a missing quadrat are skipped."
    )
    CITATION = about.DALE_FORTIN

    def declare(self) -> Declaration:
        yield from parameters.transect(parameters.value_field(), parameters.second_field())
        options = [f"{name}: {words}" for name, words in METHODS.items()]
        yield p.choice("METHOD", "Method", "The three-term methods ignore a linear trend.", options)
        yield parameters.max_block()
        yield from parameters.shuffle_test()
        yield from parameters.block_outputs()
        yield p.sink("LOCAL", "Local values", "Each quadrat's part in the first peak.", p.ANY)

    def execute(self, job: Job) -> None:
        outputs.blocks.run(job, self._prepare)

    def _prepare(self, job: Job) -> reporting.runner.Work:
        name = list(METHODS)[job.choice("METHOD")]
        transect = reading.sample_units.Transect.read(job)
        second = transect.second_series()
        analysis = partial(
            core.quadrats.transect_variance,
            transect.series(job.text("FIELD"), negative=name if name == "lacunarity" else ""),
            second,
            method=core.quadrats.TransectMethod(job.choice("METHOD")),
            max_block=job.integer("MAX_BLOCK") or None,
            shuffle_block=parameters.kept_together(job),
        )
        return reporting.runner.Work(analysis, partial(self._present, job, transect, name))

    def _present(
        self, job: Job, transect: Transect, name: str, result: core.quadrats.BlockVariance
    ) -> None:
        shared = outputs.blocks
        statistic = name if len(result.series) == 1 else f"{name} covariance"
        block = shared.blocks_to_map(result)[0]
        outputs.transect.write_map(job, "LOCAL", transect, {"local": result.local(block)})
        words = statistic, METHODS[name]
        if report := shared.write_curve(job, result, *words, transect.step, transect.unit):
            report.write()
