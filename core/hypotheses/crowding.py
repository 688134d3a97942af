"""Whether points crowd near the centres or lines of a reference, which alone can align pairs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..area.study_area import StudyArea
from ..inference.monte_carlo import p_value
from ..nulls.clusters import ClusterModel
from .references import Centres, Lines, Reference

_GROUND, _POINTS, _REPLICATES = 2000, 400, 39  # samples
_SLIGHT = 0.08  # from a half: a smaller difference in the share of ground is not worth a word
_PLAIN = 0.25  # and a larger one is, even if a few large clumps could have made it by chance


@dataclass(frozen=True)
class Crowding:
    """Half of the points lie within `distance` of the reference."""

    distance: float
    share: float  # of the ground, or of any intensity, that is as near. Over a half is avoidance.


def crowding_near(
    reference: Reference,
    points: np.ndarray,
    area: StudyArea,
    model: ClusterModel,
    alpha: float,
    rng: np.random.Generator,
) -> Crowding | None:
    """None if there is nothing to crowd near, or `model` explains it. `points` are shuffled."""
    if not isinstance(reference, (Centres, Lines)):
        return None
    ground = np.sort(reference.distances(ClusterModel(area, _GROUND).simulate(rng)))
    small = ClusterModel(area, min(model.count, _POINTS), model.levels, model.unevenness)
    patterns = points[:_GROUND], *(small.simulate(rng) for _ in range(_REPLICATES))
    middles = np.array([np.median(reference.distances(each)) for each in patterns])
    shares = np.searchsorted(ground, middles) / _GROUND
    own, others = np.split(np.abs(shares - 0.5), [1])
    beyond_luck = own[0] > max(_PLAIN, 1.5 / np.sqrt(len(points)))
    if beyond_luck or (own[0] > _SLIGHT and p_value(own[0], others) <= max(alpha, 0.05)):
        return Crowding(float(middles[0]), float(shares[0]))
    return None
