"""Fourier and Walsh spectra of a transect (Dale and Fortin 2014, section 5.5)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ... import core
from ...core.quantities import with_unit
from .. import reading, reporting, writing
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

if TYPE_CHECKING:
    from ..reading.sample_units import Transect

_BASES = "Fourier", "Walsh"


class TransectSpectrum(Algorithm):
    ID = "transectspectrum"
    TITLE = "Transect spectrum"
    GROUP = "quadrats"
    TAGS = "Fourier periodogram periodicity cycles wavelength quadrats"
    PURPOSE = "Use this to find a pattern that repeats regularly along a long, complete transect."
    METHOD = (
        "The variance is split among waves of every period that fits the transect a whole number "
        "of times. A period is one patch and one gap, so twice the other tools' block size."
    )
    CITATION = about.DALE_FORTIN

    def declare(self) -> Declaration:
        yield from parameters.transect(parameters.value_field())
        help = "Walsh's square waves suit presence and absence, and use a power of two quadrats."
        yield p.choice("METHOD", "Method", help, _BASES)
        yield from parameters.shuffle_test()
        yield p.sink("OUTPUT", "Spectrum", "Each wave's part of the variance.", default=True)
        yield p.sink("LOCAL", "Strongest wave", "Its height at each quadrat.", p.ANY)
        yield from parameters.conclusions(PERIOD="Period of the strongest wave that stands out")

    def execute(self, job: Job) -> None:
        outputs.blocks.run(job, self._prepare, "PERIOD")

    def _prepare(self, job: Job) -> reporting.runner.Work:
        transect = reading.sample_units.Transect.read(job)
        analysis = partial(
            core.quadrats.transect_spectrum,
            transect.series(job.text("FIELD"), complete="a spectrum"),
            basis=core.quadrats.Basis(job.choice("METHOD")),
            shuffle_block=parameters.kept_together(job),
        )
        return reporting.runner.Work(analysis, partial(self._present, job, transect))

    def _present(
        self, job: Job, transect: Transect, result: core.quadrats.TransectSpectrum
    ) -> None:
        shared = outputs.blocks
        job.warn(result.notes)

        test, periods = result.test, result.period * transect.step
        percent = 100 * test.value / test.value.sum()
        columns = {
            "cycles": result.cycles,
            "period": periods,
            "value": test.value,
            "percent": percent,
            "even": result.even,
            "odd": result.odd,
            "lower": test.lower,
            "upper": test.upper,
        }
        writing.layers.write(job, "OUTPUT", columns)
        outputs.transect.write_map(job, "LOCAL", transect, {"wave": result.strongest})
        job.set_numbers(PERIOD=[*periods[result.peaks], float("nan")][0])
        found = "No repeating wave stands out"
        if len(result.peaks):
            top = result.peaks[0]
            found = (
                f"The strongest wave repeats every {with_unit(transect.unit, periods[top])} and "
                f"holds {percent[top]:.0f}% of the variance"
            )
        elif test.significant:
            found += ", so the pattern may be a trend or irregular patches"
        if report := reporting.report.conclude(job, f"{shared.evidence(job, test)} {found}."):
            span = with_unit(transect.unit, periods[-1], periods[0])
            waves = f"{_BASES[job.choice('METHOD')]} waves with periods of {span} were examined."
            report.method(waves, null=shared.null_in_methods(job))
            if len(result.peaks):
                shown = {f"period ({transect.unit})": periods, "% of the variance": percent}
                report.table({name: values[result.peaks] for name, values in shown.items()})
            curve = shared.Curve(periods, test, result.peaks, *shared.null_in_words(job))
            labels = "period", transect.unit, "variance"
            shared.add_plot(report, curve, "variance of each wave", labels)
            report.write()
