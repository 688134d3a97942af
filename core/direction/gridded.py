"""What the scalogram and the spectrum share: points or a raster on a grid, with its null."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Callable, Protocol

import numpy as np

from ..area import Grid, Pattern, Raster, StudyArea, Surface
from ..area.given import Area, Points, flat_area
from ..area.gridding import Gridder, gridder_for
from ..area.surface import count_points, default_cell, quadrat_grid, raster_surface, smallest_cell
from ..area.waves import Wave, find_waves
from ..arrays import unit_vectors
from ..axes import axial_difference
from ..errors import in_map_units, plainly, require
from ..inference import MonteCarlo, Stream
from ..inference.profiles import Profile
from ..nulls import Null, NullModel, NullSummary, Precision
from ..nulls.choice import CLUSTERED_WARNING, NullChoice, checked_choice
from ..nulls.clusters import ClusterModel
from ..nulls.fields import ShuffledCells, fit_field
from ..public import public
from ..results import RoseResult
from ..study import Simulator, Study

_LEAST_REPEATS = 3
# For `_error_from_halves`:
_BLOCKS, _HALVES = 4, 20  # along a side, and in all
_REACH = 45.0  # degrees from the direction, beyond which a peak is another's
_ROUNDING = 0.5  # directions are in whole degrees


class GridModel(Protocol):
    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """Totals per cell."""


@dataclass(frozen=True, eq=False)
class CountedPoints:
    model: Null
    gridder: Gridder

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        return self.gridder(self.model.simulate(rng))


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


class GriddedResult(RoseResult):
    """One that keeps in `data` what the others have themselves."""

    if TYPE_CHECKING:
        data: Gridded

    @property
    def pattern(self) -> Pattern | None:
        return self.data.pattern

    @property
    def null(self) -> NullSummary | None:
        return self.data.null

    @property
    def notes(self) -> tuple[str, ...]:
        return self.data.notes

    @property
    def extent(self) -> StudyArea | Grid:
        return self.pattern.area if self.pattern else self.data.surface.grid

    def _error_from_halves(
        self, residuals: np.ndarray, locator: Callable[[np.ndarray], np.ndarray]
    ) -> float:
        """Half the ground's estimate strays from the whole's as far as that does from the truth.

        `locator` gives a curve by whole degree, whose top is the direction.
        """
        rng, strays = np.random.default_rng(0), []
        rows, columns = (np.arange(count) * _BLOCKS // count for count in residuals.shape)
        turns = axial_difference(np.arange(180), self.profile.direction)
        for _ in range(_HALVES // 2):
            half = (rng.permutation(_BLOCKS**2) % 2)[rows[:, None] * _BLOCKS + columns]
            for kept in half, 1 - half:
                curve = np.where(np.abs(turns) <= _REACH, locator(residuals * kept), -np.inf)
                strays.append(turns[curve.argmax()])
        return float(np.sqrt(np.mean(np.square(strays)) + _ROUNDING**2))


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


@dataclass
class RasterStudy(Simulator):
    raster: Raster
    area: StudyArea | None
    null_model: NullChoice
    test: MonteCarlo


@public
def study_of(
    data: Points | Raster,
    area: Area | None = None,
    *,
    intensity: Raster | None = None,
    precision: Precision = None,
    null_model: NullChoice = NullModel.ISOTROPIC,
    test: MonteCarlo = MonteCarlo(),
) -> Study | RasterStudy:
    if not isinstance(data, Raster):
        return Study(
            data, area, intensity=intensity, precision=precision, null_model=null_model, test=test
        )
    require(
        intensity is None,
        "An intensity can be allowed for only in points. Clear it, and analyse a raster from "
        "which the expected values have been taken.",
    )
    require(not callable(null_model), "A raster's null model must be 'isotropic' or 'random'.")
    area = None if area is None else flat_area(area)
    return RasterStudy(data, area, checked_choice(null_model), test)


def put_on_grid(
    study: Study | RasterStudy, cell_size: float | None, resolution: Resolution
) -> Gridded:
    """Grid the data and fit the null."""
    if isinstance(study, RasterStudy):
        return _from_raster(study, cell_size, resolution.limit)
    study = study.as_given()
    points, area = study.tested.points, study.area
    waves = find_waves(points, area)
    cell, cautions = _cell_for(waves, area, len(points), cell_size, resolution)
    surface, gridder = grid_points(points, area, cell, resolution.limit)
    null = study.null()
    chosen = CountedPoints(null.model, gridder)
    random = CountedPoints(ClusterModel(area, len(points)), gridder)
    notes = (*study.notes, *cautions, *null.notes)
    return Gridded(surface, study.pattern, null.summary, chosen, random, notes, tuple(waves))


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
    used = f"Cells of {plainly(needed)} were used."
    return needed, [f"{rows}, which cells of {plainly(cell)} cannot show. {used}"] if asked else []


def _from_raster(study: RasterStudy, cell_size: float | None, limit: int) -> Gridded:
    surface = raster_surface(study.raster.within(study.area), cell_size, limit)
    notes, null_model, test = study.area.notes if study.area else (), study.null_kind, study.test
    shuffled = ShuffledCells(surface)
    if not test.replicates:
        return Gridded(surface, None, None, shuffled, shuffled, (*notes, *test.notes))
    field = fit_field(surface)
    chosen = field if null_model == NullModel.ISOTROPIC else shuffled
    if field.clearly_clustered and chosen is shuffled:
        notes = (*notes, CLUSTERED_WARNING)
    example = chosen.simulate(test.generator(Stream.PREPARATION))
    null = study.summary_of(chosen, surface.masked(surface.residuals(example)))
    return Gridded(surface, None, null, chosen, shuffled, (*notes, *test.notes))
