"""The ground as it is seen from the sources: in rings and sectors, cut by the study area."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ..area import StudyArea
from ..arrays import Finder, as_complex, as_pairs

RINGS, SECTORS = 40, 36
WAYS = np.exp(2j * np.pi * (np.arange(SECTORS) + 0.5) / SECTORS)  # the middles of the sectors
GOLDEN, _PLASTIC = 0.6180339887498949, 0.7548776662466927  # their multiples spread evenly
_SPARSE = 0.05  # a study area's share of its bounding box, below which a lattice is wasteful
_PROBES = 64  # in each cell, of how much of it lies in the study area
_GROUND = 10  # places that stand for the study area, to a point


@dataclass(frozen=True, eq=False)
class Pairs:
    """Some places, each with every source in reach. All else is by pair, in the order of places."""

    places: np.ndarray
    place: np.ndarray
    source: np.ndarray
    offset: np.ndarray
    cell: np.ndarray
    starts: np.ndarray  # of each place's pairs

    def by_cell(self, strengths: np.ndarray) -> csr_matrix:
        """By place and cell: the summed `strengths` of the sources from which it lies there."""
        shape = len(self.places), RINGS * SECTORS
        return csr_matrix((strengths[self.source], self.cell, self.starts), shape)

    def summed(self, values: np.ndarray) -> np.ndarray:
        """By place."""
        return np.bincount(self.place, values, len(self.places))


class Surroundings:
    """Places are complex numbers. Cells run outwards through one sector, and then the next."""

    def __init__(self, places: np.ndarray, sources: Finder, area: StudyArea, reach: float) -> None:
        self.sources, self.area, self.reach, self.count = sources, area, reach, len(places)
        self.away = sources.nearest(places)[0]
        self.usual = float(np.median(self.away))
        first = np.clip(np.quantile(self.away, 0.01), reach / 10_000, reach / 10)
        self.edges = np.r_[0, np.geomspace(first, reach, RINGS)]
        self.radii = np.diff(self.edges**3) / np.diff(self.edges**2) * 2 / 3  # mean, by ring
        self.offsets = np.outer(WAYS, self.radii).ravel()
        self.sizes = np.tile(np.pi * np.diff(self.edges**2) / SECTORS, SECTORS)
        self.points, self.seen = self.pairs(places), self._seen()
        self.ground = _evenly(area, _GROUND * max(len(places), 400))
        self.ground_sizes = self.chance(self.ground) * area.area / len(self.ground)

    def chance(self, places: np.ndarray) -> np.ndarray:
        """How likely a point is to be found there, apart from the sources."""
        points = as_pairs(places.ravel())
        chance = 1.0 * self.area.contains(points)
        if self.area.intensity:
            chance *= self.area.intensity.at(points)
        return chance.reshape(places.shape)

    def placed(self, places: np.ndarray) -> np.ndarray:
        """From the middle of the study area, in units of its size."""
        return (places - as_complex(self.area.centre)) / self.area.size

    def pairs(self, places: np.ndarray) -> Pairs:
        near = Finder(places).tree.sparse_distance_matrix(
            self.sources.tree, self.reach, output_type="ndarray"
        )
        shape = len(places), len(self.sources.places)
        listed = csr_matrix((near["v"], (near["i"], near["j"])), shape)
        place = np.repeat(np.arange(len(places)), np.diff(listed.indptr))
        offset = places[place] - self.sources.places[listed.indices]
        sector = np.floor(np.angle(offset) * (SECTORS / 2 / np.pi)).astype(np.int32) % SECTORS
        cell = sector * RINGS + np.searchsorted(self.edges[1:-1], listed.data).astype(np.int32)
        return Pairs(places, place, listed.indices, offset, cell, listed.indptr)

    def within(self, cells: np.ndarray, outwards: np.ndarray, round_: np.ndarray) -> np.ndarray:
        """Offsets that are those shares of the way through the `cells`, by area and by angle."""
        sector, ring = np.divmod(cells, RINGS)
        radii = np.sqrt(self.edges[ring] ** 2 + outwards * np.diff(self.edges**2)[ring])
        return radii * WAYS[sector] * np.exp(2j * np.pi * (round_ - 0.5) / SECTORS)

    def _seen(self) -> csr_matrix:
        """By cell and source: the area of it that was searched. Many sources take turns."""
        count, cells = len(self.sources.places), np.arange(RINGS * SECTORS)[:, None]
        probes = np.arange(_PROBES // count * count or _PROBES)
        turns = np.random.default_rng(0).permutation(count)[(cells * len(probes) + probes) % count]
        index = cells * (len(probes) + 1) + probes + 0.5
        offsets = self.within(cells, index * _PLASTIC % 1, index * _PLASTIC**2 % 1)
        found = self.chance(self.sources.places[turns] + offsets) * self.sizes[:, None]
        starts = np.arange(len(cells) + 1) * len(probes)
        seen = csr_matrix(
            (found.ravel() * count / len(probes), turns.ravel(), starts), (len(cells), count)
        )
        seen.sum_duplicates()
        seen.eliminate_zeros()
        return seen


def _evenly(area: StudyArea, count: int) -> np.ndarray:
    """About so many places in the `area`. Any first few of them are spread evenly too."""
    low, high = np.reshape(area.bounds, (2, 2))
    if (share := area.area / np.prod(high - low)) < _SPARSE:
        return as_complex(area.sample(count, np.random.default_rng(0)))
    places = low + (high - low) * (
        np.outer(np.arange(0.5, count / share), (_PLASTIC, _PLASTIC**2)) % 1
    )
    return as_complex(places[area.contains(places)])
