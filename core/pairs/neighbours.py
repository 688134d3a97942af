"""A sample of the pairs themselves: how crowded they are, and their density by direction."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import compiled
from ..area.study_area import StudyArea
from ..arrays import ratio
from ..axes import smooth_round, whole_degree
from ..errors import plainly, require
from .rings import STEP

CROWDED = 1.4  # the `crowding` beyond which points attract more than they repel

_MAX_PAIRS = 200_000
_MAX_NEIGHBOURS = 150
_AREA_FOCI = 400  # whose rays measure how much of each sector is in the study area
_TRIAL_POINTS = 20_000
_FEW = 5000  # points, up to which a sweep along the pattern is quicker than a tree
_WIDEST_RING = 0.16  # of the area's size; beyond it there are too few blocks, and rows take over
_MAX_RINGS = 24


def checked_distances(nearest: float, farthest: float | None) -> float:
    """The farthest, which is infinite if there is none."""
    farthest = np.inf if farthest is None else farthest
    require(
        0 <= 2 * nearest <= farthest and farthest > 0,
        f"The maximum distance ({farthest:g}) must be at least twice the minimum ({nearest:g}), "
        "and neither can be negative. Widen the range, or leave it empty.",
    )
    return farthest


@dataclass(frozen=True, eq=False)
class Pairs:
    """Offsets from foci to their neighbours, as complex numbers."""

    offsets: np.ndarray
    foci: np.ndarray
    area: StudyArea

    def counts_and_areas(self, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rosenberg's counts and sector areas, by distance class and whole degree."""
        ring, sector, within = self._classes(limits)
        counts = np.bincount((ring * 180 + sector)[within], minlength=180 * (len(limits) - 1))
        areas = self.area.crossings(180).sector_areas(self.foci[:_AREA_FOCI], limits)
        if self.area.intensity:
            areas = areas[..., : _AREA_FOCI // 4]
            areas = areas * self.area.intensity.along_rays(self.foci[: _AREA_FOCI // 4], limits)
        return counts.reshape(-1, 180), areas.mean(axis=2)

    def _classes(self, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        ring = np.searchsorted(limits, np.abs(self.offsets)) - 1
        sector = whole_degree(np.angle(self.offsets, True))
        return ring, sector, (ring >= 0) & (ring < len(limits) - 1)


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The data's `points`, in random order, so that the first few are a fair sample."""

    points: np.ndarray
    area: StudyArea

    @cached_property
    def nearest_distances(self) -> np.ndarray:
        """Of a sample of the points."""
        from scipy.spatial import cKDTree

        tree = cKDTree(self.points, balanced_tree=False)
        return tree.query(self.points[:_TRIAL_POINTS], 2)[0][:, 1]

    def pairs(self, reach: float, most: int = _MAX_PAIRS) -> Pairs:
        """All those within `reach`, or a sample of about `most`."""
        from scipy.spatial import cKDTree

        count, trial = len(self.points), self.points[:_TRIAL_POINTS]
        near = cKDTree(trial).query_ball_point(trial[:200], reach, return_length=True)
        each = max((np.mean(near) - 1) * count / len(trial), 1)
        kept = self.points[: int(np.ceil(count * min(_MAX_NEIGHBOURS / each, 1)))]
        foci = self.points[: int(np.ceil(most / min(each, _MAX_NEIGHBOURS)))]
        trees = (cKDTree(places, balanced_tree=False) for places in (foci, kept))
        found = cKDTree.sparse_distance_matrix(*trees, reach, output_type="ndarray")
        found = found[found["v"] > 0]
        dx, dy = (kept[found["j"]] - foci[found["i"]]).T
        return Pairs(dx + 1j * dy, foci, self.area)

    def require_pairs(self, nearest: float, farthest: float) -> None:
        closest, across = self.nearest_distances.min(), np.hypot(*np.ptp(self.points, axis=0))
        require(
            closest < farthest and nearest < across,
            f"No two points are between {nearest:g} and {farthest:g} apart: they lie from "
            f"{plainly(closest)} to about {plainly(across)} apart. Widen the distances, and check "
            "their units.",
        )

    def crowding(self, radius: float) -> float:
        """The density of neighbours within `radius`, over that a little farther out."""
        limits = radius * np.array([0, 1, 2.5])
        counts, areas = self.pairs(limits[-1]).counts_and_areas(limits)
        near, far = ratio(counts.sum(axis=1), areas.sum(axis=1))
        return float(near / far) if far else np.inf

    def relative_density(self, radius: float, finest: float) -> np.ndarray:
        """Neighbours about this far away, by whole degree, over their mean in all directions.

        It is smoothed over `finest` degrees, or more where pairs are few.
        """
        limits = radius * STEP ** np.array([-0.5, 0.5])
        (counts,), (areas,) = self.pairs(limits[-1]).counts_and_areas(limits)
        pairs = counts.sum() / 2
        width = float(np.clip(400 / np.sqrt(pairs + 1), finest, 25))
        expected = smooth_round(areas * ratio(counts.sum(), areas.sum()), width)
        # Where there are few pairs, the ratio is drawn towards 1.
        return (smooth_round(counts, width) + 0.5) / (expected + 0.5)


def nearest_neighbours(points: np.ndarray, count: int, foci: int) -> tuple[np.ndarray, np.ndarray]:
    """The distances and rows of up to `count`, nearest first, for the first `foci` points."""
    count = min(count, len(points) - 1)
    if len(points) <= _FEW and (loops := compiled.load("neighbours")):
        x, y = np.ascontiguousarray(points.T)
        along, across = (x, y) if x.max() - x.min() > y.max() - y.min() else (y, x)
        distance, others = loops.nearest(along, across, along.argsort(), count)
        return distance[:foci], others[:foci]
    from scipy.spatial import cKDTree

    return cKDTree(points, balanced_tree=False).query(points[:foci], range(2, count + 2))


def ring_radii_for(near: Neighbourhood, nearest: float, farthest: float) -> np.ndarray:
    """Down to a little below the usual distance to a nearest neighbour, or to the closest pairs."""
    spacing = near.nearest_distances
    few = np.quantile(spacing, np.clip(24 / len(near.points), 0.05, 0.5))
    usual_top = max(_WIDEST_RING * near.area.size, 1.5 * np.median(spacing))
    top = min(max(usual_top, STEP * nearest), farthest / STEP)
    radii = top / STEP ** np.arange(_MAX_RINGS)
    bottom = max(min(0.7 * np.median(spacing), few, top), STEP * nearest)
    return radii[radii >= bottom * (1 - 1e-9)][::-1]
