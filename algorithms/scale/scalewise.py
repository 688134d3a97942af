"""The step that both scale tools begin with."""

from __future__ import annotations

from ...core.errors import InputError
from ...core.scale import VarianceResult, scalewise_variance
from ..framework.job import Job
from ..reading import grids
from ..reading.frame import Frame


def compute(job: Job, until: float) -> tuple[VarianceResult, Frame]:
    """The variance, from the parameters that `parameters.scalewise` declares."""
    given = grids.read_points_or_raster(job)

    def labels(name: str) -> list[str] | None:
        if not job.given(name):
            return None
        if given.site is None:
            raise InputError("A raster has no species or census field. Clear those.")
        return given.site.records.labels(job, name)

    result = job.compute(
        scalewise_variance,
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
