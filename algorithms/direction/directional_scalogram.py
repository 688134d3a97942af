"""The directional Morlet scalogram (Mateu and Nicolis 2012)."""

from __future__ import annotations

from functools import partial

from ... import core
from .. import direction
from ..framework import about
from ..framework import parameters as p
from ..framework.base import Algorithm, Declaration
from ..framework.job import Job
from . import outputs, parameters


class DirectionalScalogram(Algorithm):
    ID = "directionalscalogram"
    TITLE = "Directional scalogram"
    SHORT_TITLE = "Scalogram"
    GROUP = "direction"
    TAGS = "anisotropy orientation wavelet Morlet Mateu Nicolis lineament stripes scale"
    PURPOSE = (
        "Use this to find long lines or bands in points or in a raster: their direction, their "
        "spacing, and where they lie."
    )
    METHOD = (
        "A long, narrow Morlet wavelet is laid over the grid at every direction and scale. Scales "
        "are wavelengths: the distance from one line to the next."
    )
    CITATION = about.MATEU_NICOLIS

    def declare(self) -> Declaration:
        yield from p.points_or_raster()
        yield from parameters.groups()
        yield from map(p.advanced, p.scale_range(12))
        yield from parameters.direction_test()
        help = "Larger resolves scale better and place worse."
        yield p.advanced(p.number("K0", "Wavenumber k0", help, 5.5))
        help = "The wavelet's width over its length."
        yield p.advanced(p.number("RATIO", "Anisotropy ratio D", help, 0.1))
        yield from parameters.direction_outputs()
        help = (
            "A polar picture: the angle is the direction, and the radius the wavelength. Band 1 "
            "is the energy eta, band 2 its share zeta at each scale."
        )
        yield p.raster_destination("SCALOGRAM", "Scalogram", help, default=True)
        help = "A band for each peak, high along its lines."
        yield p.raster_destination("COEFFICIENTS", "Wavelet coefficients", help)
        yield p.sink("SCALOGRAM_TABLE", "Scalogram table", "Eta and zeta by scale and direction.")
        yield from p.report()
        yield from p.numbers(SCALE="Wavelength of the dominant direction")

    def execute(self, job: Job) -> None:
        largest = job.optional_number("MAX_SCALE")
        method = partial(core.direction.directional_scalogram, max_scale=largest)
        direction.running.run(job, method, outputs.scalogram.TOOL)
