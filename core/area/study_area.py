"""The region that was searched for points: one object that every method takes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Callable

import numpy as np
from shapely.affinity import scale
from shapely.geometry import MultiPolygon, Point, Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient
from shapely.ops import unary_union
from shapely.prepared import prep
from shapely.validation import explain_validity

from .. import limits
from ..arrays import expand_ranges
from ..errors import counted, in_brief, require
from ..progress import Progress, silent
from .crossings import CrossingTable, crossing_table
from .grid import Grid
from .intensity import Intensity
from .polygons import mapped, normalised, repaired
from .scatter import Patches, fill, patches_around

# An inward buffer of a boundary with more vertices than this is taken from a simplified copy.
_BUFFER_VERTICES = 500
# A straight edge bends in another CRS, so longer ones than this get vertices along them.
_EDGE_DEGREES = 0.02
_EDGE_UNITS = 2000.0


@dataclass(frozen=True, eq=False)
class StudyArea:
    """A valid polygon of any shape. Make one with `study_area` or `convex_hull`."""

    geometry: MultiPolygon
    notes: tuple[str, ...] = ()
    _tables: dict[int, CrossingTable] = field(default_factory=dict, repr=False)
    intensity: Intensity | None = None  # what a direction test allows for; see `pattern_in`

    @cached_property
    def area(self) -> float:
        return self.geometry.area

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.geometry.bounds

    @cached_property
    def centre(self) -> np.ndarray:
        return np.array(self.geometry.centroid.coords[0])

    @property
    def size(self) -> float:
        """The side of a square of the same area: the yardstick for default distances."""
        return float(np.sqrt(self.area))

    @property
    def margin(self) -> float:
        """A place that is this near to the boundary is on it, within the rounding of numbers."""
        return 1e-9 * self.size + 1e-14 * np.abs(self.bounds).max()

    @cached_property
    def rings(self) -> list[np.ndarray]:
        """Closed outlines: anticlockwise round parts and clockwise round holes."""
        parts = [orient(part) for part in self.geometry.geoms]
        return [np.array(r.coords)[:, :2] for p in parts for r in (p.exterior, *p.interiors)]

    @cached_property
    def edges(self) -> np.ndarray:
        """(edge, x0 y0 x1 y1), with the inside on the left."""
        return np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in self.rings])

    def crossings(
        self, sectors: int, progress: Progress = silent, cast: bool = True
    ) -> CrossingTable:
        """The table of ray-boundary crossings for this many directions, built once."""
        if sectors not in self._tables:
            directions = np.arange(sectors) * 180 / sectors
            self._tables[sectors] = crossing_table(self.edges, directions, progress, cast)
        return self._tables[sectors]

    def contains(self, points: np.ndarray) -> np.ndarray:
        """Which points are inside. Fast and thread-safe, but undecided on the boundary itself."""
        return self.crossings(1).inside(points)

    def covers(self, points: np.ndarray) -> np.ndarray:
        """Which points are inside or, to within the rounding of coordinates, on the boundary."""
        covered = self.contains(points)
        for shift in np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]) * self.margin:
            covered[~covered] = self.contains(points[~covered] + shift)
        # At the tip of a sharp corner none of those neighbours is inside.
        outside = np.flatnonzero(~covered)
        at_vertex = np.isin(points[outside, 0], self.edges[:, 0])
        prepared = prep(self.geometry)
        for index in outside[at_vertex & np.isin(points[outside, 1], self.edges[:, 1])]:
            covered[index] = prepared.intersects(Point(points[index]))
        return covered

    def expected(self, grid: Grid) -> np.ndarray:
        """The points due in each cell, as a multiple of those in an average whole cell."""
        coverage = grid.coverage(self.edges)
        return coverage * self.intensity.means(grid) if self.intensity else coverage

    def surroundings(self, reach: float) -> Patches:
        """A region, easy to sample, that holds everything within `reach` of the area."""
        return patches_around(self.edges, self.area, reach)

    @cached_property
    def _cover(self) -> Patches:
        return self.surroundings(0.0)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` independent uniform points."""
        cover = self._cover
        return fill(count, lambda n: cover.sample(n, rng), self.contains, self.area / cover.area)

    def projected(self, change: Callable[[np.ndarray], np.ndarray], in_degrees: bool) -> StudyArea:
        """In the coordinates that `change` gives. Its own may be `in_degrees`."""
        longest = _EDGE_DEGREES if in_degrees else _EDGE_UNITS

        def project(ring: np.ndarray) -> np.ndarray:
            steps = np.diff(ring, axis=0)
            pieces = np.ceil(np.hypot(*steps.T) / longest).clip(1, 200).astype(int)
            edge, piece = expand_ranges(np.zeros_like(pieces), pieces)
            return change(ring[edge] + steps[edge] * (piece / pieces[edge])[:, None])

        moved = study_area(mapped(part, project) for part in self.geometry.geoms)
        return StudyArea(moved.geometry, self.notes)

    def core(self, percent: float) -> StudyArea:
        """The inward buffer that keeps `percent` of the area.

        At 25 a square keeps the middle half of each side, as in Rosenberg (2004).
        """
        require(0 < percent <= 100, f"The core area is {percent:g}%; give a value in (0, 100].")
        if percent == 100:
            return self
        outline, tolerance = self.geometry, self.size / 2000
        while _vertex_count(outline) > _BUFFER_VERTICES and tolerance < self.size / 100:
            outline = self.geometry.simplify(tolerance)
            tolerance *= 2
        # The area left falls almost linearly with the distance, so Newton's steps (its slope is
        # the perimeter) take few buffers. The bracket catches the steps that overshoot.
        target, distance, low, high = outline.area * percent / 100, 0.0, 0.0, self.size
        inner = best = outline
        for _ in range(60):
            guess = distance + (inner.area - target) / inner.length if inner.area else high
            distance = guess if low < guess < high else (low + high) / 2
            inner = outline.buffer(-distance)
            low, high = (distance, high) if inner.area > target else (low, distance)
            best = inner if inner.area else best
            if abs(inner.area - target) < 1e-10 * target or high - low < 1e-9 * self.size:
                break
        return study_area(best if outline is self.geometry else best.intersection(self.geometry))


