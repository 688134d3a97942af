"""The step that both scale tools begin with, and its parameters."""

from __future__ import annotations

from ... import core
from ...core.errors import InputError
from .. import reading
from ..framework import parameters as p
from ..framework.base import Declaration
from ..framework.job import Job


def declare(scales: int) -> Declaration:
    yield from p.points_or_raster("counts")
    yield from p.scale_range(scales)
    yield p.field("GROUP_FIELD", "Species field", "Analyse each of its values, on the same scales.")
    yield p.group_classes()
    help = "Average the variance over its values, which are repeat censuses of one plot."
    yield p.advanced(p.field("CENSUS_FIELD", "Census field", help))
    help = "Periodic edges join opposite sides, and need a rectangle."
    yield p.advanced(p.choice("EDGES", "Edges", help, ("Any polygon", "Periodic, as published")))
    yield p.advanced(p.number("Q0", "Wavenumber q0", "Larger separates scales more sharply.", 8))


def compute(job: Job, until: float) -> tuple[core.scale.VarianceResult, reading.frame.Frame]:
    """The variance, from the parameters of `declare`."""
    given = reading.grids.read_points_or_raster(job)

    def labels(name: str) -> list[str] | None:
        if not job.given(name):
            return None
        if given.site is None:
            raise InputError("A raster has no species or census field. Clear those.")
        own = given.site.records.labels(job, name)
        return reading.groups.classed(job, own) if name == "GROUP_FIELD" else own

    result = job.compute(
        core.scale.scalewise_variance,
        given.data,
        given.area,
        groups=labels("GROUP_FIELD"),
        censuses=labels("CENSUS_FIELD"),
        cell_size=job.optional_number("CELL_SIZE"),
        min_scale=job.optional_number("MIN_SCALE"),
        max_scale=job.optional_number("MAX_SCALE"),
        n_scales=job.integer("N_SCALES"),
        q0=job.number("Q0"),
        periodic=job.choice("EDGES") == 1,
        alpha=job.number("ALPHA"),
        until=until,
    )
    job.warn(result.notes)
    return result, given.frame
