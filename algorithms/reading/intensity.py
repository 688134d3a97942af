"""INTENSITY, on the plane of the analysis."""

from __future__ import annotations

import numpy as np

from ...core.area import Grid, Raster
from ...core.area.planes import Bounds
from ...core.errors import InputError
from ..framework.job import Job
from . import sites
from .frame import Frame
from .overlay import Overlay

_RESAMPLED_CELLS = 2**18, 2**20  # the least and the most, on the plane


def read_intensity(job: Job, site: sites.Site | None) -> Raster | None:
    """Its first band, over the study area or the points' hull."""
    if not job.given("INTENSITY"):
        return None
    if site is None:
        raise InputError("An intensity can be allowed for only in points, not a raster. Clear it.")
    # Only the last is kept, for groups that share their ground. There may be thousands of areas.
    ground = site.bounds, site.frame.plane
    if job.memory.get("intensity", [None])[0] != ground:
        job.memory["intensity"] = ground, _on_plane(job, site.frame, ground[0])
    return job.memory["intensity"][1]


def _on_plane(job: Job, frame: Frame, bounds: Bounds) -> Raster:
    overlay, (west, south, east, north) = Overlay.read(job, "INTENSITY", frame, bounds), bounds
    if overlay.is_on_the_plane:
        return overlay.cells
    count = np.clip(16 * overlay.cells.values.size, *_RESAMPLED_CELLS)
    grid = Grid.covering(bounds, np.sqrt((east - west) * (north - south) / count))
    corners = grid.recentred((grid.rows + 1, grid.columns + 1), grid.centre)
    values = np.nan_to_num(overlay.at(corners))
    # A cell is above 0 if any corner is, so that a point at the edge of habitat stays in it.
    four = np.array([values[1:, 1:], values[1:, :-1], values[:-1, 1:], values[:-1, :-1]])
    return Raster(np.where(four.min(axis=0) < 0, four.min(axis=0), four.mean(axis=0)), grid)