def study_area(polygons: Any) -> StudyArea:
    """Dissolve `polygons` into a study area, repairing invalid ones with a note.

    They are one shapely geometry, several, or a GeoDataFrame.

    >>> from shapely.geometry import box
    >>> study_area([box(0, 0, 2, 1), box(1, 0, 3, 1)]).area
    3.0
    """
    if isinstance(polygons, StudyArea):
        return polygons
    shapes = getattr(polygons, "geometry", polygons)
    several = isinstance(shapes, Iterable) and not isinstance(shapes, BaseGeometry)
    shapes = [shape for shape in shapes if shape is not None] if several else [shapes]
    given = [part for geometry in shapes for part in _polygon_parts(geometry)]
    require(
        given or all(isinstance(shape, BaseGeometry) and shape.is_empty for shape in shapes),
        "Give the study area as a shapely polygon, such as box(0, 0, 100, 50), as several, or as a "
        f"GeoDataFrame of polygons. It was {in_brief(polygons)}.",
    )
    vertices, remedy = sum(map(_vertex_count, given)), "Simplify its boundary first."
    limits.check_count(vertices, limits.MAX_VERTICES, "vertices in the study area", remedy)
    parts, faults = [], []
    for polygon in given:
        require(
            all(np.isfinite(r.coords).all() for r in (polygon.exterior, *polygon.interiors)),
            "The study area has a vertex that is not a finite number. Correct or remove it.",
        )
        if not polygon.is_valid:
            faults.append(explain_validity(polygon).partition("[")[0].lower())
            polygon = repaired(polygon)
        parts += _polygon_parts(polygon)
    # Normalised, so that neither the order of features nor their first vertex matters.
    union = normalised(_polygon_parts(unary_union(parts))) if parts else None
    require(
        union is not None and union.area > 1e-12 * union.length**2,
        "The study area has no area: it is empty, or its corners lie on one line. "
        "Give a polygon that encloses the points, or leave it out to use their convex hull.",
    )
    if not faults:
        return StudyArea(union)
    note = (
        f"Repaired in the study area: {counted(len(faults), 'invalid polygon')} ({faults[0]}). "
        "Check that the outline is the one you meant."
    )
    return StudyArea(union, (note,))


def boxed(points: np.ndarray) -> StudyArea:
    """A box with a small margin round any points, even one."""
    require(len(points), "None of the features has coordinates. Check the layer.")
    low, high = points.min(axis=0), points.max(axis=0)
    margin = (high - low).max() / 50 or 1
    return study_area(box(*low - margin, *high + margin))


def convex_hull(points: np.ndarray) -> StudyArea:
    """The points' convex hull, enlarged about its centre by Ripley and Rasson's (1977) factor."""
    from scipy.spatial import ConvexHull

    points = np.asarray(points, float)
    centred = points - points.mean(axis=0)
    spread = np.linalg.svd(centred, compute_uv=False)
    require(
        len(points) > 2 and spread[1] > 1e-9 * spread[0],
        "The points lie on one straight line, so they enclose no area. Give a study area.",
    )
    corners = points[ConvexHull(centred).vertices]
    factor = 1 / np.sqrt(1 - min(len(corners) / len(points), 0.5))
    hull = study_area(scale(Polygon(corners), factor, factor, origin="centroid"))
    note = (
        "No study area was given, so the points' convex hull, enlarged by "
        f"{100 * (factor - 1):.2g}%, stands in for it. Empty parts of the hull that were never "
        "searched can look like a pattern: give the real boundary if you have it."
    )
    return StudyArea(hull.geometry, (note,))


def _polygon_parts(geometry: BaseGeometry) -> list[Polygon]:
    if isinstance(geometry, Polygon):
        return [] if geometry.is_empty else [geometry]
    return [part for member in getattr(geometry, "geoms", ()) for part in _polygon_parts(member)]


def _vertex_count(geometry: BaseGeometry) -> int:
    parts = _polygon_parts(geometry)
    return sum(len(ring.coords) for part in parts for ring in (part.exterior, *part.interiors))
