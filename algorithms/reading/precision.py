"""PRECISION: the step to which coordinates were rounded."""

from __future__ import annotations

import numpy as np

from ...core.nulls.rounding import Precision, suspected_precision
from ..framework.job import Job
from .sites import Site


def read_precision(job: Job, site: Site) -> Precision:
    """PRECISION, or else any grid that a layer's longitudes and latitudes lie on."""
    if job.given("PRECISION"):
        return job.number("PRECISION")
    if (plane := site.frame.plane) is None:
        return None
    degrees = site.records.coordinates[np.isfinite(site.points).all(axis=1)]
    return suspected_precision(degrees * site.frame.globe.degrees, plane)
