"""The step that the scalogram and the spectrum both begin with."""

from __future__ import annotations

from typing import Any, Callable, TypeVar

from ...core.nulls import NullModel
from ..framework.job import Job
from ..reading import grids, sites
from ..reading.frame import Frame

Result = TypeVar("Result")


def analyse(job: Job, method: Callable[..., Result], **own: Any) -> tuple[Result, Frame]:
    """Run `method` on the points or raster, with the shared settings and its `own`."""
    test = job.monte_carlo()
    given = grids.read_points_or_raster(job)
    result = job.compute(
        method,
        given.data,
        given.area,
        cell_size=job.optional_number("CELL_SIZE"),
        null_model=NullModel(job.choice("NULL_MODEL")),
        precision=sites.read_precision(job, given.site) if given.site else None,
        test=test,
        **own,
    )
    return result, given.frame
