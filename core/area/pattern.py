"""Points together with the area they were sought in."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..arrays import canonical_order
from ..errors import InputError, agreeing, counted, require
from .given import Area, Points, located
from .intensity import Intensity
from .planes import Plane, area_on_plane, on_plane, plane_for, require_flat
from .study_area import StudyArea, convex_hull, study_area
from .surface import Raster


@dataclass(frozen=True, eq=False)
class Pattern:
    """The points that can be analysed, in an order that does not depend on the input's."""

    points: np.ndarray
    rows: np.ndarray  # each point's row in the input
    area: StudyArea
    notes: tuple[str, ...]
    plane: Plane = Plane()
    has_area: bool = True  # whether the area was given, and does not only stand in for one


def pattern_in(
    points: Points,
    area: Area | None,
    name: str = "points",
    minimum: int = limits.MIN_POINTS,
    intensity: Raster | None = None,
) -> Pattern:
    """Check `points`, set aside those outside `area`, and say so. No area means their hull.

    The pattern's area carries any `intensity`, and points where that is 0 or NaN are set aside too.
    A message calls them by `name`, and fewer than the `minimum` are refused. In place of an area,
    a function may make one from the points on their plane, or give None for the hull.
    """
    given, has_area = located(points, name), not (area is None or callable(area))
    plane = plane_for(given, area if has_area else None)
    points = on_plane(given, plane)
    require(points.size, f"There are no {name}. Check the layer, its filter and its selection.")
    limits.check_count(len(points), limits.MAX_POINTS, name, "Analyse a part or a random subset.")
    notes = []
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(rows) < len(points):
        one, many = (
            f"{name.removesuffix('s')} without coordinates was",
            f"{name} without coordinates were",
        )
        notes.append(f"{counted(len(points) - len(rows), one, many)} left out.")
    area = area_on_plane(area, plane) if has_area else area and area(points[rows])
    if area is None:
        require_enough(points[rows], name, minimum)
        _refuse_strays(points[rows])
    area = convex_hull(points[rows]) if area is None else study_area(area)
    inside = area.covers(points[rows])
    require(
        inside.any() or not len(rows),
        f"All {len(rows):,} {name} lie outside the study area. Check that the layers have the "
        "right coordinate reference systems, and that x and y are not swapped.",
    )
    if outside := (~inside).sum():
        lie, were = agreeing(outside, "lies", "lie"), agreeing(outside, "was", "were")
        notes.append(
            f"{outside:,} of {len(rows):,} {name} {lie} outside the study area and {were} left out."
        )
    rows = rows[inside]
    if intensity is not None:
        require_flat(plane, "intensity")
        expected = Intensity.of(intensity.values, intensity.grid, area.edges)
        area = replace(area, intensity=expected)
        explained, cautions = _explained(points[rows], expected)
        rows, notes = rows[explained], notes + cautions
    require_enough(points[rows], name, minimum)
    rows = rows[canonical_order(points[rows])]
    notes += plane.distortion_notes(area.bounds) + _on_two_lines(points[rows], name)
    return Pattern(points[rows], rows, area, tuple(notes), plane, has_area)


def distinct(points: np.ndarray) -> np.ndarray:
    """For points in canonical order, which ones are the first at their location."""
    return np.r_[True, (points[1:] != points[:-1]).any(axis=1)]


def _on_two_lines(points: np.ndarray, name: str) -> list[str]:
    """Most often because a column of yes and no was taken for a coordinate."""
    return [
        f"The {name} all lie on two straight lines, where {axis} is {levels[0]:g} or "
        f"{levels[1]:g}. Check that {axis} is a coordinate, and not a code."
        for axis, values in zip("xy", points.T)
        if len(points) >= limits.MIN_POINTS and len(levels := np.unique(values)) == 2
    ]


def _explained(points: np.ndarray, intensity: Intensity) -> tuple[np.ndarray, list[str]]:
    """Which points the intensity allows, with a note on any that it does not."""
    allowed = intensity.round_about(points) > 0
    barred = (~allowed).sum()
    lie, were = agreeing(barred, "lies", "lie"), agreeing(barred, "was", "were")
    problem = f"{barred:,} of {len(points):,} points {lie} where the intensity is zero or nodata"
    remedy = "Check that the raster covers them and has the right CRS, or raise its zeros a little."
    require(2 * allowed.sum() >= len(points), f"{problem}. {remedy}")
    return allowed, [] if allowed.all() else [f"{problem}, and {were} left out. {remedy}"]


def require_enough(points: np.ndarray, name: str, minimum: int) -> None:
    require(
        len(points) >= minimum,
        f"Too few {name}: {len(points)} can be used and at least {minimum} are needed. Check "
        "the selection and the study area.",
    )
    locations = distinct(points[canonical_order(points)]).sum()
    spots = "the same location" if locations == 1 else f"only {locations} locations"
    require(
        locations >= minimum,
        f"All {len(points):,} {name} are at {spots}, and at least {minimum} distinct ones are "
        "needed. Check that the coordinates are the points' own and not the plot's.",
    )


def _refuse_strays(points: np.ndarray) -> None:
    """A few far-off points, often codes for 'missing', would stretch a hull into a needle."""
    distance = np.hypot(*(points - np.median(points, axis=0)).T)
    bulk = np.quantile(distance[distance > 0], 0.8)
    order = np.sort(distance)
    gaps = np.flatnonzero((order[1:] > 5 * order[:-1]) & (order[:-1] >= bulk * 0.5))
    if len(gaps) and (strays := len(points) - 1 - gaps[0]) <= max(0.1 * len(points), 1):
        x, y = points[distance.argmax()]
        raise InputError(
            f"{counted(strays, 'stray point lies', 'stray points lie')} far from the others, such "
            f"as ({x:.9g}, {y:.9g}), and would distort the convex hull. Remove strays, or give a "
            "study area."
        )
