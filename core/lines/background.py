"""The density of points beside a line, which is what the line has to stand out from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..area.study_area import StudyArea
from ..arrays import Finder, as_pairs

NEIGHBOURS = 32

_AXES = np.exp(1j * np.pi * np.arange(12) / 12)
_WEDGE = np.radians(25)  # to each side of an axis, which is left to the line's own points
_RANKS = 4, 10  # the neighbours on one side whose distances measure its density
_TWINS = 3
# Places that sample a disc evenly, as a sunflower's seeds do.
_DISC = np.sqrt((np.arange(16) + 0.5) / 16) * np.exp(2.39996j * np.arange(16))
_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Background:
    """Arrays by point."""

    finder: Finder
    offsets: np.ndarray  # to the nearest neighbours, in order
    wide: np.ndarray  # the density round it, in all directions
    beside: np.ndarray  # the density on the denser side of a line through it, by the line's axis

    @classmethod
    def of(cls, places: np.ndarray, area: StudyArea) -> Background:
        """A clump is dense on at least one side of any line through it, and a line on neither."""
        finder = Finder(places)
        offsets = (places[finder.several(places, 2 * NEIGHBOURS)[:, 1:]] - places[:, None]).astype(
            np.complex64
        )
        reach = np.abs(offsets[:, -1])
        inside = area.contains(as_pairs(places[:, None] + reach[:, None] * _DISC).reshape(-1, 2))
        ground = (
            np.pi * reach**2 * (inside.reshape(len(places), -1).sum(axis=1) + 1) / (len(_DISC) + 1)
        )
        wide, offsets = offsets.shape[1] / ground, offsets[:, :NEIGHBOURS]
        sides = [_denser_side(offsets[i : i + _AT_ONCE]) for i in range(0, len(places), _AT_ONCE)]
        return cls(finder, offsets, wide, np.maximum(np.concatenate(sides), wide[:, None]))

    def density(self, points: np.ndarray, ways: np.ndarray) -> np.ndarray:
        """At these points, beside lines that run these `ways`."""
        return self.beside[
            points, np.round(np.angle(ways) / np.pi * len(_AXES)).astype(int) % len(_AXES)
        ]

    def twins(self, points: np.ndarray) -> np.ndarray:
        """The distances to their very nearest, along a new last axis."""
        return np.abs(self.offsets[points, :_TWINS])


def _denser_side(offsets: np.ndarray) -> np.ndarray:
    distances = np.abs(offsets)
    sines = ((offsets / distances)[:, None] * _AXES.conj()[:, None].astype(np.complex64)).imag
    density, last = np.zeros(sines.shape[:2]), offsets.shape[1] - 1
    for side in sines > np.sin(_WEDGE), sines < -np.sin(_WEDGE):
        counts = side.cumsum(axis=2, dtype=np.int8)
        for rank in _RANKS:
            reached = np.minimum((counts < rank).sum(axis=2), last)
            ground = (np.pi / 2 - _WEDGE) * np.take_along_axis(distances, reached, axis=1) ** 2
            density = np.maximum(density, (np.minimum(counts[..., -1], rank) - 1) / ground)
    return density
