"""Points, lines and areas in the forms that a notebook has them. geopandas is never imported."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..errors import InputError, in_brief, require
from .study_area import StudyArea, study_area

Points = Any
"""Rows of x and y, shapely points, or a GeoDataFrame or GeoSeries of points."""

Area = Any
"""Shapely polygons, a GeoDataFrame or GeoSeries of them, or a `StudyArea`."""


class Located(NamedTuple):
    coordinates: np.ndarray
    crs: Any = None  # pyproj's


def located(points: Points, name: str = "points") -> Located:
    """Rows of x and y, with NaN for a point that has none. A geometry's height is left aside."""
    if isinstance(points, Located):
        return points
    wanted = (
        f"Give the {name} as rows of x and y, a table with columns x and y, shapely points or a "
        "GeoDataFrame of points"
    )
    try:
        coordinates = _coordinates(points, name)
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{wanted}. They were {in_brief(points)}.") from None
    if coordinates.shape == (2,) or not coordinates.size:
        coordinates = coordinates.reshape(-1, 2)
    require(
        coordinates.shape[1:] == (2,),
        f"{wanted}. They have the shape {coordinates.shape}, not a row for each and two columns.",
    )
    return Located(coordinates, crs_of(points))


def _coordinates(points: Points, name: str) -> np.ndarray:
    if hasattr(points, "crs"):
        others = " and ".join(sorted(set(points.geom_type[~points.is_empty].dropna()) - {"Point"}))
        remedy = "Use explode() for several points in one row, or centroid for other shapes."
        require(not others, f"The {name} must be single points, but some are {others}. {remedy}")
        return np.array(points.bounds, float)[:, :2]
    if hasattr(points, "columns"):
        return _of_table(points, name)
    if not _has_shapes(points):
        return np.array(points, float)
    return np.array([(p.x, p.y) if p else (np.nan, np.nan) for p in _parts(points)], float)


def _of_table(table: Any, name: str) -> np.ndarray:
    """By its columns' names, or else by their order."""
    columns = {str(column).lower(): column for column in table.columns}
    pairs = [pair for pair in (("x", "y"), ("easting", "northing")) if set(pair) <= set(columns)]
    require(
        pairs or not set(columns) & {"lat", "latitude"},
        f"The {name} are in longitude and latitude. Give them as a GeoDataFrame with its CRS.",
    )
    chosen = table[[columns[each] for each in pairs[0]]] if pairs else table
    return np.array(chosen.astype(object).where(chosen.notna(), np.nan), float)


def columns_of(points: Points, more: Any, count: int) -> dict[str, np.ndarray]:
    """The attributes of so many points: those of their own table, if they are one, and `more`."""
    require(
        more is None or hasattr(more, "items"),
        f"Give the attributes as a dict of columns, or a DataFrame. They were {in_brief(more)}.",
    )
    own = {name: points[name] for name in getattr(points, "columns", ())}
    own.pop(points.geometry.name if hasattr(points, "geometry") else None, None)
    columns = {
        name: np.array(v) for name, v in {**own, **dict({} if more is None else more)}.items()
    }
    for name, values in columns.items():
        require(
            values.shape[:1] == (count,), f"Give '{name}' one value for each of {count} points."
        )
    return columns


def paths_of(lines: Any) -> list[np.ndarray]:
    """The vertices of each line, from arrays of them, shapely lines or a GeoDataFrame."""
    try:
        given = [line.coords for line in _parts(lines) if line] if _has_shapes(lines) else lines
        return [np.array(path if len(path) else np.empty((0, 2)), float)[:, :2] for path in given]
    except (TypeError, ValueError, IndexError, NotImplementedError):
        raise InputError(
            "Give the lines as a list with an array of vertices for each, as shapely lines or as "
            f"a GeoDataFrame of lines. They were {in_brief(lines)}."
        ) from None


def crs_of(shapes: Any) -> Any:
    """None too for the stand-in that a GeoPackage has for no CRS."""
    crs = getattr(shapes, "crs", None)
    if crs is None or crs.name.startswith("Undefined"):
        return None
    return crs if crs.is_geographic or crs.is_projected else None


def as_array(value: Any) -> np.ndarray:
    """For a function that works on the plane alone. Points, or one line, give rows of x and y."""
    if not _has_shapes(value):
        array = np.asarray(value)
        if not array.ndim:
            raise TypeError
        return array if array.dtype.kind in "biuf" else array.astype(float)
    _refuse_degrees(value)
    lines = [part for part in _parts(value) if part and part.geom_type == "LineString"]
    return paths_of(lines)[0] if len(lines) == 1 else located(value).coordinates


def flat_area(area: Area) -> StudyArea:
    """The same for an area."""
    _refuse_degrees(area)
    return study_area(area)


def _refuse_degrees(shapes: Any) -> None:
    require(
        not (crs_of(shapes) and shapes.crs.is_geographic),
        "This function needs coordinates on a plane, but these are longitude and latitude. Project "
        "them first, as with to_crs(estimate_utm_crs()).",
    )


def _has_shapes(value: Any) -> bool:
    listed = isinstance(value, (list, tuple)) or getattr(value, "dtype", None) == np.dtype(object)
    first = next(iter(value), None) if listed else value
    return hasattr(value, "crs") or isinstance(first, BaseGeometry)


def _parts(shapes: Any) -> list[Any]:
    shapes = [shapes] if isinstance(shapes, BaseGeometry) else getattr(shapes, "geometry", shapes)
    return [part for shape in shapes for part in getattr(shape, "geoms", [shape])]
