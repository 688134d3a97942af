"""Polygon layers, dissolved into study areas on the plane."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np
from shapely.geometry import Polygon

from ...core.area import StudyArea, study_area
from ...core.arrays import expand_ranges
from ...core.errors import require
from ..framework.job import Job
from .features import polygons
from .frame import Frame
from .globe import Crs, globe_of, is_degrees, is_located, transform

# A straight edge bends in another CRS, so longer ones than this get vertices along them.
_EDGE_DEGREES = 0.02
_EDGE_UNITS = 2000.0


def polygons_by_name(job: Job, name: str) -> dict[str, list[Polygon]]:
    field = job.text("AREA_FIELD") if name == "STUDY_AREA" and job.given("AREA_FIELD") else ""
    return job.remember(("polygons", name), partial(polygons, job, name, field))


def dissolved(job: Job, name: str) -> tuple[StudyArea, Crs]:
    """A polygon layer as one area in its own CRS, in one piece across the antimeridian."""
    source = job.source(name)
    crs, parts = (
        source.sourceCrs(),
        polygons_by_name(job, name).get(job.area if name == "STUDY_AREA" else "", []),
    )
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

        parts = [_mapped(part, unwrap) for part in parts]
    area = job.wait_for(study_area, parts)
    job.warn(area.notes)
    return area, crs


def on_plane(area: StudyArea, crs: Crs, frame: Frame) -> StudyArea:
    crs = crs if is_located(crs) else frame.crs
    if frame.is_its_own_plane and (crs == frame.crs or not is_located(frame.crs)):
        return area
    longest = _EDGE_DEGREES if is_degrees(crs) else _EDGE_UNITS

    def project(ring: np.ndarray) -> np.ndarray:
        steps = np.diff(ring, axis=0)
        pieces = np.ceil(np.hypot(*steps.T) / longest).clip(1, 200).astype(int)
        edge, piece = expand_ranges(np.zeros_like(pieces), pieces)
        dense = ring[edge] + steps[edge] * (piece / pieces[edge])[:, None]
        return frame.to_plane(transform(dense, crs, frame.crs, frame.context))

    moved = study_area(_mapped(part, project) for part in area.geometry.geoms)
    return StudyArea(moved.geometry, area.notes)


def _mapped(polygon: Polygon, function: Callable[[np.ndarray], np.ndarray]) -> Polygon:
    shell, *holes = (function(np.array(r.coords)) for r in (polygon.exterior, *polygon.interiors))
    return Polygon(shell, holes)
