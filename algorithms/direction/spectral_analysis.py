"""Two-dimensional spectral analysis (Renshaw and Ford 1984)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import core
from .. import direction
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters

if TYPE_CHECKING:
    pass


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
        direction.running.run(
            job,
            core.direction.spectral_analysis,
            outputs.rectangles.settings,
            outputs.spectrum.TOOL,
        )
