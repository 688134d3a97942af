"""PRECISION: the step to which coordinates were rounded."""

from __future__ import annotations

import numpy as np

from ...core.nulls import Precision, axis_steps
from ..framework.job import Job
from .sites import Site


def read_precision(job: Job, site: Site) -> Precision:
    """PRECISION. Rounded degrees are sought here, because on the plane their grid is curved."""
    if job.given("PRECISION"):
        return job.number("PRECISION")
    if (plane := site.frame.plane) is None:
        return None
    degrees = site.records.coordinates[np.isfinite(site.points).all(axis=1)]
    if steps := axis_steps(np.unique(degrees, axis=0)):
        centre = np.array([plane.longitude, plane.latitude])
        east, north = np.hypot(*plane.forward(centre + np.diag(steps * site.frame.globe.degrees)).T)
        return east, north
    return None
