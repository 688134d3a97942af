"""Quadrat variances along a transect (Dale and Fortin 2014, section 5.1)."""

from __future__ import annotations

from .. import core
from . import support
from .support import about
from .support import parameters as p
from .support.base import Algorithm, Declaration
from .support.job import Job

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
        yield from p.transect(p.value_field(), p.second_field())
        options = [f"{name}: {words}" for name, words in METHODS.items()]
        yield p.choice("METHOD", "Method", "The three-term methods ignore a linear trend.", options)
        yield p.max_block()
        yield from p.shuffle_test()
        yield from p.block_outputs()
        yield p.sink("LOCAL", "Local values", "Each quadrat's part in the first peak.", p.ANY)

    def execute(self, job: Job) -> None:
        shared, name = support.block_outputs, list(METHODS)[job.choice("METHOD")]
        transect = support.sample_units.Transect.read(job)
        second = transect.second_series()
        result = job.compute(
            core.quadrats.transect_variance,
            transect.series(job.text("FIELD"), negative=name * (name == "lacunarity")),
            second,
            method=core.quadrats.TransectMethod(job.choice("METHOD")),
            max_block=job.integer("MAX_BLOCK") or None,
            test=job.monte_carlo(),
        )
        statistic, block = (
            name if second is None else f"{name} covariance",
            shared.blocks_to_map(result)[0],
        )
        transect.write_map("LOCAL", {"local": result.local(block)}, f"{statistic}, block {block}")
        if report := shared.write_curve(job, result, statistic, transect.step, transect.unit):
            report.write()
