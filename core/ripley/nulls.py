"""What chance would give: for one kind of point, and for two that are independent or shuffled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import product

import numpy as np

from ..area import Grid, StudyArea
from ..area.intensity import Intensity
from ..arrays import ratio, unit_vectors
from ..nulls import Null
from ..nulls.choice import fit_null
from ..nulls.clusters import ClusterModel
from ..progress import Progress
from .kinds import Kinds, Pair, weighted

_CELLS = 96  # along a side, for a periodogram
_STRETCHES, _TURN = 1.5 ** np.arange(1, 6), 7.5  # that are tried, and the degrees between axes
_ROWS = 15  # times its ring's mean: a power that chance hardly ever gives two patterns at one wave
_PLAIN = 6.0  # the gain in log likelihood for which a stretch is taken


class Against(IntEnum):
    """What two kinds of point are tested against."""

    INDEPENDENCE = 0  # each kind has its own pattern, whatever the other's
    RANDOM_LABELLING = 1  # the places are given, and any could have been of either kind


@dataclass(frozen=True, eq=False)
class Placed:
    """One kind comes from a `model`. Any second stays where it is."""

    model: Null
    area: StudyArea
    fixed: np.ndarray | None = None
    moves_foci: bool = True

    def describe(self) -> str:
        return self.model.describe()

    def simulate(self, rng: np.random.Generator) -> Pair:
        points = weighted(self.model.simulate(rng), self.area)
        return (
            (points, self.fixed) if self.fixed is None or self.moves_foci else (self.fixed, points)
        )


@dataclass(frozen=True, eq=False)
class Shuffled:
    """Random labelling: any `count` of the `points` are the foci."""

    points: np.ndarray
    count: int

    def describe(self) -> str:
        return "the same points, with their kinds shuffled"

    def simulate(self, rng: np.random.Generator) -> Pair:
        points = self.points[rng.permutation(len(self.points))]
        return points[: self.count], points[self.count :]


@dataclass(frozen=True, eq=False)
class Stretched:
    """A `model` that was fitted with a `stretch` undone."""

    model: Null
    stretch: np.ndarray  # a matrix

    def describe(self) -> str:
        return f"{self.model.describe()}, and then stretched along one axis as the data are"

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        return self.model.simulate(rng) @ self.stretch


def null_for(kinds: Kinds, is_shuffled: bool, progress: Progress) -> Placed | Shuffled:
    """Under independence the commoner kind is simulated, since its model is the better known."""
    study, (first, *others) = kinds.study, (kind.tested for kind in kinds.each)
    area, rng = study.pattern.area, study.generator()
    if not others:
        return Placed(ClusterModel(area, len(first)), area)
    if is_shuffled:
        return Shuffled(np.vstack([first, *others]), len(first))
    moved, fixed = sorted((first, *others), key=len, reverse=True)
    points, stretch = moved[:, :2], None if callable(study.null_model) else _stretch(moved, area)
    if stretch is None:
        model = fit_null(points, area, study.null_model, rng, progress).model
    else:
        back = np.linalg.inv(stretch)
        fitted = fit_null(points @ back, _mapped(area, back), study.null_model, rng, progress)
        model = Stretched(fitted.model, stretch)
    return Placed(model, area, fixed, moved is first)


def _stretch(points: np.ndarray, area: StudyArea) -> np.ndarray | None:
    """That whose ellipses fit the periodogram best, by Whittle likelihood, if any is plain.

    Long clumps of two kinds meet more unevenly than round ones, if they lie the same way.
    """
    waves, power = _periodogram(points, area)

    def merit(matrix: np.ndarray) -> float:
        return -np.log(_by_ring(waves @ matrix, power)).sum()

    trials = [
        (np.eye(2) + (times - 1) * np.outer(axis, axis)) / np.sqrt(times)
        for times, axis in product(_STRETCHES, unit_vectors(np.arange(0, 180, _TURN)))
    ]
    best = max(trials, key=merit)
    filled = area.area / np.ptp(area.edges[:, :2], axis=0).prod()
    return best if (merit(best) - merit(np.eye(2))) * filled > _PLAIN else None


def share_rows(kinds: Kinds) -> bool:
    """Whether both kinds repeat with one wave. Its phase ties them, which no fitted model knows."""
    spectra = (_periodogram(kind.tested, kinds.study.pattern.area) for kind in kinds.each)
    return bool(
        np.min([power / _by_ring(waves, power) for waves, power in spectra], axis=0).max() > _ROWS
    )


def _periodogram(points: np.ndarray, area: StudyArea) -> tuple[np.ndarray, np.ndarray]:
    """Each wave, in about cycles across the area, and its power."""
    grid = Grid.covering(area.bounds, np.sqrt(np.ptp(area.edges[:, :2], axis=0).prod()) / _CELLS)
    expected = area.expected(grid)
    excess = grid.count(points[:, :2]) - expected * len(points) / expected.sum()
    waves = np.stack(np.broadcast_arrays(*grid.wavenumbers(grid.shape)), axis=-1).reshape(-1, 2)
    return waves[1:] * area.size / 8, np.abs(np.fft.rfft2(excess)).ravel()[1:] ** 2


def _by_ring(waves: np.ndarray, power: np.ndarray) -> np.ndarray:
    """For each wave, the mean power of those in its half octave."""
    ring = (2 * np.log2(np.hypot(*waves.T))).clip(0).astype(int)
    return np.maximum(ratio(np.bincount(ring, power), np.bincount(ring)), 1e-300)[ring]


def _mapped(area: StudyArea, matrix: np.ndarray) -> StudyArea:
    moved = area.projected(lambda places: places @ matrix, False)
    if area.intensity is None:
        return moved
    grid = Grid.covering(moved.bounds, np.sqrt(np.ptp(moved.edges[:, :2], axis=0).prod()) / 512)
    values = area.intensity.at(grid.centres().reshape(-1, 2) @ np.linalg.inv(matrix))
    return replace(moved, intensity=Intensity.of(values.reshape(grid.shape), grid, moved.edges))
