"""From a direction tool's inputs to the call of its method."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from ...core.nulls.choice import NullModel
from ..framework.job import Job
from ..reading import grids, sites
from ..reading.grids import GridInput
from ..reading.intensity import read_intensity
from ..reading.precision import read_precision
from ..reporting.runner import Analysis

Settings = Callable[[Job, GridInput], dict[str, Any]]
"""Gives a method's keywords, beyond those that all the tools have."""


def prepared(
    job: Job, method: Analysis, settings: Settings, *, with_intensity: bool = True
) -> tuple[GridInput, Analysis]:
    given = read_input(job)
    keywords = settings(job, given)
    if job.algorithm.parameterDefinition("NULL_MODEL"):
        keywords["null_model"] = NullModel(job.choice("NULL_MODEL"))
    if with_intensity:
        keywords["intensity"] = read_intensity(job, given.site)
    precision = read_precision(job, given.site) if given.site else None
    return given, partial(method, given.data, given.area, precision=precision, **keywords)


def read_input(job: Job) -> GridInput:
    if job.algorithm.parameterDefinition("RASTER"):
        return grids.read_points_or_raster(job)
    site = sites.read_site(job)
    return GridInput(site.points, site.area, site.frame, site)
