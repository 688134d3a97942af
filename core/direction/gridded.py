"""What the scalogram and the spectrum share: points or a raster on a grid, with its null."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Generic, Protocol, TypeVar

import numpy as np

from ..area.grid import Grid
from ..area.pattern import Pattern, pattern_in
from ..area.study_area import StudyArea
from ..area.surface import Raster, Surface, count_points, default_cell, raster_surface
from ..inference.monte_carlo import MonteCarlo, Stream
from ..nulls.choice import CLUSTERED_WARNING, NullModel, NullSummary, point_null
from ..nulls.clusters import ClusterModel
from ..nulls.fields import ShuffledCells, fit_field
from ..nulls.rounding import Precision, unround
from ..progress import Progress

Result = TypeVar("Result")


class GridModel(Protocol):
    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """Totals per cell."""


@dataclass(frozen=True, eq=False)
class CountedPoints:
    model: ClusterModel
    grid: Grid

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        return self.grid.count(self.model.simulate(rng))


@dataclass(frozen=True, eq=False)
class GridReplicate(Generic[Result]):
    """`statistic` of one simulated grid."""

    model: GridModel
    statistic: Callable[[np.ndarray], Result]

    def __call__(self, rng: np.random.Generator, progress: Progress) -> Result:
        return self.statistic(self.model.simulate(rng))


@dataclass(frozen=True, eq=False)
class Gridded:
    """The data on their grid. `pattern` is None for a raster, and `null` without replicates."""

    surface: Surface
    pattern: Pattern | None
    null: NullSummary | None
    model: GridModel  # the chosen null
    random: GridModel  # complete spatial randomness
    notes: tuple[str, ...]


def put_on_grid(
    data: np.ndarray | Raster,
    area: StudyArea | None,
    cell_size: float | None,
    cells_per_root: float,
    limit: int,
    null_model: NullModel,
    precision: Precision,
    test: MonteCarlo,
) -> Gridded:
    """Grid the data and fit the null.

    Without a `cell_size`, n points get `cells_per_root` * sqrt(n) cells along the side.
    """
    rng, null = test.generator(Stream.PREPARATION), None
    model: GridModel
    random: GridModel
    if isinstance(data, Raster):
        surface, pattern = raster_surface(data.within(area), cell_size, limit), None
        notes = list(area.notes if area else ())
        model = random = shuffled = ShuffledCells(surface)
        if test.replicates:
            field = fit_field(surface)
            chosen = field if null_model == NullModel.ISOTROPIC else shuffled
            if field.clearly_clustered and chosen is shuffled:
                notes.append(CLUSTERED_WARNING)
            example = surface.masked(surface.residuals(chosen.simulate(rng)))
            model, null = chosen, NullSummary(null_model, chosen.describe(), example)
    else:
        pattern = pattern_in(data, area)
        area, tested = pattern.area, unround(pattern, precision, rng)
        along = np.clip(cells_per_root * np.sqrt(len(tested.points)), 32, 256)
        cell_size = cell_size or default_cell(area, along, limit)
        surface = count_points(tested.points, area, cell_size, limit)
        notes = [*area.notes, *pattern.notes, *tested.notes]
        model = random = CountedPoints(ClusterModel(area, len(tested.points)), surface.grid)
        if test.replicates:
            fitted, warnings = point_null(tested.points, area, null_model, rng)
            model = CountedPoints(fitted, surface.grid)
            null = NullSummary(null_model, fitted.describe(), fitted.simulate(rng))
            notes += warnings
    return Gridded(surface, pattern, null, model, random, (*notes, *test.notes))
