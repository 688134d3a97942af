"""Vecchia's (1988) likelihood: each value, given those of its nearest earlier neighbours."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Finder

NEIGHBOURS = 12
_AT_ONCE = 2000  # sets, to bound the memory


@dataclass(frozen=True, eq=False)
class Sets:
    """Each is some points' numbers, of which the last is the one that the others foretell.

    The first few points lack neighbours. Those are -1, and are like no other.
    """

    places: np.ndarray  # of all the points, complex
    members: np.ndarray

    @classmethod
    def of(cls, places: np.ndarray) -> Sets:
        """The `places` are in random order, so only the early ones have far neighbours."""
        members, start = np.full((len(places), NEIGHBOURS + 1), -1), 1
        members[:, -1] = np.arange(len(places))
        while start < len(places):
            own = np.arange(start, stop := min(start + start // 3 + 1, len(places)))
            near = Finder(places[:stop]).several(places[own], 2 * NEIGHBOURS + 1)
            order = np.argsort(near >= own[:, None], axis=1, kind="stable")[:, :NEIGHBOURS]
            near = np.take_along_axis(near, order, axis=1)
            members[own, : near.shape[1]], start = np.where(near < own[:, None], near, -1), stop
        return cls(places, members)

    def sample(self, most: int) -> Sets:
        """All the early ones, which alone show the larger distances, and some of the rest."""
        later = np.geomspace(most // 2, max(len(self.members), most), most // 2, endpoint=False)
        chosen = np.unique(np.r_[np.arange(most // 2), later.astype(np.intp)])
        return self if len(self.members) <= most else Sets(self.places, self.members[chosen])

    def batches(self) -> Iterator[Sets]:
        for start in range(0, len(self.members), _AT_ONCE):
            yield Sets(self.places, self.members[start : start + _AT_ONCE])

    @cached_property
    def squares(self) -> np.ndarray:
        """By set and pair of its members: the square of the step between them, which is complex."""
        own = self.places[self.members]
        return (own[:, :, None] - own[:, None]) ** 2

    @cached_property
    def known(self) -> np.ndarray:
        """Likewise, whether both are points."""
        return (self.members[:, :, None] >= 0) & (self.members[:, None] >= 0)

    def values(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.members >= 0, values[self.members], 0)

    def whitening(self, covariances: np.ndarray) -> np.ndarray:
        """By set: the lower triangle that makes its values independent, with a variance of 1."""
        own = np.where(self.known, covariances, np.eye(NEIGHBOURS + 1))
        return np.linalg.inv(np.linalg.cholesky(own))

    def slopes(self, whitening: np.ndarray, changes: Iterable[np.ndarray]) -> np.ndarray:
        """By change of the covariances, set and member: what `terms` are weighted by in its score.

        The sum of the product of two changes' slopes is their Fisher information.
        """
        last = whitening[:, -1] * (self.members >= 0)
        moved = np.array([np.einsum("sab,sb->sa", each, last) for each in changes])
        slopes = np.einsum("sab,csb->csa", whitening, moved * (self.members >= 0))
        slopes[..., -1] /= np.sqrt(2)
        return slopes


def terms(whitening: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, float]:
    """By set and member, what has a mean of 0 if the covariances are right. Then the likelihood."""
    white = np.einsum("sab,sb->sa", whitening, values)
    products = white * white[:, -1:]
    likelihood = np.log(whitening[:, -1, -1]).sum() - products[:, -1].sum() / 2
    products[:, -1] = (products[:, -1] - 1) / np.sqrt(2)
    return products, float(likelihood)
