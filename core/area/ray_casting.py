"""Ray-polygon intersection through shapely, with one call for all the rays of a direction.

The plane is cut into strips along the direction, and shapely intersects a ray down each strip with
the polygon's outline. Any line in that strip crosses the same edges, until it passes a vertex.
An outline of up to `_MAX_RAYS` vertices has a strip between every two, and so no vertex in any.

The outline is used and not the filled polygon. They are crossed at the same points, but turning a
polygon can make it invalid where its rings touch or enclose a sliver.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

import numpy as np
from shapely import wkb
from shapely.geometry.base import BaseGeometry

from ..arrays import expand_ranges

_MAX_RAYS = 64
_CLEARANCE = 1e-7  # a ray stays this share of the outline's extent away from any vertex
_POINT, _LINE, _LINES = 1, 2, 5  # as well-known binary numbers them


class Spans(NamedTuple):
    """Lines at offsets from `low` up to `high` cross `edge`."""

    edge: np.ndarray
    low: np.ndarray
    high: np.ndarray


class RayCaster:
    """For one outline, given as (edge, x0 y0 x1 y1) in the order of its rings."""

    def __init__(self, edges: np.ndarray) -> None:
        from scipy.spatial import cKDTree

        starts, steps = edges[:, :2], edges[:, 2:] - edges[:, :2]
        self._ring_starts = np.flatnonzero((starts[1:] != edges[:-1, 2:]).any(axis=1)) + 1
        self._extent = np.ptp(starts, axis=0).max()
        # Marks along every edge say which edge a point of intersection lies on.
        lengths = np.hypot(*steps.T)
        self._mark_spacing = lengths.mean() / 4
        marks = np.ceil(lengths / self._mark_spacing).astype(int)
        edge, mark = expand_ranges(np.zeros_like(marks), marks)
        self._marks = cKDTree(starts[edge] + steps[edge] * ((mark + 0.5) / marks[edge])[:, None])
        self._marked_edge = edge

    def spans(self, turned: np.ndarray, axis: np.ndarray) -> Spans:
        """What lines along `axis` cross. The edges are `turned` so that it runs along x."""
        offsets = turned[..., 1]
        borders, rays = self._strips(np.sort(offsets[:, 0]))
        rings = np.split(turned, self._ring_starts)
        outline = _lines([np.concatenate([ring[:, 0], ring[-1:, 1]]) for ring in rings])
        along, across = _vertices(outline.intersection(self._rays(turned, rays))).T
        cos, sin = axis
        hit, crossed = self._edges_at(cos * along - sin * across, sin * along + cos * across)
        # Lines that pass a vertex inside a strip change to the edges that meet there.
        inside = ~np.isin(offsets, borders)
        edge = np.r_[crossed, np.nonzero(inside)[0]]
        strip = np.searchsorted(borders[1:], np.r_[across[hit], offsets[inside]], "right")
        limits = np.r_[-np.inf, borders[1:], np.inf]
        low = np.maximum(offsets.min(axis=1)[edge], limits[strip])
        high = np.minimum(offsets.max(axis=1)[edge], limits[strip + 1])
        return Spans(*(column[low < high] for column in (edge, low, high)))

    def _strips(self, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The vertex offset at which each strip begins, and its ray's, halfway to the next."""
        gaps = np.diff(offsets)
        clear = np.flatnonzero(gaps >= min(2 * _CLEARANCE * self._extent, gaps.max()))
        count = min(len(clear), _MAX_RAYS)
        chosen = clear[np.arange(count) * len(clear) // count]
        return offsets[chosen], offsets[chosen] + gaps[chosen] / 2

    def _rays(self, turned: np.ndarray, offsets: np.ndarray) -> BaseGeometry:
        ends = np.empty((len(offsets), 2, 2))
        ends[..., 0] = turned[..., 0].min() - self._extent, turned[..., 0].max() + self._extent
        ends[..., 1] = offsets[:, None]
        return _lines(list(ends))

    def _edges_at(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(point, edge) for the edge through each point. Any close beside it do no harm."""
        from scipy.spatial import cKDTree

        near = cKDTree(np.column_stack([x, y])).sparse_distance_matrix(
            self._marks, 0.51 * self._mark_spacing, output_type="ndarray"
        )
        return near["i"], self._marked_edge[near["j"]]


def _lines(paths: list[np.ndarray]) -> BaseGeometry:
    """Through well-known binary, which is quick on every version of shapely."""
    parts = (struct.pack("<BII", 1, _LINE, len(p)) + p.astype("<f8").tobytes() for p in paths)
    return wkb.loads(struct.pack("<BII", 1, _LINES, len(paths)) + b"".join(parts))


def _vertices(geometry: BaseGeometry) -> np.ndarray:
    """Of points and lines, in any collection."""
    data, at, found = geometry.wkb, 0, []
    while at < len(data):
        kind, count = struct.unpack_from("=II", data, at + 1)
        at, count = (at + 5, 1) if kind == _POINT else (at + 9, count)
        if kind in (_POINT, _LINE):
            found.append(data[at : at + 16 * count])
            at += 16 * count
    return np.frombuffer(b"".join(found)).reshape(-1, 2)
