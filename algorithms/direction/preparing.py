"""From a direction tool's inputs to the call of its method."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import numpy as np

from ...core.nulls import NullModel, Precision
from ...core.nulls.rounding import suspected_precision
from ..framework.job import Job
from ..reading import grids, sites
from ..reading.grids import GridInput
from ..reading.intensity import read_intensity
from ..reading.sites import Site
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
    precision = _read_precision(job, given.site) if given.site else None
    return given, partial(method, given.data, given.area, precision=precision, **keywords)


def read_input(job: Job) -> GridInput:
    if job.algorithm.parameterDefinition("RASTER"):
        return grids.read_points_or_raster(job)
    site = sites.read_site(job)
    return GridInput(site.points, site.area, site.frame, site)


def _read_precision(job: Job, site: Site) -> Precision:
    """PRECISION, or else any grid that a layer's longitudes and latitudes lie on."""
    if job.given("PRECISION"):
        return job.number("PRECISION")
    if (plane := site.frame.plane) is None:
        return None
    degrees = site.records.coordinates[np.isfinite(site.points).all(axis=1)]
    return suspected_precision(degrees * site.frame.globe.degrees, plane)
