"""Polygon layers, dissolved into study areas on the plane."""

from __future__ import annotations

from functools import partial

import numpy as np
from shapely.geometry import Polygon

from ...core.area import StudyArea, study_area
from ...core.area.polygons import mapped
from ...core.errors import require
from ..framework.job import Job
from .features import polygons
from .frame import Frame
from .globe import Crs, globe_of, is_degrees, is_located, transform


def polygons_by_name(job: Job, name: str) -> dict[str, list[Polygon]]:
    field = job.text("AREA_FIELD") if name == "STUDY_AREA" and job.given("AREA_FIELD") else ""
    return job.remember(("polygons", name), partial(polygons, job, name, field))


def dissolved(job: Job, name: str) -> tuple[StudyArea, Crs]:
    """A polygon layer as one area in its own CRS, in one piece across the antimeridian."""
    crs = job.source(name).sourceCrs()
    parts = polygons_by_name(job, name).get(job.area if name == "STUDY_AREA" else "", [])
    if is_degrees(crs) and parts:
        middle, degrees = parts[0].exterior.coords[0][0], np.abs(globe_of(crs).degrees)
        turn = 360 / degrees[0]

        def unwrap(ring: np.ndarray) -> np.ndarray:
            require(
                not (np.abs(ring * degrees) > (360, 90)).any(),
                f"The vertices of '{job.name_of(name)}' cannot be longitude and latitude. "
                "Assign the layer its true CRS, or none for plot coordinates.",
            )
            return ring - np.round((ring[:, :1] - middle) / turn) * (turn, 0)

        parts = [mapped(part, unwrap) for part in parts]
    area = job.wait_for(study_area, parts)
    job.warn(area.notes)
    return area, crs


def on_plane(area: StudyArea, crs: Crs, frame: Frame) -> StudyArea:
    crs = crs if is_located(crs) else frame.crs
    if frame.is_its_own_plane and (crs == frame.crs or not is_located(frame.crs)):
        return area
    return area.projected(
        lambda ring: frame.to_plane(transform(ring, crs, frame.crs, frame.context)), is_degrees(crs)
    )
