"""A sample of the pairs themselves, to say what the search has found: its kind and its stretch."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...area.study_area import StudyArea
from ...arrays import axial_difference, ratio
from ..verdict import smooth_round
from .rings import STEP, ring_weight

MAX_STRETCH = 8.0
CROWDED = 1.4  # the `crowding` beyond which points attract more than they repel

_SPACING_REACH = 3.2  # in nearest-neighbour distances
_MAX_PAIRS = 200_000
_MAX_NEIGHBOURS = 150
_AREA_FOCI = 400  # whose rays measure how much of each sector is in the study area
_TRIAL_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class Pairs:
    """Offsets from foci to their neighbours, as complex numbers."""

    offsets: np.ndarray
    crowd: np.ndarray  # for each, its focus's number of neighbours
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

    def corrected(self, limits: np.ndarray) -> np.ndarray:
        """Weights that make up for the pairs that the outline hides, and spare dense clumps."""
        ring, sector, _ = self._classes(limits)
        seen = self.counts_and_areas(limits)[1] / (2 * np.diff(limits**2))[:, None]
        return 1 / np.maximum(seen[ring.clip(0, len(seen) - 1), sector], 0.1) / self.crowd

    def _classes(self, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        ring = np.searchsorted(limits, np.abs(self.offsets)) - 1
        sector = np.degrees(np.angle(self.offsets)).round().astype(int) % 180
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

    @property
    def hole_radius(self) -> float:
        """About where the hole in the Fry plot ends, if points keep apart."""
        return float(np.quantile(self.nearest_distances, 0.3))

    def closest_axis(self, radius: float) -> float:
        """Of all the pairs within `radius`, the closer ones counting for more."""
        offsets = self.pairs(radius).offsets
        return float(np.degrees(np.angle(np.sum(offsets**2 / np.abs(offsets) ** 4))) / 2)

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
        return Pairs(dx + 1j * dy, np.bincount(found["i"])[found["i"]] + 1, foci, self.area)

    def crowding(self, radius: float, axis: float | None = None) -> float:
        """The density of neighbours within `radius`, over that a little farther out.

        With an `axis`, only of those that lie along it.
        """
        limits = radius * np.array([0, 1, 2.5])
        sectors = slice(None) if axis is None else (np.arange(-25, 26) + round(axis)) % 180
        counts, areas = self.pairs(limits[-1]).counts_and_areas(limits)
        near, far = ratio(counts[:, sectors].sum(axis=1), areas[:, sectors].sum(axis=1))
        return float(near / far) if far else np.inf

    def keeps_apart(self, radius: float, axis: float) -> bool:
        """Whether pairs are lacking along `axis`, rather than in excess across it as in chains."""
        overall = self.crowding(radius)
        return overall < 0.85 or (overall < CROWDED and self.crowding(radius, axis) < 0.75)

    def is_spacing(self, radius: float, axis: float) -> tuple[bool, bool]:
        """Whether spacing is why pairs in a band lie along `axis`, and whether that is across it.

        The closest pairs lie across the stretch. Just beyond the hole, those that were kept out
        crowd along it again.
        """
        reach = 1.2 * radius
        close = reach < _SPACING_REACH * np.median(self.nearest_distances)
        spacing = bool(close and self.keeps_apart(reach, axis + 90))
        return spacing, spacing and bool(abs(axial_difference(self.closest_axis(reach), axis)) < 45)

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

    def stretch(self, radius: float, axis: float, *, spacing: bool) -> float:
        """How far the map must be squeezed along `axis` to leave no axis at this `radius`.

        NaN if `MAX_STRETCH` is not enough, as for thin chains.
        """
        reach = STEP * radius * np.sqrt(MAX_STRETCH)
        pairs = self.pairs(reach)
        weights = pairs.corrected(np.linspace(0, reach, 13))
        turned = pairs.offsets * np.exp(-1j * np.radians(axis)) / radius
        trials, excess = np.geomspace(1, MAX_STRETCH, 31), []
        for trial in trials:
            along, across = turned.real**2 / trial, turned.imag**2 * trial
            squared = along + across
            shares = np.clip(2 - squared, 0, 1) if spacing else _band_weight(squared)
            excess.append(np.sum(weights * shares * (along - across) / squared))
        left = -np.array(excess) if spacing else np.array(excess)
        gone = int(np.argmax(left <= 0))
        if not gone:
            return np.nan
        return float(np.interp(0, -left[gone - 1 : gone + 1], trials[gone - 1 : gone + 1]))


def _band_weight(squared: np.ndarray) -> np.ndarray:
    return ring_weight(squared) + ring_weight(2 * squared)
