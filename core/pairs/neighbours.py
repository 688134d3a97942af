"""The neighbours of points: their index, the one sampler of pairs, and what those show."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .. import compiled
from ..area import StudyArea
from ..arrays import as_complex, ratio
from ..axes import smooth_round, whole_degree
from ..errors import plainly, require
from .rings import STEP

_MAX_PAIRS = 200_000
_NEIGHBOURS = 100  # of a point; more are sampled
SAMPLE = 100_000  # more points than this, or more pairs in an octave of distance, are sampled
_AREA_FOCI = 400  # whose rays measure how much of each sector is in the study area
_TRIAL_POINTS = 20_000
_WIDEST_RING = 0.16  # of the area's size; beyond it there are too few blocks, and rows take over
_MAX_RINGS = 24


def sample_pairs(
    points: np.ndarray, foci: int, reach: float, most: int, tree: Any
) -> tuple[np.ndarray, int, int]:
    """About `most` pairs within `reach` of the first `foci` of `points`, which are in random order.

    Gives their ends i and j and their length v, how many of the first points looked for neighbours,
    and among how many they looked. Each point is paired with itself too. `tree` is of them all.
    """

    def tree_of(count: int) -> Any:
        return tree if count >= len(points) else cKDTree(points[:count], balanced_tree=False)

    trial = points[:SAMPLE]
    asking = trial[: min(foci, _NEIGHBOURS)]
    near = tree_of(SAMPLE).query_ball_point(asking, reach, return_length=True)
    each = max((near.mean() - 1) * len(points) / len(trial), 1e-9)
    seen = int(np.ceil(len(points) * min(_NEIGHBOURS / each, 1)))
    looking = min(foci, int(most / min(each, _NEIGHBOURS)))
    trees = map(tree_of, (looking, seen))
    return cKDTree.sparse_distance_matrix(*trees, reach, output_type="ndarray"), looking, seen


@dataclass(frozen=True, eq=False)
class Pairs:
    """Offsets from foci to their neighbours, as complex numbers."""

    offsets: np.ndarray
    foci: np.ndarray
    area: StudyArea

    def counts_and_areas(self, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rosenberg's counts and sector areas, by distance class and whole degree."""
        ring = np.searchsorted(limits, np.abs(self.offsets)) - 1
        sector = whole_degree(np.angle(self.offsets, True))
        within = (ring >= 0) & (ring < len(limits) - 1)
        counts = np.bincount((ring * 180 + sector)[within], minlength=180 * (len(limits) - 1))
        areas = self.area.crossings(180, cast=False).sector_areas(self.foci[:_AREA_FOCI], limits)
        if self.area.intensity:
            areas = areas[..., : _AREA_FOCI // 4]
            areas = areas * self.area.intensity.along_rays(self.foci[: _AREA_FOCI // 4], limits)
        return counts.reshape(-1, 180), areas.mean(axis=2)


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The data's `points`, in random order, so that the first few are a fair sample."""

    points: np.ndarray
    area: StudyArea

    @cached_property
    def tree(self) -> Any:
        return cKDTree(self.points, balanced_tree=False)

    @cached_property
    def nearest_distances(self) -> np.ndarray:
        """Of a sample of the points."""
        return self.tree.query(self.points[:_TRIAL_POINTS], 2)[0][:, 1]

    def pairs(self, reach: float, most: int = _MAX_PAIRS) -> Pairs:
        """All those within `reach`, or a sample of about `most`."""
        found, looking, _ = sample_pairs(self.points, len(self.points), reach, most, self.tree)
        found = found[found["v"] > 0]
        offsets = as_complex(self.points[found["j"]] - self.points[found["i"]])
        return Pairs(offsets, self.points[:looking], self.area)

    def checked_distances(self, nearest: float, farthest: float | None) -> float:
        """The farthest, which is infinite if there is none. Some pairs must lie between the two."""
        farthest = np.inf if farthest is None else farthest
        require(
            0 <= 2 * nearest <= farthest and farthest > 0,
            f"The maximum distance ({farthest:g}) must be at least twice the minimum "
            f"({nearest:g}), and neither can be negative. Widen the range, or leave it empty.",
        )
        closest, across = self.nearest_distances.min(), np.hypot(*np.ptp(self.points, axis=0))
        asked = (
            f"between {nearest:g} and {farthest:g}" if farthest < np.inf else f"over {nearest:g}"
        )
        require(
            closest < farthest and nearest < across,
            f"No two points are {asked} apart: they lie from "
            f"{plainly(closest)} to about {plainly(across)} apart. Widen the distances, and check "
            "their units.",
        )
        return farthest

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
    if loops := compiled.load("neighbours"):
        x, y = np.ascontiguousarray(points.T)
        along, across = (x, y) if x.max() - x.min() > y.max() - y.min() else (y, x)
        width, strip = int(3 * np.sqrt(len(x))), np.empty(len(x), np.uint16)
        strip[along.argsort()] = np.arange(len(x)) // width
        rows = across.argsort()
        rows = rows[strip[rows].argsort(kind="stable")]
        return loops.nearest(along, across, rows, width, count, min(foci, len(x)))
    return cKDTree(points, balanced_tree=False).query(points[:foci], range(2, count + 2))


def ring_radii_for(near: Neighbourhood, nearest: float, farthest: float) -> np.ndarray:
    """Down to half the usual distance to a nearest neighbour, or to the closest pairs."""
    spacing = near.nearest_distances
    few = np.quantile(spacing, np.clip(24 / len(near.points), 0.05, 0.5))
    usual_top = max(_WIDEST_RING * near.area.size, 1.5 * np.median(spacing))
    top = min(max(usual_top, STEP * nearest), farthest / STEP)
    radii = top / STEP ** np.arange(_MAX_RINGS)
    bottom = max(min(np.median(spacing) / 2, few / STEP, top), STEP * nearest)
    return radii[radii >= bottom * (1 - 1e-9)][::-1]
