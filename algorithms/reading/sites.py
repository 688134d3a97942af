"""Points and their study area, brought onto one plane."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np
from shapely.geometry import Polygon, box

from ...core.area import StudyArea, convex_hull, study_area
from ...core.arrays import expand_ranges
from ...core.errors import MAP_UNITS, Remark, agreeing, counted, require
from ...core.nulls import Precision, axis_steps
from ..framework.job import Job
from ..framework.parameters import PLOT_UNITS
from .features import Records, label, point_records, polygons, single_line
from .frame import Bounds, Frame, Signs
from .globe import Crs, globe_of, is_degrees, is_located, transform
from .table_points import layer_crs, table_records
from .tables import has_geometry, read_table
from .text.coordinate_names import named_pairs, suggests_pixels

# A straight edge bends in another CRS, so longer ones than this get vertices along them.
_EDGE_DEGREES = 0.02
_EDGE_UNITS = 2000.0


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

    def direction_of(self, azimuth: float) -> float:
        """On the plane, in the middle of the site."""
        middle = self.area.centre if self.area else np.nanmedian(self.points, axis=0)
        return float(self.frame.direction_of(np.array([azimuth]), middle[None])[0])


def read_site(job: Job, records: Records | None = None) -> Site:
    """`records` stand in for INPUT's points."""
    records = records or input_records(job)
    require(
        np.isfinite(records.coordinates).all(axis=1).any(),
        f"There are no points in '{records.name}'. Check its filter, its selection and that its "
        "features have coordinates.",
    )
    if job.given("STUDY_AREA"):
        area, frame = plot_for(job, records)
        points = frame.to_plane(_checked(job, records, frame.crs))
    else:
        coordinates = _checked(job, records, records.crs)
        known = coordinates[np.isfinite(coordinates).all(axis=1)]
        area, frame = None, frame_for(job, records, known, records.crs)
        points = frame.to_plane(coordinates)
        job.warn(frame.distortion_notes(_trimmed_bounds(points)))
    if not is_located(frame.crs):
        _note_possible_degrees(job, records)
        _note_possible_grid(job, records)
    job.unit = frame.unit
    return Site(records, frame, points, area)


def frame_for(job: Job, records: Records, around: np.ndarray, crs: Crs) -> Frame:
    """The plane for `records`, round these coordinates in `crs`."""
    context, signs = job.context.transformContext(), _signs(job, records, crs)
    return Frame.around(around, crs, context, signs, plot_unit(job))


def plot_unit(job: Job) -> str:
    return PLOT_UNITS[job.choice("PLOT_UNIT")] if job.given("PLOT_UNIT") else MAP_UNITS


def _signs(job: Job, records: Records, crs: Crs) -> Signs:
    """From Y_DOWN, and from what the columns' names say."""
    names, down = records.fields.names(), job.flag("Y_DOWN")
    if is_located(crs):
        require(
            not down,
            f"'{job.label_of('Y_DOWN')}' is for points with no CRS, but these are in "
            f"{crs.userFriendlyIdentifier()}, which says where north is. Untick it, or set the "
            "layers to have no CRS.",
        )
        return 1, 1
    # A layer that was made from a table still has the columns that gave its points.
    pair = records.columns or next((p for p in named_pairs(names) if _holds(records, p.y)), None)
    east, north = pair.signs if pair else (1, 1)
    for sign, name, side in zip((east, north), pair or (), ("west", "south")):
        if sign < 0:
            job.warn(
                [Remark(f"The column '{name}' is taken to count {side}ward, as its name says.")]
            )
    if pair and not (down or north < 0) and suggests_pixels(pair.x, names):
        job.warn(
            [
                f"The columns '{pair.x}' and '{pair.y}' look as if they were measured on an image, "
                "where y runs downwards. They are taken with y running up, which would mirror "
                f"every direction. If y runs down, tick '{job.label_of('Y_DOWN')}' (Y_DOWN)."
            ]
        )
    return east, -1 if down else north


def _holds(records: Records, field: str) -> bool:
    """Whether the first points' y is the value of that field."""
    rows, index = np.arange(min(len(records.coordinates), 5)), records.fields.names().index(field)
    try:
        values = [float(label(row[index])) for row in records.attributes(rows)]
    except ValueError:
        return False
    return np.allclose(values, records.coordinates[rows, 1])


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
        area, area_crs = _dissolved(job, "STUDY_AREA")
        crs = records.crs if is_located(records.crs) or not is_located(area_crs) else area_crs
        coordinates = _checked(job, records, crs)
        note_assumed_crs(job, records.crs, area_crs)
        context = job.context.transformContext()
        frame = frame_for(job, records, transform(area.edges[:, :2], area_crs, crs, context), crs)
        area = _on_plane(area, area_crs, frame)
        if not job.area:
            _require_same_site(job, frame.to_plane(coordinates), area)
        job.warn(frame.distortion_notes(area.bounds))
        return area, frame

    return job.remember(("plot", job.area), read)


def _require_same_site(job: Job, points: np.ndarray, area: StudyArea) -> None:
    known, (low, high) = points[np.isfinite(points).all(axis=1)], np.reshape(area.bounds, (2, 2))
    require(
        not len(known) or (np.abs(known - (low + high) / 2) <= high - low).all(axis=1).any(),
        f"All {counted(len(known), 'point')} {agreeing(len(known), 'lies', 'lie')} outside the "
        f"study area '{job.name_of('STUDY_AREA')}', and nowhere near it, so it may be the outline "
        "of another site. If it is the right one, check both layers' coordinate reference systems, "
        "and that x and y are not swapped.",
    )


