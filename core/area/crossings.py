"""Ray-polygon intersection, asked once and then looked up.

For one direction, all lines between two consecutive vertex offsets cross the same edges of the
boundary. A `CrossingTable` keeps those edges for every such band, so that any focus of any
replicate gets its exact ray lengths from a binary search and a few multiplications.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Callable

import numpy as np

from .. import compiled
from ..arrays import expand_ranges, ratio, unit_vectors
from ..progress import Progress, silent
from .ray_casting import RayCaster, Spans

# Beyond this many edges shapely would take longer than the analysis, so the rings are read.
SHAPELY_EDGES = 10_000
# Bounds on one direction's part of the table. A detailed boundary gets bands of several vertices,
# which list a few edges that a given line misses; the look-up skips those.
_MAX_BANDS = 4096
_MAX_ENTRIES = 100_000
_CHUNK_RAYS = 16_000  # what NumPy looks up at once
_FEW_EDGES = 64  # for which NumPy keeps every band's lines ready


@dataclass(frozen=True)
class CrossingTable:
    """The edges that lines in given directions can cross, by band."""

    origin: np.ndarray
    edges: np.ndarray  # (edge, x0 y0 x1 y1) from the origin, with the inside on their left
    axes: np.ndarray  # (direction, cos sin)
    cuts: np.ndarray  # (direction, band): the offset at which each band begins
    starts: np.ndarray  # (direction, band + 1): each band's stretch of `members`
    members: np.ndarray

    def sector_areas(self, foci: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """Rosenberg's (2004) area correction, by distance class, direction and focus.

        In a convex area it is r1^2 + r2^2. In general it is the sum of t_out^2 - t_in^2 over the
        stretches of both rays that lie inside, each t clipped to the class's `limits`.
        """
        x, y = np.ascontiguousarray((foci - self.origin).T)
        if loops := compiled.load("rays"):
            return loops.sector_areas(x, y, limits, *self.arrays)
        return self._swept(x, y, [partial(_within, *ends) for ends in zip(limits, limits[1:])])

    def ring_harmonics(
        self, foci: np.ndarray, limits: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """By ring and focus: the mean of exp(2 i theta) over the ring's ground inside the polygon.

        A ring has a row of `limits`, and between each two its ground counts with one of `weights`.
        """
        (x, y), squared = np.ascontiguousarray((foci - self.origin).T), limits**2
        if loops := compiled.load("rays"):
            return loops.ring_harmonics(x, y, squared, weights, *self.arrays)
        running = (np.append(0, np.cumsum(weights * np.diff(ring))) for ring in squared)
        measures = [partial(np.interp, xp=r, fp=f) for r, f in zip(squared, running)]
        areas = self._swept(x, y, measures)
        turns = np.einsum("d,rdf->rf", (self.axes @ (1, 1j)) ** 2, areas)
        return turns * ratio(np.ones(turns.shape), areas.sum(axis=1))

    def inside(self, points: np.ndarray) -> np.ndarray:
        """Which points are in the polygon. The table's first direction must be 0."""
        x, y = np.ascontiguousarray((points - self.origin).T)
        if loops := compiled.load("rays"):
            return loops.inside(x, y, self.edges, self.cuts[0], self.starts[0], self.members)
        odd = np.empty(len(points), bool)
        for start in range(0, len(points), _CHUNK_RAYS):
            part = slice(start, start + _CHUNK_RAYS)
            point, t, _ = self._crossings(np.zeros(1, int), x[part], y[part])
            odd[part] = np.bincount(point[t > 0], minlength=len(x[part])) % 2
        return odd

    @property
    def arrays(self) -> tuple[np.ndarray, ...]:
        """As the compiled loops take them."""
        return self.edges, self.axes, self.cuts, self.starts, self.members

    def _swept(
        self, x: np.ndarray, y: np.ndarray, measures: Sequence[Callable[[np.ndarray], np.ndarray]]
    ) -> np.ndarray:
        """By measure of t^2, direction and point: summed as rays leave, less as they enter."""
        sums = np.empty((len(measures), len(self.axes), len(x)))
        step = max(_CHUNK_RAYS // len(x), 1)
        for start in range(0, len(self.axes), step):
            directions = np.arange(start, min(start + step, len(self.axes)))
            if len(self.edges) == self.cuts.shape[1] <= _FEW_EDGES:
                t, sign = self._ready_crossings(directions, x, y)
                added = partial(np.sum, axis=0)
            else:
                ray, t, leaving = self._crossings(directions, x, y)
                sign = 2.0 * leaving - 1
                added = partial(np.bincount, ray, minlength=len(directions) * len(x))
            sign *= np.sign(t)
            t *= t
            for total, measure in zip(sums, measures):
                total[directions] = added(sign * measure(t)).reshape(-1, len(x))
        return sums

    def _ready_crossings(
        self, directions: np.ndarray, x: np.ndarray, y: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By crossing, direction and point: its signed distance, and 1 if the line leaves there.

        That is -1 if it enters, and 0 for a crossing that this line does not have.
        """
        cos, sin = self.axes[directions].T[..., None]
        v = cos * y - sin * x
        passed = (v >= self.cuts[directions].T[..., None]).sum(axis=0, dtype=np.uint8)
        band = passed + directions[:, None] * self.starts.shape[1]
        u0, v0, slope, sign = self._lines.take(band, axis=2)
        t = np.subtract(v, v0, out=v0)
        t *= slope
        t += u0
        t -= cos * x + sin * y
        return t, sign

    @cached_property
    def _lines(self) -> np.ndarray:
        """Each crossing's line and sign, by band, after an empty band in each direction."""
        band, entry = expand_ranges(self.starts[:, :-1].ravel(), self.starts[:, 1:].ravel())
        direction = band // self.cuts.shape[1]
        (x0, y0, x1, y1), (cos, sin) = self.edges[self.members[entry]].T, self.axes[direction].T
        v0, v1, v = cos * y0 - sin * x0, cos * y1 - sin * x1, self.cuts.ravel()[band]
        hit = (v0 <= v) != (v1 <= v)
        slope = (cos * (x1 - x0) + sin * (y1 - y0)) / np.where(hit, v1 - v0, 1)
        values = np.array([cos * x0 + sin * y0, v0, slope, np.sign(v1 - v0)])[:, hit]
        band = (band + direction + 1)[hit]
        place = np.arange(len(band)) - np.searchsorted(band, band)
        lines = np.zeros((len(values), place.max() + 1, self.starts.size))
        lines[:, place, band] = values
        return lines

    def _crossings(
        self, directions: np.ndarray, x: np.ndarray, y: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each crossing: its ray, its signed distance, and whether the line leaves there.

        Rays are numbered by direction and then by point.
        """
        cos, sin = self.axes[directions].T[..., None]
        u, v = cos * x + sin * y, cos * y - sin * x
        band = np.array([self.cuts[d].searchsorted(row, "right") for d, row in zip(directions, v)])
        band = (np.maximum(band - 1, 0) + directions[:, None] * self.starts.shape[1]).ravel()
        ray, entry = expand_ranges(self.starts.take(band), self.starts.take(band + 1))
        x0, y0, x1, y1 = self.edges.take(self.members.take(entry), axis=0).T
        cos, sin, v = cos.take(ray // len(x)), sin.take(ray // len(x)), v.take(ray)
        v0, v1 = cos * y0 - sin * x0, cos * y1 - sin * x1
        hit = (v0 <= v) != (v1 <= v)
        slope = (cos * (x1 - x0) + sin * (y1 - y0)) / np.where(hit, v1 - v0, 1)
        t = cos * x0 + sin * y0 + (v - v0) * slope - u.take(ray)
        return ray[hit], t[hit], (v1 > v0)[hit]


def crossing_table(
    edges: np.ndarray, directions: np.ndarray, progress: Progress = silent, cast: bool = True
) -> CrossingTable:
    """Tabulate the crossings of a boundary's `edges` for `directions`, in degrees.

    Rays may be `cast` through shapely. Reading the rings is quicker, and gives the same crossings.
    """
    origin = (edges[:, :2].min(axis=0) + edges[:, :2].max(axis=0)) / 2
    edges = edges - np.tile(origin, 2)
    axes = unit_vectors(directions)
    x, y = edges[:, 0::2], edges[:, 1::2]
    crossed = np.hypot(np.diff(x), np.diff(y)).sum() / max(np.ptp(x), np.ptp(y))
    bands = int(min(len(edges), _MAX_BANDS, max(_MAX_ENTRIES / crossed, 16)))
    caster = RayCaster(edges) if cast and len(edges) <= SHAPELY_EDGES else None

    cuts, starts, members, filled = [], [], [], 0
    for index, (cos, sin) in enumerate(axes):
        progress(index / len(axes))
        turned = np.stack([cos * x + sin * y, cos * y - sin * x], axis=-1)
        cuts.append(np.sort(turned[:, 0, 1])[np.arange(bands) * len(edges) // bands])
        spans = caster.spans(turned, axes[index]) if caster else _spans_from_rings(turned)
        band, edge = _in_bands(spans, cuts[-1], len(edges))
        starts.append(filled + np.searchsorted(band, np.arange(bands + 1)))
        members.append(edge.astype(np.uint32))
        filled += len(edge)
    bands_and_edges = np.array(cuts), np.array(starts), np.concatenate(members)
    return CrossingTable(origin, edges, axes, *bands_and_edges)


def _within(low: float, high: float, squared: np.ndarray) -> np.ndarray:
    if low == 0 and np.isinf(high):
        return squared
    return np.minimum(np.maximum(squared, low**2), high**2) - low**2


def _spans_from_rings(turned: np.ndarray) -> Spans:
    """A line crosses an edge if it passes between the offsets of its two ends."""
    offsets = turned[..., 1]
    return Spans(np.arange(len(turned)), offsets.min(axis=1), offsets.max(axis=1))


def _in_bands(spans: Spans, cuts: np.ndarray, edges: int) -> tuple[np.ndarray, np.ndarray]:
    """Each band and edge that a span joins, once, in order."""
    first = np.searchsorted(cuts, spans.low, "right") - 1
    span, band = expand_ranges(first, np.searchsorted(cuts, spans.high, "left"))
    return np.divmod(np.unique(band * edges + spans.edge[span]), edges)
