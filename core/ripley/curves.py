"""K, L and g, from what each ring of distance adds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

WIDTH = 1 / 6  # of g's kernel on each side, as a share of the distance


class Curve(NamedTuple):
    """By distance. The limits are NaN at one that is too short to test, or if there is no test."""

    value: np.ndarray  # of the points as they were given
    tested: np.ndarray  # with rounding and repeats undone, and no weight too heavy
    chance: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Span(NamedTuple):
    """Distances at which there are significantly more neighbours than by chance, or fewer."""

    is_more: bool
    start: float  # 0 if the shortest distances share in it
    end: float
    within: float  # a round distance at which it is plain
    times: float  # the neighbours within that, as a multiple of chance
    is_ring: bool  # whether they are those at that distance, since K there still shows nearer ones


@dataclass(frozen=True, eq=False)
class Curves:
    """Ripley's K and the pair correlation g of one set of pairs."""

    k: Curve
    g: Curve
    spans: tuple[Span, ...] = ()  # the nearest first, and at most one of each sort

    @property
    def besag_l(self) -> Curve:
        """Besag's (1977) L, the square root of K over pi, which chance makes the distance."""
        return Curve(*np.sqrt(np.array(self.k) / np.pi))


@dataclass(frozen=True, eq=False)
class Sums:
    """What each ring adds to K for one set of pairs, in the data and by chance."""

    distances: np.ndarray
    given: np.ndarray
    tested: np.ndarray
    chance: np.ndarray
    finest: float  # the least distance that is tested, and the least width of g's kernel

    @property
    def is_tested(self) -> np.ndarray:
        return self.distances >= min(self.finest, self.distances[-1])

    def k_and_g(self, sums: np.ndarray) -> np.ndarray:
        """Of rows of `sums`. g is their mean by Epanechnikov's kernel, over that of the rings."""
        r = self.distances
        widths = np.maximum(WIDTH * r, max(self.finest / 2, r[0]))
        kernel = (1 - ((r - r[:, None] + r[0] / 2) / widths) ** 2).clip(0)
        kernel /= ring_areas(r) @ kernel
        return np.stack([sums.cumsum(axis=-1), np.einsum("...i,ij->...j", sums, kernel)], axis=-2)


def ring_areas(distances: np.ndarray) -> np.ndarray:
    return np.pi * np.diff(distances**2, prepend=0)
