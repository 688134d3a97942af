"""What shapely does itself from 1.8 or 2 on. QGIS for macOS long came with 1.7."""

from __future__ import annotations

from typing import Callable

import numpy as np
from shapely import validation
from shapely.geometry import MultiLineString, MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient
from shapely.ops import polygonize, unary_union


def repaired(polygon: Polygon) -> BaseGeometry:
    """A valid geometry with the same outline."""
    return getattr(validation, "make_valid", by_even_odd_rule)(polygon)


def by_even_odd_rule(polygon: Polygon) -> BaseGeometry:
    """Cut the plane along the rings, and keep the pieces enclosed an odd number of times."""
    rings = [np.array(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]
    x0, y0, x1, y1 = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings]).T

    def inside(piece: Polygon) -> bool:
        x, y = piece.representative_point().coords[0]
        side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
        return bool(np.sum(((y0 <= y) != (y1 <= y)) & ((side > 0) == (y1 > y0))) % 2)

    pieces = polygonize(unary_union(MultiLineString([ring.tolist() for ring in rings])))
    return unary_union([piece for piece in pieces if inside(piece)])


def normalised(parts: list[Polygon]) -> MultiPolygon:
    """In one order, with each ring from its least vertex, however they were given."""
    if hasattr(MultiPolygon, "normalize"):
        return MultiPolygon(parts).normalize()

    def from_least(ring: BaseGeometry) -> list[tuple[float, ...]]:
        vertices = list(ring.coords)[:-1]
        first = vertices.index(min(vertices))
        return vertices[first:] + vertices[: first + 1]

    def size(ring: BaseGeometry) -> tuple[int, list[tuple[float, ...]]]:
        return len(ring.coords), from_least(ring)

    def rings(part: Polygon) -> tuple[list, list]:
        return from_least(part.exterior), [*map(from_least, sorted(part.interiors, key=size))][::-1]

    turned = sorted((orient(part, -1) for part in parts), key=lambda part: size(part.exterior))
    return MultiPolygon([rings(part) for part in reversed(turned)])


def mapped(polygon: Polygon, function: Callable[[np.ndarray], np.ndarray]) -> Polygon:
    shell, *holes = (function(np.array(r.coords)) for r in (polygon.exterior, *polygon.interiors))
    return Polygon(shell, holes)
