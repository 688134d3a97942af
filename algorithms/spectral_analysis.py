"""Two-dimensional spectral analysis (Renshaw and Ford 1984)."""

from __future__ import annotations

from .. import core
from . import support
from .support import about
from .support import parameters as p
from .support.base import Algorithm, Declaration
from .support.job import Job


class SpectralAnalysis(Algorithm):
    ID = "spectralanalysis"
    TITLE = "Two-dimensional spectral analysis"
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
        yield p.choice(
            "TREND",
            "Remove trend",
            "A gradient across the plot counts as a direction unless it is removed.",
            ("None", "Plane", "Quadratic surface"),
        )
        yield from p.direction_test()
        yield p.advanced(
            p.number(
                "CENSOR",
                "Censoring level (% of variance)",
                "Smaller entries of the periodogram are shown as 0. Empty uses 400 / cells.",
                None,
                high=100,
            )
        )
        yield from p.direction_outputs()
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
        yield p.report()
        yield from p.numbers(SCALE="Wavelength of the dominant direction")

    def execute(self, job: Job) -> None:
        test = job.monte_carlo()
        given = support.grid_inputs.read_points_or_raster(job)
        result = job.compute(
            core.direction.spectral_analysis,
            given.data,
            given.area,
            cell_size=job.optional_number("CELL_SIZE"),
            trend=core.direction.Trend(job.choice("TREND")),
            censor=job.number("CENSOR") if job.given("CENSOR") else None,
            null_model=core.nulls.NullModel(job.choice("NULL_MODEL")),
            precision=given.precision(job),
            test=test,
            r_envelope=job.wants("R_SPECTRUM", "REPORT"),
        )
        job.warn(result.data.notes)

        shared, own, profile = support.gridded_outputs, support.spectrum_outputs, result.profile
        dial = shared.dial_for(result.data, given.frame)
        own.write_tables(job, result, dial)
        own.write_rasters(job, result, dial)
        if report := shared.write_verdict(job, result.data, profile, profile.peaks, dial):
            own.fill_report(report, result, dial)
            report.write()
