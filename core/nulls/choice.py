"""The null models that the direction tools share."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Callable, NamedTuple, Protocol, Union

import numpy as np

from ..area.given import located
from ..area.study_area import StudyArea
from ..errors import require
from ..progress import Progress, silent
from ..public import as_wanted
from .clusters import ClusterModel, fit_clusters, fit_spacing


class NullModel(IntEnum):
    ISOTROPIC = 0  # clustered or spaced like the data
    RANDOM = 1  # complete spatial randomness, as published


class Null(Protocol):
    """A model of the data with no direction. A study makes it with ``cls(points, area, rng)``."""

    def describe(self) -> str:
        """What its patterns consist of, as in 'points placed at random'."""

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """One pattern like the data, as rows of x and y in random order."""


NullChoice = Union[NullModel, str, Callable[[np.ndarray, StudyArea, np.random.Generator], Null]]


@dataclass(frozen=True, eq=False)
class NullSummary:
    """What a report says of the null that was used."""

    model: NullModel
    description: str
    example: np.ndarray  # one replicate: points, or a grid of values
    example_foci: np.ndarray | None = None  # where the foci are a second species
    own: bool = False  # a user's model, which counts as isotropic


class Fitted(NamedTuple):
    model: Null
    summary: NullSummary | None = None  # None if there is no test
    notes: tuple[str, ...] = ()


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


def checked_choice(choice: NullChoice) -> NullChoice:
    """A name or number becomes a `NullModel`."""
    require(
        callable(choice) or not hasattr(choice, "simulate"),
        "For `null_model`, give your class itself, not an instance. The study fits it.",
    )
    return choice if callable(choice) else as_wanted(choice, "null_model", "NullModel", globals())


def fit_null(
    points: np.ndarray,
    area: StudyArea,
    choice: NullChoice,
    rng: np.random.Generator,
    progress: Progress,
) -> Fitted:
    """With one replicate, to show."""
    if isinstance(choice, NullModel):
        model, notes = point_null(points, area, choice, rng, progress)
        return Fitted(model, NullSummary(choice, model.describe(), model.simulate(rng)), notes)
    own = _Own(choice(points.copy(), area, rng), area)  # type: ignore[operator]
    require(
        hasattr(own.model, "describe") and hasattr(own.model, "simulate"),
        "A null model of your own needs the methods describe() and simulate(rng).",
    )
    return Fitted(
        own, NullSummary(NullModel.ISOTROPIC, own.describe(), own.simulate(rng), own=True)
    )


class _Own(NamedTuple):
    """A user's model, whose patterns are checked as the data were."""

    model: Null
    area: StudyArea

    def describe(self) -> str:
        return str(self.model.describe())

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        points = located(self.model.simulate(rng), "null model's points").coordinates
        require(
            np.isfinite(points).all() and 2 * self.area.covers(points).sum() > len(points),
            "Your null model must make points in the study area, in the coordinates of the points "
            "and area that it is given. area.sample(count, rng) places some at random.",
        )
        return points
