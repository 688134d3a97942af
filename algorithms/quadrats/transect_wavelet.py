"""Wavelet analysis of a transect (Dale and Fortin 2014, section 5.6)."""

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


class TransectWavelet(Algorithm):
    ID = "transectwavelet"
    TITLE = "Transect wavelet analysis"
    SHORT_TITLE = "Transect wavelet"
    GROUP = "quadrats"
    TAGS = "patch size scale boundary ecotone scalogram quadrats PASSaGE"
    PURPOSE = (
        "Use this to see both the size of patches along a transect and where they lie, above all "
        "when the pattern changes from one end to the other."
    )
    METHOD = (
        "A wavelet is slid along the transect at every scale. Only the places where all of it "
        "lies on quadrats with values are used."
    )
    CITATION = about.DALE_FORTIN

    def declare(self) -> Declaration:
        yield from parameters.transect(parameters.value_field(), parameters.second_field())
        help = "Haar and sine find the edges of patches; the others find their middles."
        yield p.choice("WAVELET", "Wavelet", help, p.WAVELETS, default=1)
        yield parameters.max_block()
        yield from parameters.shuffle_test()
        yield from parameters.block_outputs()
        yield p.sink("POSITION", "Variance by position", "The mean over scales.", p.ANY, True)
        help = "A picture laid beside the transect: position along it, and scale away from it."
        yield p.raster_destination("SCALOGRAM", "Scalogram", help, default=True)
        help = (
            "The scalogram before squaring, a band for each field. It is positive on patches, or "
            "for Haar and sine where the values rise."
        )
        yield p.raster_destination("TRANSFORM", "Signed transform", help)
        yield p.guides()

    def execute(self, job: Job) -> None:
        outputs.blocks.run(job, self._prepare)

    def _prepare(self, job: Job) -> reporting.runner.Work:
        transect = reading.sample_units.Transect.read(job)
        second = transect.second_series()
        analysis = partial(
            core.quadrats.transect_wavelet,
            transect.series(job.text("FIELD")),
            second,
            wavelet=core.wavelets.Wavelet(job.choice("WAVELET")),
            max_scale=job.integer("MAX_BLOCK") or None,
            shuffle_block=parameters.kept_together(job),
        )
        return reporting.runner.Work(analysis, partial(self._present, job, transect))

    def _present(self, job: Job, transect: Transect, result: core.quadrats.BlockVariance) -> None:
        kind = "variance" if len(result.series) == 1 else "covariance"
        fields = [name for name in (job.text("FIELD"), job.text("SECOND_FIELD")) if name]
        shared, own = outputs.blocks, outputs.transect
        if job.wants("POSITION", "SCALOGRAM", "REPORT"):
            power = job.wait_for(result.local_by_size)
            by_position = {"variance": own.by_position(power)}
            own.write_map(job, "POSITION", transect, by_position)
            own.write_picture(job, "SCALOGRAM", transect, {"power": power})
        if job.wants("TRANSFORM", "REPORT"):
            signed = job.wait_for(result.transform)
            own.write_picture(job, "TRANSFORM", transect, dict(zip(fields, signed)))
        own.write_guides(job, transect, len(result.block_sizes))
        step, unit = transect.step, transect.unit
        words = f"wavelet {kind}", p.WAVELETS[job.choice("WAVELET")]
        if report := shared.write_curve(job, result, *words, step, unit, "variance"):
            own.add_scalogram(report, transect, dict(zip(fields, result.series)), power, signed[0])
            report.write()
