"""Ripley's (1977) isotropic edge correction: how much of a circle lies in a polygon.

From a centre inside, the angle that a circle loses is that under which it sees the parts of the
boundary within it. An edge that is seen from behind counts against. That is exact for any number
of holes and parts, and needs only the edges that are near.
"""

from __future__ import annotations

import numpy as np

from .. import compiled
from ..area import StudyArea
from ..arrays import expand_ranges, unit_vectors
from .strips import Strips

_PIECES = 4, 20_000  # the boundary is cut into so many in each reach, or at most in all
_LEAST = 0.01  # of a circle, as in spatstat, so that no pair counts more than 100 times
_WAYS = unit_vectors(137.5 * np.arange(1, 60))  # each far from those before it
_CHUNK = 200_000  # pairs of a centre and an edge that NumPy takes at once


class Circles:
    """Those of a radius up to `reach`, round places in an `area`."""

    def __init__(self, area: StudyArea, reach: float) -> None:
        begins, steps = area.edges[:, :2], area.edges[:, 2:] - area.edges[:, :2]
        lengths = np.hypot(*steps.T)
        longest = max(reach / _PIECES[0], lengths.sum() / _PIECES[1])
        pieces = np.ceil(lengths / longest).astype(int)
        edge, piece = expand_ranges(np.zeros_like(pieces), pieces)
        ways, lengths = steps[edge] / lengths[edge, None], lengths[edge] / pieces[edge]
        begins = begins[edge] + ways * (piece * lengths)[:, None]
        self._near = Strips(begins + ways * lengths[:, None] / 2, reach + lengths.max() / 2)
        self._edges = np.column_stack([begins, ways, lengths])[self._near.order]
        self._area = area

    def may_be_cut(self, centres: np.ndarray) -> np.ndarray:
        """Every circle round the others is whole."""
        starts, stops = self._near.runs(centres)
        return (stops > starts).any(axis=1)

    def inside(self, centres: np.ndarray, radii: np.ndarray, step: float) -> np.ndarray:
        """The share of each circle. Column j of `radii` is from j to j + 1 times `step`."""
        starts, stops = self._near.runs(centres)
        centres = self._off_the_boundary(centres)
        if loops := compiled.load("circles"):
            lost = loops.lost_angles(centres, radii, step, self._edges, starts, stops)
        else:
            rows = max(_CHUNK // max((stops - starts).sum(axis=1).max(initial=0), 1), 1)
            parts = (slice(row, row + rows) for row in range(0, len(centres), rows))
            lost = np.vstack(
                [_lost(centres[p], radii[p], step, self._edges, starts[p], stops[p]) for p in parts]
            )
        return np.minimum(np.maximum(1 - lost * (0.5 / np.pi), _LEAST), 1)

    def _off_the_boundary(self, centres: np.ndarray) -> np.ndarray:
        """Each moved by a hair to a place that is surely inside."""
        moved, waiting = centres.copy(), np.arange(len(centres))
        for way in 4 * self._area.margin * _WAYS:
            inside = self._area.contains(centres[waiting] + way)
            moved[waiting[inside]] += way
            if not len(waiting := waiting[~inside]):
                break
        return moved


def _lost(
    centres: np.ndarray,
    radii: np.ndarray,
    step: float,
    edges: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
) -> np.ndarray:
    """The twin of `compiled.circles.lost_angles`."""
    run, edge = expand_ranges(starts.ravel(), stops.ravel())
    row, rings = run // starts.shape[1], radii.shape[1]
    (x, y), (cos, sin, length) = (edges[edge, :2] - centres[row]).T, edges[edge, 2:].T
    aside, first = x * sin - y * cos, x * cos + y * sin
    sign, aside, last = np.sign(aside), np.abs(aside), first + length
    nearest, farthest = np.hypot(aside, [np.clip(0, first, last), np.maximum(-first, last)])
    touched, whole = np.minimum([nearest / step, farthest / step + 1], rings).astype(int)
    first, last = np.arctan2([first, last], aside)
    all_of_it = np.bincount(
        row * (rings + 1) + whole, sign * (last - first), len(radii) * (rings + 1)
    )
    pair, ring = expand_ranges(touched, whole)
    cell = row[pair] * rings + ring
    half = np.arccos(np.minimum(aside[pair] / radii.take(cell), 1))
    part = (np.minimum(last[pair], half) - np.maximum(first[pair], -half)).clip(0)
    parts = np.bincount(cell, sign[pair] * part, radii.size).reshape(radii.shape)
    return all_of_it.reshape(-1, rings + 1)[:, :-1].cumsum(axis=1) + parts
