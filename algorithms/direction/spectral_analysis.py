"""Two-dimensional spectral analysis (Renshaw and Ford 1984)."""

from __future__ import annotations

from ... import core
from .. import direction
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class SpectralAnalysis(Algorithm):
    ID = "spectralanalysis"
    TITLE = "Two-dimensional spectral analysis"
    SHORT_TITLE = "Spectrum"
    GROUP = "direction"
    TAGS = (
        "anisotropy orientation Fourier FFT periodogram periodicity wavelength rows stripes "
        "autocorrelation Renshaw Ford"
    )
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
        help = "A gradient across the plot counts as a direction unless it is removed."
        trends = "None", "Plane", "Quadratic surface"
        yield p.advanced(p.choice("TREND", "Remove trend", help, trends))
        label = "Censoring level (% of variance)"
        help = "Smaller entries of the periodogram are shown as 0. Empty uses 400 / cells."
        yield p.advanced(p.number("CENSOR", label, help, None, high=100))
        label = "Sub-rectangles along a side"
        help = (
            "Also analyse so many rectangles along each side, and check that they agree. Empty "
            "takes 2 if their output is asked for."
        )
        yield p.advanced(p.integer("SUBDIVISIONS", label, help, None, low=2))
        yield from parameters.direction_outputs()
        yield p.sink("R_SPECTRUM", "R-spectrum", "Variance by wavelength, against randomness.")
        help = (
            "A polar picture of the percentage of variance: the angle is the direction of the "
            "rows, and the radius the wavelength."
        )
        yield p.raster_destination("PERIODOGRAM", "Periodogram", help, default=True)
        yield p.sink("PERIODOGRAM_TABLE", "Periodogram table", "Every entry, by p and q.")
        help = "The correlation at each displacement from the middle of the picture."
        yield p.raster_destination("AUTOCORRELATION", "Autocorrelation", help)
        help = "The direction and wavelength in each, to check that they are the same throughout."
        yield p.sink("SUB_RECTANGLES", "Sub-rectangles", help, p.POLYGONS)
        yield from p.report()
        yield from p.numbers(SCALE="Wavelength of the dominant direction")

    def execute(self, job: Job) -> None:
        own = outputs.spectrum
        direction.running.run(job, core.direction.spectral_analysis, own.TOOL, own.settings)
