"""Points and their study area, brought onto one plane."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import box

from ...core.area import StudyArea, convex_hull, study_area
from ...core.area.planes import Bounds
from ...core.area.study_area import boxed
from ...core.errors import MAP_UNITS, InputError, agreeing, counted, require
from ..framework.job import Job
from ..framework.parameters import PLOT_UNITS
from .areas import dissolved, named, on_plane
from .coordinates import (
    checked,
    note_assumed_crs,
    note_possible_degrees,
    note_possible_grid,
    signs_of,
)
from .extents import ORDER
from .features import Records, point_records, single_line
from .frame import Frame
from .globe import Crs, is_located, transform
from .table_points import layer_crs, table_records
from .tables import has_geometry, read_table


@dataclass(frozen=True)
class Site:
    """INPUT and STUDY_AREA. `points` and `area` are on the frame's plane."""

    records: Records
    frame: Frame
    points: np.ndarray
    area: StudyArea | None

    @property
    def bounds(self) -> Bounds:
        """Of the study area, or else of the hull that stands in for it."""
        return (self.area or convex_hull(self.points[np.isfinite(self.points).all(axis=1)])).bounds

    @property
    def middle(self) -> np.ndarray:
        return self.area.centre if self.area else np.nanmedian(self.points, axis=0)

    def covering(self, points: np.ndarray) -> Site:
        """With a box round these `points` for its area, which even those on one line have."""
        return replace(self, area=boxed(points[np.isfinite(points).all(axis=1)]))

    def direction_of(self, azimuth: float) -> float:
        """On the plane, in the middle of the site."""
        return float(self.frame.direction_of(np.array([azimuth]), self.middle[None])[0])


def read_site(job: Job, records: Records | None = None) -> Site:
    """`records` stand in for INPUT's points."""
    records = records or input_records(job)
    require(
        np.isfinite(records.coordinates).all(axis=1).any(),
        f"There are no points in '{records.name}'. Check its filter, its selection and that its "
        "features have coordinates.",
    )
    if job.has_area:
        area, frame = plot_for(job, records)
        points = frame.to_plane(checked(job, records, frame.crs))
    else:
        coordinates = checked(job, records, records.crs)
        known = coordinates[np.isfinite(coordinates).all(axis=1)]
        area, frame = None, frame_for(job, records, known, records.crs)
        points = frame.to_plane(coordinates)
        job.warn(frame.distortion_notes(_trimmed_bounds(points)))
    if not is_located(frame.crs):
        note_possible_degrees(job, records)
        note_possible_grid(job, records)
    job.unit = frame.unit
    return Site(records, frame, points, area)


def frame_for(job: Job, records: Records, around: np.ndarray, crs: Crs) -> Frame:
    """The plane for `records`, round these coordinates in `crs`."""
    context, signs = job.context.transformContext(), signs_of(job, records, crs)
    return Frame.around(around, crs, context, signs, plot_unit(job))


def plot_unit(job: Job) -> str:
    return PLOT_UNITS[job.choice("PLOT_UNIT")] if job.given("PLOT_UNIT") else MAP_UNITS


def input_records(job: Job) -> Records:
    """For a part of a run, only its own."""

    def read() -> Records:
        records = read_records(job, "INPUT", chosen_columns(job))
        grouped = job.given("GROUP_FIELD") or job.given("AREA_FIELD")
        return records.in_memory() if grouped else records

    records = job.remember("records", read)
    return records if job.rows is None else records.take(job.rows)


