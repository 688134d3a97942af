"""Counting the points that lie in each sector round each focus (Rosenberg 2004, figure 1)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import kernels, limits
from ..arrays import expand_ranges
from ..errors import require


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

    @property
    def pairs_per_focus(self) -> float:
        return float(np.diff(self._runs).sum() / len(self._foci))

    def counts(self, block: slice) -> np.ndarray:
        """Counts by class, sector and focus, for one block of the foci."""
        foci, runs, sectors = self._foci[block], self._runs[block], self._sectors
        if compiled := kernels.load("pairs"):
            return compiled.count_pairs(foci, self._x, self._y, runs, sectors.edges, sectors.limits)
        counts = np.empty((sectors.classes, sectors.count, len(foci)), np.int32)
        for index, (focus, stretches) in enumerate(zip(foci, runs)):
            near = expand_ranges(*stretches.T)[1] if len(stretches) > 1 else slice(*stretches[0])
            counts[..., index] = _count_offsets(
                self._x[near] - focus[0], self._y[near] - focus[1], sectors
            )
        return counts


def _count_offsets(dx: np.ndarray, dy: np.ndarray, sectors: Sectors) -> np.ndarray:
    """The plain count for one focus."""
    angle = np.degrees(np.arctan2(dy, dx))
    angle[angle < 0] += 180
    sector = (angle / sectors.width).astype(np.intp).clip(max=sectors.count - 1)
    sector += angle >= sectors.edges[sector]
    sector[sector == sectors.count] = 0
    ring = np.searchsorted(sectors.limits, np.sqrt(dx * dx + dy * dy))
    counts = np.bincount(ring * sectors.count + sector, None, (sectors.classes + 2) * sectors.count)
    return counts.reshape(-1, sectors.count)[1:-1]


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
