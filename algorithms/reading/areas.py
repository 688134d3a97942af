"""Polygon layers, dissolved into study areas on the plane."""

from __future__ import annotations

from functools import partial

import numpy as np
from shapely.geometry import Polygon

from ...core.area import StudyArea, study_area
from ...core.area.polygons import mapped
from ...core.errors import require
from ..framework.job import Job
from .extents import rectangle
from .features import polygons
from .frame import Frame
from .globe import Crs, globe_of, is_degrees, is_located, transform


def polygons_by_name(job: Job, name: str) -> dict[str, list[Polygon]]:
    field = job.text("AREA_FIELD") if name == "STUDY_AREA" and job.given("AREA_FIELD") else ""
    return job.remember(("polygons", name), partial(polygons, job, name, field))


def dissolved(job: Job, name: str, data: Crs | None = None) -> tuple[StudyArea, Crs]:
    """A polygon layer as one area in its own CRS, in one piece across the antimeridian.

    EXTENT may stand in for STUDY_AREA, and may need the CRS of the `data`.
    """
    if name == "STUDY_AREA" and job.given("EXTENT"):
        outline, crs = rectangle(job, data)
        parts = [outline]
    else:
        crs = job.source(name).sourceCrs()
        parts = polygons_by_name(job, name).get(job.area if name == "STUDY_AREA" else "", [])
    if is_degrees(crs) and parts:
        middle, degrees = parts[0].exterior.coords[0][0], np.abs(globe_of(crs).degrees)
        turn = 360 / degrees[0]

        def unwrap(ring: np.ndarray) -> np.ndarray:
            require(
                not (np.abs(ring * degrees) > (360, 90)).any(),
                f"The vertices of {named(job, name)} cannot be longitude and latitude. "
                "Assign it its true CRS, or none for plot coordinates.",
            )
            return ring - np.round((ring[:, :1] - middle) / turn) * (turn, 0)

        parts = [mapped(part, unwrap) for part in parts]
    area = job.wait_for(study_area, parts)
    job.warn(area.notes)
    return area, crs


def named(job: Job, name: str) -> str:
    """For a message."""
    return f"'{job.name_of(name)}'" if job.given(name) else "the extent"


def on_plane(area: StudyArea, crs: Crs, frame: Frame) -> StudyArea:
    crs = crs if is_located(crs) else frame.crs
    if frame.is_its_own_plane and (crs == frame.crs or not is_located(frame.crs)):
        return area
    return area.projected(
        lambda ring: frame.to_plane(transform(ring, crs, frame.crs, frame.context)), is_degrees(crs)
    )
