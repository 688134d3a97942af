"""Two-dimensional spectral analysis (Renshaw and Ford 1984)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ... import core
from .. import direction
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

if TYPE_CHECKING:
    from ..reading.grids import GridInput
    from ..writing.dial import Dial


class SpectralAnalysis(Algorithm):
    ID = "spectralanalysis"
    TITLE = "Two-dimensional spectral analysis"
    SHORT_TITLE = "Spectrum"
    GROUP = "direction"
    PURPOSE = (
        "Use this for patterns that repeat across the whole plot, such as planted rows, dunes or "
        "ridge and furrow, in points or in a raster. It gives their wavelength and direction."
    )
    METHOD = (
        "The variance is split among waves of every length and direction. The R-spectrum sums "
        "them by length and the Theta-spectrum by direction. 'direction' is always the way the "
        "rows run; the paper's theta is at right angles to it."
    )
    CITATION = about.RENSHAW_FORD

    def declare(self) -> Declaration:
        yield from p.points_or_raster()
        yield from parameters.groups()
        yield from parameters.direction_test()
        yield p.advanced(
            p.choice(
                "TREND",
                "Remove trend",
                "A gradient across the plot counts as a direction unless it is removed.",
                ("None", "Plane", "Quadratic surface"),
            )
        )
        yield p.advanced(
            p.number(
                "CENSOR",
                "Censoring level (% of variance)",
                "Smaller entries of the periodogram are shown as 0. Empty uses 400 / cells.",
                None,
                high=100,
            )
        )
        help = (
            "Also analyse so many rectangles along each side, and check that they agree. Empty "
            "takes 2 if their output is asked for."
        )
        yield p.advanced(
            p.integer("SUBDIVISIONS", "Sub-rectangles along a side", help, None, low=2)
        )
        yield from parameters.direction_outputs()
        yield p.sink("R_SPECTRUM", "R-spectrum", "Variance by wavelength, against randomness.")
        yield p.raster_destination(
            "PERIODOGRAM",
            "Periodogram",
            "A polar picture of the percentage of variance: the angle is the direction of the "
            "rows, and the radius the wavelength.",
            default=True,
        )
        yield p.sink("PERIODOGRAM_TABLE", "Periodogram table", "Every entry, by p and q.")
        yield p.raster_destination(
            "AUTOCORRELATION",
            "Autocorrelation",
            "The correlation at each displacement from the middle of the picture.",
        )
        help = "The direction and wavelength in each, to check that they are the same throughout."
        yield p.sink("SUB_RECTANGLES", "Sub-rectangles", help, p.POLYGONS)
        yield from p.report()
        yield from p.numbers(SCALE="Wavelength of the dominant direction")

    def execute(self, job: Job) -> None:
        grouping = outputs.published.gridded.grouping(outputs.published.spectrum.STATISTIC)
        direction.running.run(job, core.direction.spectral_analysis, _settings, _present, grouping)


def _settings(job: Job, given: GridInput) -> dict[str, Any]:
    return {
        "cell_size": job.optional_number("CELL_SIZE"),
        "trend": core.direction.Trend(job.choice("TREND")),
        "censor": job.number("CENSOR") if job.given("CENSOR") else None,
        "r_envelope": job.wants("R_SPECTRUM", "REPORT"),
    }


def _present(job: Job, result: core.direction.SpectrumResult, dial: Dial) -> None:
    shared, own, profile = outputs.published.gridded, outputs.published.spectrum, result.profile
    rectangles = outputs.published.rectangles
    job.warn(result.data.notes)
    own.write_tables(job, result, dial)
    own.write_rasters(job, result, dial)
    check = _sub_rectangles(job)
    if check:
        rectangles.write(job, check, dial)
    more = f" {rectangles.verdict(check)}" if check else ""
    if report := shared.write_verdict(job, result.data, profile, profile.peaks, dial, more):
        own.fill_report(job, report, result, dial)
        if check:
            rectangles.add_table(report, check, dial)
        report.write()


def _sub_rectangles(job: Job) -> core.direction.Consistency | None:
    if not (job.given("SUBDIVISIONS") or job.wants("SUB_RECTANGLES")):
        return None
    check = direction.running.prepare(job, core.direction.sub_rectangles, _settings)[1]
    return job.compute(
        check, along=job.integer("SUBDIVISIONS") or 2, test=job.monte_carlo(), until=97
    )
