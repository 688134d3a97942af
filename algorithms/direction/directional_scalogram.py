"""The directional Morlet scalogram (Mateu and Nicolis 2012)."""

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


class DirectionalScalogram(Algorithm):
    ID = "directionalscalogram"
    TITLE = "Directional scalogram"
    SHORT_TITLE = "Scalogram"
    GROUP = "direction"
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
        yield p.advanced(
            p.number("K0", "Wavenumber k0", "Larger resolves scale better and place worse.", 5.5)
        )
        yield p.advanced(
            p.number("RATIO", "Anisotropy ratio D", "The wavelet's width over its length.", 0.1)
        )
        yield from parameters.direction_outputs()
        yield p.raster_destination(
            "SCALOGRAM",
            "Scalogram",
            "A polar picture: the angle is the direction, and the radius the wavelength. Band 1 "
            "is the energy eta, band 2 its share zeta at each scale.",
            default=True,
        )
        yield p.raster_destination(
            "COEFFICIENTS", "Wavelet coefficients", "A band for each peak, high along its lines."
        )
        yield p.sink("SCALOGRAM_TABLE", "Scalogram table", "Eta and zeta by scale and direction.")
        yield from p.report()
        yield from p.numbers(SCALE="Wavelength of the dominant direction")

    def execute(self, job: Job) -> None:
        direction.running.run(
            job, core.direction.directional_scalogram, _settings, outputs.scalogram.TOOL
        )


def _settings(job: Job, given: GridInput) -> dict[str, Any]:
    return {
        "cell_size": job.optional_number("CELL_SIZE"),
        "k0": job.number("K0"),
        "ratio": job.number("RATIO"),
        "min_scale": job.optional_number("MIN_SCALE"),
        "max_scale": job.optional_number("MAX_SCALE"),
        "n_scales": job.integer("N_SCALES"),
    }
