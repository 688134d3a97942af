"""Lines and polygons as arrays, and the directions that they have."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapely.geometry.base import BaseGeometry

from ..arrays import as_complex, as_pairs, facing, ratio, summed
from ..axes import angle_between, axis_along
from ..errors import require

_POINT, _LINE, _POLYGON = 1, 2, 3  # as well-known binary numbers them
_ONWARD = 30.0  # degrees, within which a line at a junction goes on as another
_ROUND = 1.001  # the length over the width of a polygon that has no long axis


class Measure(IntEnum):
    """What counts as one direction, and how much."""

    SEGMENTS = 0  # each by its length; a polygon by its elongation
    WHOLE = 1  # a line from end to end, by its length; a polygon likewise by its elongation
    ONCE = 2  # the same, but all count alike


@dataclass(frozen=True, eq=False)
class Marks:
    """Directions, as complex steps at complex places, each of which is of one feature."""

    steps: np.ndarray
    places: np.ndarray
    weights: np.ndarray
    feature: np.ndarray

    def only(self, kept: np.ndarray) -> Marks:
        return Marks(*(each[kept] for each in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Shapes:
    """A path is one part of a line, or one ring of a polygon."""

    vertices: np.ndarray  # complex, path after path
    sizes: np.ndarray  # by path
    feature: np.ndarray  # by path
    is_hole: np.ndarray  # by path
    count: int  # of features, some of which may have no path
    are_polygons: bool

    @classmethod
    def of(cls, given: Any) -> Shapes | None:
        """From shapely's or a GeoDataFrame, or None if they are points or no shapes."""
        if isinstance(given, Shapes):
            return given
        if isinstance(given, BaseGeometry):
            given = getattr(given, "geoms", [given])
        shapes = getattr(given, "geometry", given)
        if not isinstance(shapes, Iterable) or str(getattr(shapes, "dtype", "")) == "float64":
            return None
        first = next((each for each in shapes if each is not None), None)
        if not isinstance(first, BaseGeometry) or "Point" in first.geom_type:
            return None
        return cls.from_wkb([each.wkb if each else b"" for each in shapes])

    @classmethod
    def from_wkb(cls, features: Iterable[bytes]) -> Shapes:
        coordinates, paths, count = bytearray(), [], 0
        for count, wkb in enumerate(features, 1):
            for kind, is_hole, vertices in _paths_in(wkb):
                coordinates += vertices
                paths.append((len(vertices) // 16, count - 1, is_hole, kind))
        sizes, feature, holes, kinds = np.array(paths, np.intp).reshape(-1, 4).T
        require(
            len(np.unique(kinds)) < 2,
            "The features are a mixture of lines and polygons. Analyse each kind on its own.",
        )
        places = np.frombuffer(coordinates, "<c16")
        return cls(places, sizes, feature, holes > 0, count, bool((kinds == _POLYGON).any()))

    def moved(self, move: Callable[[np.ndarray], np.ndarray]) -> Shapes:
        """By a function of rows of x and y."""
        return replace(self, vertices=as_complex(move(as_pairs(self.vertices))))

    def take(self, rows: np.ndarray) -> Shapes:
        """Those features, which are in ascending order."""
        kept = np.isin(self.feature, rows)
        own = self.sizes[kept], np.searchsorted(rows, self.feature[kept]), self.is_hole[kept]
        return Shapes(self.vertices[kept.repeat(self.sizes)], *own, len(rows), self.are_polygons)

    def corners(self) -> np.ndarray:
        """The least x and y, and the greatest."""
        places = as_pairs(self.vertices)
        return np.array([places.min(axis=0, initial=np.inf), places.max(axis=0, initial=-np.inf)])

    def paths(self) -> list[np.ndarray]:
        """The x and y of each."""
        return np.split(as_pairs(self.vertices), np.cumsum(self.sizes))[:-1]

    def middles(self) -> np.ndarray:
        """By feature, the mean x and y of its vertices, or NaN."""
        owner = np.repeat(self.feature, self.sizes)
        counts = np.bincount(owner, minlength=self.count)
        sums = summed(owner, self.vertices, self.count)
        return as_pairs(sums) / np.where(counts, counts, np.nan)[:, None]

    def segments(self) -> Marks:
        starts, steps, path = self._edges()
        return Marks(steps, starts + steps / 2, np.abs(steps), self.feature[path])

    def chords(self) -> Marks:
        """By line: from end to end, weighted by the length of all its segments."""
        first, last = self._ends()
        chords, segments = self.vertices[last] - self.vertices[first], self.segments()
        # Its parts may have been drawn either way, so each is turned to face as the first does.
        chords = facing(chords, chords[np.searchsorted(self.feature, self.feature)])
        lengths = np.bincount(segments.feature, segments.weights, self.count)
        steps = summed(self.feature, chords, self.count)
        return Marks(steps, as_complex(self.middles()), lengths, np.arange(self.count))

    def long_axes(self) -> tuple[Marks, np.ndarray]:
        """By polygon, from its second moments of area: the axis, and the length over the width.

        The weight is its elongation, which is 1 less the width over the length.
        """
        starts, steps, path = self._edges()
        part = np.cumsum(~self.is_hole) - 1
        owner, parts = self.feature[~self.is_hole], part[path]
        a = starts - self.vertices[self._ends()[0][~self.is_hole]][parts]
        b = a + steps
        areas = (a.conj() * b).imag / 2  # of triangles, each from the part's first vertex
        areas *= (np.sign(np.bincount(path, areas, len(part))) * np.where(self.is_hole, -1, 1))[
            path
        ]
        area, first = (summed(parts, areas * each, len(owner)) for each in (1 + 0j, (a + b) / 3))
        inverse = ratio(np.ones(len(area)), area.real)

        def central(other: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
            products = (a * other(a) + b * other(b) + (a + b) * other(a + b)) / 12
            own = summed(parts, areas * products, len(owner)) - first * other(first) * inverse
            return summed(owner, own, self.count)

        axis, spread = central(np.asarray), central(np.conj).real
        wide = np.sqrt(ratio((spread - np.abs(axis)).clip(0), spread + np.abs(axis)))
        steps = np.sqrt(axis) * ((wide * _ROUND < 1) & (spread > 0))
        marks = Marks(steps, as_complex(self.middles()), 1 - wide, np.arange(self.count))
        return marks, np.where(wide > 0, ratio(np.ones(len(wide)), wide), np.nan)

    def strokes(self) -> np.ndarray:
        """By feature, a number that is shared by lines that were one before they were cut up."""
        first, last = self._ends()
        ends, owner = self.vertices[np.r_[first, last]], np.tile(self.feature, 2)
        ways = axis_along(self.vertices[np.r_[first + 1, last - 1]] - ends)
        node, degree = np.unique(ends, return_inverse=True, return_counts=True)[1:]
        order = np.lexsort((ways, node))
        node, ways, owner = node[order], ways[order], owner[order]
        onward = np.where(np.diff(node, append=-1) == 0, np.arange(len(node)) + 1, 0)
        onward = np.where(onward, onward, np.searchsorted(node, node))  # round the node
        joined = (degree[node] == 2) | (angle_between(ways, ways[onward]) < _ONWARD)
        links = np.ones(joined.sum()), (owner[joined], owner[onward[joined]])
        return connected_components(coo_matrix(links, (self.count,) * 2), directed=False)[1]

    def _ends(self) -> tuple[np.ndarray, np.ndarray]:
        stops = np.cumsum(self.sizes)
        return stops - self.sizes, stops - 1

    def _edges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Their starts, their steps and their paths."""
        path = np.repeat(np.arange(len(self.sizes)), self.sizes)
        inner = np.diff(path) == 0
        return self.vertices[:-1][inner], np.diff(self.vertices)[inner], path[1:][inner]


def _paths_in(wkb: bytes) -> Iterator[tuple[int, bool, bytes]]:
    """Each path's kind, whether it is a hole, and its x and y as little-endian doubles."""
    at = 0
    while at < len(wkb):  # a collection is only a heading, with its members after it
        order = "<" if wkb[at] else ">"
        code, count = struct.unpack_from(f"{order}II", wkb, at + 1)
        more, kind = divmod(code & 0xFFFF, 1000)
        numbers = 2 + (more + 1) // 2 + (code >> 31) + (code >> 30 & 1)  # with any z and m
        at += 5 + 8 * numbers if kind == _POINT else 5 if kind == _LINE else 9
        for ring in range(1 if kind == _LINE else count if kind == _POLYGON else 0):
            (size,), start = struct.unpack_from(f"{order}I", wkb, at), at + 4
            at = start + 8 * numbers * size
            vertices = wkb[start:at]
            if numbers > 2 or order == ">":
                table = np.frombuffer(vertices, f"{order}f8").reshape(size, numbers)
                vertices = table[:, :2].astype("<f8").tobytes()
            if size > 1:
                yield kind, ring > 0, vertices
