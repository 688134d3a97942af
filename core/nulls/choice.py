"""The null models that the direction tools share."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..area.study_area import StudyArea
from ..progress import Progress, silent
from .clusters import ClusterModel, fit_clusters, fit_spacing


class NullModel(IntEnum):
    ISOTROPIC = 0  # clustered or spaced like the data
    RANDOM = 1  # complete spatial randomness, as published


@dataclass(frozen=True, eq=False)
class NullSummary:
    """What a report says of the null that was used."""

    model: NullModel
    description: str
    example: np.ndarray  # one replicate: points, or a grid of values
    example_foci: np.ndarray | None = None  # where the foci are a second species


CLUSTERED_WARNING = (
    "The data are clearly clustered, and the published null (complete spatial randomness) calls "
    "nearly every clustered pattern directional. Use the isotropic null before reporting a "
    "direction."
)


def point_null(
    points: np.ndarray,
    area: StudyArea,
    null_model: NullModel,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> tuple[ClusterModel, tuple[str, ...]]:
    """The process that makes replicates of `points`, and any warning about the choice."""
    fitted = fit_clusters(points, area)
    if null_model == NullModel.ISOTROPIC:
        return fit_spacing(fitted, points, rng, progress), ()
    return ClusterModel(area, len(points)), (CLUSTERED_WARNING,) if fitted.clearly_clustered else ()