def plot_for(job: Job, records: Records) -> tuple[StudyArea, Frame]:
    """STUDY_AREA, or a part's own polygons of it, on the plane that it shares with `records`."""

    def read() -> tuple[StudyArea, Frame]:
        area, area_crs = dissolved(job, "STUDY_AREA", records.crs)
        crs = records.crs if is_located(records.crs) or not is_located(area_crs) else area_crs
        coordinates = checked(job, records, crs)
        note_assumed_crs(job, records.crs, area_crs)
        context = job.context.transformContext()
        frame = frame_for(job, records, transform(area.edges[:, :2], area_crs, crs, context), crs)
        area = on_plane(area, area_crs, frame)
        if not job.area:
            _require_same_site(job, frame.to_plane(coordinates), area)
        job.warn(frame.distortion_notes(area.bounds))
        return area, frame

    try:
        return job.remember(("plot", job.area), read)
    except InputError as error:
        raise InputError(f"{error}{ORDER * job.given('EXTENT')}") from None


def _require_same_site(job: Job, points: np.ndarray, area: StudyArea) -> None:
    known, (low, high) = points[np.isfinite(points).all(axis=1)], np.reshape(area.bounds, (2, 2))
    require(
        not len(known) or (np.abs(known - (low + high) / 2) <= high - low).all(axis=1).any(),
        f"All {counted(len(known), 'point')} {agreeing(len(known), 'lies', 'lie')} outside "
        f"{'the study area ' * job.given('STUDY_AREA')}{named(job, 'STUDY_AREA')}, and nowhere "
        "near it, so it may be the outline of another site. If it is the right one, check both "
        "layers' coordinate reference systems, and that x and y are not swapped.",
    )


def chosen_columns(job: Job) -> tuple[str, str]:
    x, y = (job.text(name) if job.given(name) else "" for name in ("X_FIELD", "Y_FIELD"))
    return x, y


def read_records(job: Job, name: str, columns: tuple[str, str] = ("", "")) -> Records:
    if has_geometry(job, name):
        records = point_records(job, name)
        return replace(records, crs=layer_crs(job, records.crs))
    return table_records(job, read_table(job, name), columns)


def read_line(job: Job, name: str, frame: Frame) -> np.ndarray:
    """The vertices, on the plane, of a layer's one line."""
    source = job.source(name)
    note_assumed_crs(job, frame.crs, source.sourceCrs())
    vertices = transform(single_line(job, name), source.sourceCrs(), frame.crs, frame.context)
    return frame.to_plane(vertices)


def other_records(job: Job, name: str) -> Records:
    """Of a second point layer."""
    return job.remember(("points", name), lambda: read_records(job, name).in_memory())


def read_other_points(job: Job, name: str, frame: Frame) -> np.ndarray:
    """A second layer's points, on the plane."""
    records = other_records(job, name)
    note_assumed_crs(job, frame.crs, records.crs)
    points = checked(job, records, records.crs if is_located(records.crs) else frame.crs)
    known = np.isfinite(points).all(axis=1)
    points[known] = transform(points[known], records.crs, frame.crs, frame.context)
    if records.columns and records.columns.signs != (1, 1) and not is_located(frame.crs):
        return points * records.columns.signs
    return frame.to_plane(points)


def read_other_area(job: Job, name: str, frame: Frame) -> StudyArea:
    area, crs = dissolved(job, name, frame.crs)
    note_assumed_crs(job, frame.crs, crs)
    return on_plane(area, crs, frame)


def read_area_or_square(job: Job) -> tuple[StudyArea, Frame]:
    """STUDY_AREA where there are no points to go with it."""
    square = study_area(box(0, 0, 100, 100)), Crs()
    area, crs = dissolved(job, "STUDY_AREA") if job.has_area else square
    frame = Frame.around(area.edges[:, :2], crs, job.context.transformContext())
    area = on_plane(area, crs, frame)
    job.warn(frame.distortion_notes(area.bounds))
    return area, frame


def _trimmed_bounds(points: np.ndarray) -> Bounds:
    """The extent's middle 98% stands for the site, so that a stray point is reported as one."""
    known = np.sort(points[np.isfinite(points).all(axis=1)], axis=0)
    trim = min(len(known) // 100 + 1, (len(known) - 1) // 2)
    (west, south), (east, north) = known[[trim, -1 - trim]]
    return west, south, east, north