def area_names(job: Job) -> list[str]:
    """The values of AREA_FIELD."""
    require(job.given("STUDY_AREA"), "An area field needs a study area. Give one, or clear it.")
    field, found = job.text("AREA_FIELD"), _polygons(job, "STUDY_AREA")
    if "" in found:
        job.warn([f"Left out: {counted(len(found['']), 'polygon')} with no value in '{field}'."])
    require(set(found) - {""}, f"The area field '{field}' is empty throughout. Choose another.")
    return in_natural_order(name for name in found if name)


def in_natural_order(names: Iterable[str]) -> list[str]:
    """So that plot 2 comes before plot 10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name.casefold()))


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
    points = _checked(job, records, records.crs if is_located(records.crs) else frame.crs)
    known = np.isfinite(points).all(axis=1)
    points[known] = transform(points[known], records.crs, frame.crs, frame.context)
    if records.columns and records.columns.signs != (1, 1) and not is_located(frame.crs):
        return points * records.columns.signs
    return frame.to_plane(points)


def read_other_area(job: Job, name: str, frame: Frame) -> StudyArea:
    area, crs = _dissolved(job, name)
    note_assumed_crs(job, frame.crs, crs)
    return _on_plane(area, crs, frame)


def read_area_or_square(job: Job) -> tuple[StudyArea, Frame]:
    """STUDY_AREA where there are no points to go with it."""
    square = study_area(box(0, 0, 100, 100)), Crs()
    area, crs = _dissolved(job, "STUDY_AREA") if job.given("STUDY_AREA") else square
    frame = Frame.around(area.edges[:, :2], crs, job.context.transformContext())
    area = _on_plane(area, crs, frame)
    job.warn(frame.distortion_notes(area.bounds))
    return area, frame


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


def _trimmed_bounds(points: np.ndarray) -> Bounds:
    """The extent's middle 98% stands for the site, so that a stray point is reported as one."""
    known = np.sort(points[np.isfinite(points).all(axis=1)], axis=0)
    trim = min(len(known) // 100 + 1, (len(known) - 1) // 2)
    (west, south), (east, north) = known[[trim, -1 - trim]]
    return west, south, east, north


def _checked(job: Job, records: Records, crs: Crs) -> np.ndarray:
    """The coordinates, with NaN for any that cannot be longitude and latitude but should be."""
    coordinates = records.coordinates.copy()
    if is_degrees(crs):
        impossible = (np.abs(coordinates * globe_of(crs).degrees) > (360, 90)).any(axis=1)
        if impossible.any():
            x, y = coordinates[impossible][0]
            problem = (
                f"{counted(impossible.sum(), 'point')} of '{records.name}', such as ({x:.9g}, "
                f"{y:.9g}), cannot be longitude and latitude"
            )
            require(
                impossible.mean() < 0.05 or impossible.sum() == 1 < len(impossible),
                f"{problem}. Assign the layer its true CRS, or none for plot coordinates.",
            )
            job.warn([f"{problem}: left out."])
            coordinates[impossible] = np.nan
    return coordinates


def _note_possible_degrees(job: Job, records: Records) -> None:
    """Plot coordinates begin near 0. Degrees are small fractions, and lie far from it."""
    known = records.coordinates[np.isfinite(records.coordinates).all(axis=1)]
    largest, extent = np.abs(known).max(axis=0), np.ptp(known, axis=0).max()
    away = np.maximum(known.min(axis=0), -known.max(axis=0)).max()
    if largest.min() <= 90 and largest.max() <= 360 and away > extent and (known % 0.5).any():
        x, y = known[0]
        job.warn(
            [
                f"The coordinates of '{records.name}', such as ({x:.9g}, {y:.9g}), could be "
                "degrees, but are taken as lengths on a plane. If they are longitude and latitude, "
                "that distorts every direction: set the CRS of the table, such as EPSG:4326."
            ]
        )


def _note_possible_grid(job: Job, records: Records) -> None:
    """A national grid's coordinates are in the hundreds of thousands."""
    if (np.nanmin(np.abs(records.coordinates), axis=0) > 1e5).all():
        job.warn(
            [
                f"'{records.name}' has no CRS, so lengths are in its own units and north is the "
                "top of its grid. To have metres and true north, set 'CRS of the table' "
                "(TABLE_CRS)."
            ]
        )


def note_assumed_crs(job: Job, first: Crs, second: Crs) -> None:
    if is_located(first) != is_located(second):
        known = (first if is_located(first) else second).userFriendlyIdentifier()
        job.warn([f"One input has no CRS, and is taken to be in that of the other, {known}."])


def _polygons(job: Job, name: str) -> dict[str, list[Polygon]]:
    field = job.text("AREA_FIELD") if name == "STUDY_AREA" and job.given("AREA_FIELD") else ""
    return job.remember(("polygons", name), partial(polygons, job, name, field))


def _dissolved(job: Job, name: str) -> tuple[StudyArea, Crs]:
    """A polygon layer as one area in its own CRS, in one piece across the antimeridian."""
    source = job.source(name)
    crs, parts = (
        source.sourceCrs(),
        _polygons(job, name).get(job.area if name == "STUDY_AREA" else "", []),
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


def _on_plane(area: StudyArea, crs: Crs, frame: Frame) -> StudyArea:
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
