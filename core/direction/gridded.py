"""What the scalogram and the spectrum share: points or a raster on a grid, with its null."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable, Generic, Protocol, TypeVar

import numpy as np

from ..area.gridding import Gridder, gridder_for
from ..area.pattern import Pattern, pattern_in
from ..area.study_area import StudyArea
from ..area.surface import (
    Raster,
    Surface,
    count_points,
    default_cell,
    quadrat_grid,
    raster_surface,
    smallest_cell,
)
from ..area.waves import Wave, find_waves
from ..arrays import unit_vectors
from ..axes import axial_difference
from ..errors import in_map_units, plainly, require
from ..inference.monte_carlo import MonteCarlo, Stream
from ..inference.profiles import Profile
from ..nulls.choice import CLUSTERED_WARNING, NullModel, NullSummary, point_null
from ..nulls.clusters import ClusterModel
from ..nulls.fields import ShuffledCells, fit_field
from ..nulls.rounding import Precision, unround
from ..progress import Progress

Result = TypeVar("Result")

_LEAST_REPEATS = 3
# For `error_from_halves`:
_BLOCKS, _HALVES = 4, 20  # along a side, and in all
_REACH = 45.0  # degrees from the direction, beyond which a peak is another's
_ROUNDING = 0.5  # directions are in whole degrees


class GridModel(Protocol):
    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """Totals per cell."""


@dataclass(frozen=True, eq=False)
class CountedPoints:
    model: ClusterModel
    gridder: Gridder

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        return self.gridder(self.model.simulate(rng))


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
    waves: tuple[Wave, ...] = ()  # any evenly spaced rows among the points, widest apart first


@dataclass(frozen=True)
class Resolution:
    """How fine a grid one method needs, and can afford."""

    cells_per_root: float  # by default n points get this many times sqrt(n) cells along the side
    cells_per_wave: float  # the fewest that show rows
    limit: int  # on the cells that a user may ask for
    limit_for_rows: int  # and on those taken unasked, to show rows

    def usual_cell(self, area: StudyArea, count: int) -> float:
        along = np.clip(self.cells_per_root * np.sqrt(count), 32, 256)
        return default_cell(area, along, self.limit)


def put_on_grid(
    data: np.ndarray | Raster,
    area: StudyArea | None,
    cell_size: float | None,
    resolution: Resolution,
    null_model: NullModel,
    precision: Precision,
    test: MonteCarlo,
    intensity: Raster | None,
) -> Gridded:
    """Grid the data and fit the null."""
    if isinstance(data, Raster):
        require(
            intensity is None,
            "An intensity can be allowed for only in points. Clear it, and analyse a raster from "
            "which the expected values have been taken.",
        )
        surface = raster_surface(data.within(area), cell_size, resolution.limit)
        return _from_raster(surface, area.notes if area else (), null_model, test)
    pattern, rng = pattern_in(data, area, intensity=intensity), test.generator(Stream.PREPARATION)
    area, tested = pattern.area, unround(pattern, precision, rng)
    waves = find_waves(tested.points, area)
    cell, cautions = _cell_for(waves, area, len(tested.points), cell_size, resolution)
    surface, gridder = grid_points(tested.points, area, cell, resolution.limit)
    notes = [*area.notes, *pattern.notes, *tested.notes, *cautions]
    null, random = None, CountedPoints(ClusterModel(area, len(tested.points)), gridder)
    model = random
    if test.replicates:
        fitted, warnings = point_null(tested.points, area, null_model, rng)
        model = CountedPoints(fitted, gridder)
        null = NullSummary(null_model, fitted.describe(), fitted.simulate(rng))
        notes += warnings
    return Gridded(surface, pattern, null, model, random, (*notes, *test.notes), tuple(waves))


def grid_points(
    points: np.ndarray, area: StudyArea, cell: float, limit: int
) -> tuple[Surface, Gridder]:
    """The points on their grid, and what puts the replicates on it in the same way."""
    counted = count_points(points, area, cell, limit)
    gridder = gridder_for(points, area, counted.grid, counted.expected)
    return replace(counted, totals=gridder(points)), gridder


def with_cautions(gridded: Gridded, profile: Profile) -> Gridded:
    """Add `too_few_repeats` to the notes, if the profile has a direction to be cautious of."""
    peak = profile.dominant
    cautions = too_few_repeats(gridded.surface, peak.direction, peak.scale)
    return replace(gridded, notes=(*gridded.notes, *cautions)) if peak.significant else gridded


def too_few_repeats(surface: Surface, direction: float, wavelength: float) -> list[str]:
    """A caution, if the wavelength fits across the plot fewer than three times."""
    across = surface.grid.centres()[surface.coverage > 0] @ unit_vectors(direction + 90)
    repeats = (np.ptp(across) + surface.grid.cell_width) / wavelength
    if repeats >= _LEAST_REPEATS:
        return []
    return [
        f"The wavelength of {in_map_units(wavelength)} fits across the plot only {repeats:.1f} "
        "times. It may be one band or a gradient, so do not report it as a pattern that repeats."
    ]


def _cell_for(
    waves: list[Wave], area: StudyArea, count: int, asked: float | None, resolution: Resolution
) -> tuple[float, list[str]]:
    """The cell asked for or the usual one, unless a smaller is needed to show the `waves`."""
    if asked:  # one in the wrong units is refused, and not replaced
        quadrat_grid(area, asked, resolution.limit)
    cell = asked or resolution.usual_cell(area, count)
    finest = min((wave.wavelength for wave in waves), default=np.inf)
    needed = finest / resolution.cells_per_wave
    # Cells that were asked for stand as long as they can hold the widest rows at all.
    if cell <= needed or (asked and 2 * cell < waves[0].wavelength):
        return cell, []
    rows = f"The points stand in rows {in_map_units(waves[0].wavelength)} apart"
    if needed < smallest_cell(area.bounds, resolution.limit_for_rows):
        return cell, [
            f"{rows}, too fine to grid over so large an area, and those rows are left out of this "
            "analysis. Use Find direction, or analyse a smaller part."
        ]
    changed = (
        f"{rows}, which cells of {plainly(cell)} cannot show. Cells of {plainly(needed)} were used."
    )
    return needed, [changed] if asked else []


def _from_raster(
    surface: Surface, notes: tuple[str, ...], null_model: NullModel, test: MonteCarlo
) -> Gridded:
    shuffled = ShuffledCells(surface)
    if not test.replicates:
        return Gridded(surface, None, None, shuffled, shuffled, (*notes, *test.notes))
    field = fit_field(surface)
    chosen = field if null_model == NullModel.ISOTROPIC else shuffled
    if field.clearly_clustered and chosen is shuffled:
        notes = (*notes, CLUSTERED_WARNING)
    example = chosen.simulate(test.generator(Stream.PREPARATION))
    null = NullSummary(null_model, chosen.describe(), surface.masked(surface.residuals(example)))
    return Gridded(surface, None, null, chosen, shuffled, (*notes, *test.notes))


def error_from_halves(
    residuals: np.ndarray, locator: Callable[[np.ndarray], np.ndarray], direction: float
) -> float:
    """An estimate from half the ground strays from the whole's as far as that does from the truth.

    `locator` gives a curve by whole degree, whose top is the direction.
    """
    rng, strays = np.random.default_rng(0), []
    rows, columns = (np.arange(count) * _BLOCKS // count for count in residuals.shape)
    turns = axial_difference(np.arange(180), direction)
    for _ in range(_HALVES // 2):
        half = (rng.permutation(_BLOCKS**2) % 2)[rows[:, None] * _BLOCKS + columns]
        for kept in half, 1 - half:
            curve = np.where(np.abs(turns) <= _REACH, locator(residuals * kept), -np.inf)
            strays.append(turns[curve.argmax()])
    return float(np.sqrt(np.mean(np.square(strays)) + _ROUNDING**2))
