"""Whether points crowd near the centres or lines of a reference, which alone can align pairs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inference.monte_carlo import p_value
from ..nulls.clusters import ClusterModel
from ..study import Study
from .references import Centres, Lines, Reference

_GROUND, _POINTS = 2000, 400  # samples
_SLIGHT = 0.08  # from a half: a smaller difference in the share of ground is not worth a word
_PLAIN = 0.25  # and a larger one is, even if a few large clumps could have made it by chance


@dataclass(frozen=True)
class Crowding:
    """Half of the points lie within `distance` of the reference."""

    distance: float
    share: float  # of the ground, or of any intensity, that is as near. Over a half is avoidance.


@dataclass(frozen=True, eq=False)
class Nearness:
    """How near the data lie to a reference, and the same of a replicate where that must decide."""

    reference: Centres | Lines
    ground: np.ndarray  # the distances of a sample of it, in rising order
    middle: float  # the data's median distance
    plain: float  # the excess over a half that needs no test

    @classmethod
    def of(cls, study: Study, reference: Reference) -> Nearness | None:
        """None if there is nothing to crowd near, or too little crowding to be worth a word."""
        if not (isinstance(reference, (Centres, Lines)) and study.test.replicates):
            return None
        places, points = ClusterModel(study.area, _GROUND).simulate(study.generator()), study.steady
        middle = float(np.median(reference.distances(points[:_GROUND])))
        plain = max(_PLAIN, 1.5 / np.sqrt(len(points)))
        found = cls(reference, np.sort(reference.distances(places)), middle, plain)
        return found if found._excess(middle) > _SLIGHT else None

    def of_replicate(self, points: np.ndarray) -> float:
        if self._excess(self.middle) > self.plain:
            return 0.0
        return self._excess(float(np.median(self.reference.distances(points[:_POINTS]))))

    def crowding(self, replicates: np.ndarray, alpha: float) -> Crowding | None:
        """None if the null model explains it."""
        own = self._excess(self.middle)
        if own <= self.plain and p_value(own, replicates) > max(alpha, 0.05):
            return None
        return Crowding(self.middle, float(self.ground.searchsorted(self.middle) / _GROUND))

    def _excess(self, distance: float) -> float:
        return abs(float(self.ground.searchsorted(distance)) / _GROUND - 0.5)
