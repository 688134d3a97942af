"""Counting the points that lie in each sector round each focus (Rosenberg 2004, figure 1)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import compiled, limits
from ...arrays import expand_ranges
from ...axes import axial
from ...errors import require

_SLOTS = 2**14
_CHUNK_PAIRS = 50_000  # what NumPy handles at once: its temporaries should stay in the cache


@dataclass(frozen=True)
class Sectors:
    """Equal pairs of opposite wedges, the first centred on east, cut into equal distance classes.

    A sector holds its clockwise edge, and a class its upper limit. A point at the focus itself is
    in none.
    """

    width: float = 1.0
    min_distance: float = 0.0
    max_distance: float = np.inf
    classes: int = 1

    def __post_init__(self) -> None:
        require(
            0.25 <= self.width <= 15 and abs(self.count * self.width - 180) < 1e-6,
            f"The sector width is {self.width:g} degrees. Give one from 0.25 to 15 that divides "
            "180, such as 1, 2 or 5.",
        )
        require(
            0 <= self.min_distance < self.max_distance,
            f"The minimum distance ({self.min_distance:g}) must be 0 or more and less than the "
            f"maximum distance ({self.max_distance:g}).",
        )
        require(self.classes >= 1, "Give at least one distance class.")
        limits.check_count(
            self.classes, limits.MAX_DISTANCE_CLASSES, "distance classes", "Use fewer."
        )

    @property
    def count(self) -> int:
        return round(180 / self.width)

    @cached_property
    def directions(self) -> np.ndarray:
        return np.arange(self.count) * 180 / self.count

    @cached_property
    def edges(self) -> np.ndarray:
        """Each sector's anticlockwise edge, in degrees.

        Points on a lattice lie exactly along some whole-degree edges. Those edges are moved a
        hair, so that rounding error does not decide which side such points fall on.
        """
        edges = self.directions + self.width / 2
        return np.where(edges % 15 == 0, edges - 1e-5, edges)

    @cached_property
    def limits(self) -> np.ndarray:
        """The distances that bound the classes."""
        if self.classes == 1:
            return np.array([self.min_distance, self.max_distance], float)
        return np.linspace(self.min_distance, self.max_distance, self.classes + 1)

    def of(self, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
        """The sector of each offset, or `count` for no offset at all.

        dx / (|dx| + |dy|) falls steadily as the angle grows, and costs far less than the angle.
        A table turns it into a sector, except where the answer is in doubt.
        """
        slope = np.abs(dx)
        slope += np.abs(dy)
        slope += 1e-300
        np.divide(dx, np.copysign(slope, dy, out=slope), out=slope)
        slope *= _SLOTS
        slope += _SLOTS
        sector = self._table.take(slope.astype(np.intp)).astype(np.intp)
        doubt = np.flatnonzero(sector < 0)
        x, y = dx.flat[doubt], dy.flat[doubt]
        sector.flat[doubt] = np.where((x == 0) & (y == 0), self.count, self._exactly(x, y))
        return sector

    def _exactly(self, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
        angle = axial(np.degrees(np.arctan2(dy, dx)))
        return np.searchsorted(self.edges, angle, "right") % self.count

    @cached_property
    def _table(self) -> np.ndarray:
        """Each slot's sector, or -1 if it touches an edge or could hold no offset at all."""
        slots = np.arange(2 * _SLOTS + 1)
        ends = np.clip((slots + np.array([[-0.01], [1.01]])) / _SLOTS - 1, -1, 1)
        low, high = self._exactly(ends, 1 - np.abs(ends))
        return np.where((low == high) & (slots != _SLOTS), low, -1).astype(np.int16)


class PairCounter:
    """Counts by looking at every point, or with a maximum distance at the nearby ones only."""

    def __init__(self, points: np.ndarray, foci: np.ndarray, sectors: Sectors) -> None:
        self._sectors, self._foci = sectors, np.ascontiguousarray(foci)
        reach = sectors.max_distance * (1 + 1e-9)
        if np.isinf(reach):
            self._runs = np.tile([0, len(points)], (len(foci), 1, 1))
        else:
            points, self._runs = _nearby_runs(points, foci, reach)
        self._x, self._y = np.ascontiguousarray(points.T)

    @cached_property
    def pairs_per_focus(self) -> float:
        return float(np.diff(self._runs).sum() / len(self._foci))

    def counts(self, block: slice) -> np.ndarray:
        """Counts by class, sector and focus, for one block of the foci."""
        foci, runs, sectors = self._foci[block], self._runs[block], self._sectors
        if loops := compiled.load("pairs"):
            return loops.count_pairs(foci, self._x, self._y, runs, sectors.edges, sectors.limits)
        step = max(int(_CHUNK_PAIRS / (self.pairs_per_focus + 1)), 1)
        chunks = (slice(start, start + step) for start in range(0, len(foci), step))
        return np.concatenate([self._in_numpy(foci[c], runs[c]) for c in chunks], axis=2)

    def _in_numpy(self, foci: np.ndarray, runs: np.ndarray) -> np.ndarray:
        sectors, (classes, count) = self._sectors, (self._sectors.classes, self._sectors.count)
        if np.isinf(sectors.max_distance):
            focus, x, y = np.arange(len(foci))[:, None], self._x, self._y
        else:
            run, near = expand_ranges(*runs.reshape(-1, 2).T)
            focus, x, y = run // runs.shape[1], self._x[near], self._y[near]
        dx, dy = x - foci[focus, 0], y - foci[focus, 1]
        bins = sectors.of(dx, dy)
        if sectors.min_distance or np.isfinite(sectors.max_distance):
            ring = np.searchsorted(sectors.limits, np.sqrt(dx * dx + dy * dy)) - 1
            bins = np.where((ring >= 0) & (ring < classes), bins + ring * (count + 1), count)
        size = classes * (count + 1)
        bins += focus * size
        counts = np.bincount(bins.ravel(), minlength=len(foci) * size)
        return counts.reshape(len(foci), classes, -1)[..., :-1].transpose(1, 2, 0).astype(np.int32)


def _nearby_runs(
    points: np.ndarray, foci: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """The points sorted into rows of cells, and for each focus three runs that hold its reach."""
    corner = points.min(axis=0)
    extent = np.ptp(points, axis=0).max()
    cell = np.array([max(reach / 8, extent * 1e-6), max(reach, extent * 1e-6)])
    column, row = ((points - corner) // cell).astype(np.int64).T
    columns = column.max() + 1
    key = row * columns + column
    order = np.argsort(key, kind="stable")
    key = key[order]

    rows = ((foci[:, 1] - corner[1]) // cell[1]).astype(np.int64)[:, None] + (-1, 0, 1)
    ends = (foci[:, :1] + (-reach, reach) - corner[0]) // cell[0] + (0, 1)
    ends = np.clip(ends, 0, columns).astype(np.int64)
    return points[order], np.searchsorted(key, rows[:, :, None] * columns + ends[:, None, :])
