"""A direction at every place, for the angles of pairs to be measured from."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Callable, Union

import numpy as np

from ..area import Grid, Raster, StudyArea
from ..area.given import Located, Points, crs_of, located, paths_of
from ..area.planes import Plane, on_plane, require_flat
from ..area.surface import smallest_cell
from ..arrays import Finder, as_complex
from ..errors import require
from ..pairs.rings import STEP, RingTurns
from ..parallel import core_count, parallel_map
from ..public import check_fields
from .strokes import Strokes

_CELLS_PER_POINT, _CELLS = 30, (2**14, 2**20)


@dataclass(frozen=True)
class Along:
    """One direction everywhere, in degrees anticlockwise from east."""

    direction: float

    def __post_init__(self) -> None:
        check_fields(self)
        require(np.isfinite(self.direction), "The direction must be a finite number of degrees.")

    def at(self, points: np.ndarray) -> np.ndarray:
        """The direction at each point, or NaN where there is none."""
        return np.full(len(points), float(self.direction))


@dataclass(frozen=True, eq=False)
class Centres:
    """Away from the nearest of these points."""

    points: Points
    crs: Any = None  # a GeoDataFrame's own

    def __post_init__(self) -> None:
        points, crs = located(self.points, "centres")
        vars(self).update(points=points, crs=crs or self.crs)
        require(len(self._finder.places), "There are no centres. Check the layer and its filter.")

    def at(self, points: np.ndarray) -> np.ndarray:
        places = as_complex(points)
        away, nearest = self._finder.nearest(places)
        return np.where(away > 0, np.angle(places - self._finder.places[nearest], True), np.nan)

    def distances(self, points: np.ndarray) -> np.ndarray:
        return self._finder.nearest(as_complex(points))[0]

    @cached_property
    def _finder(self) -> Finder:
        places = as_complex(self.points)
        return Finder(np.unique(places[np.isfinite(places)]))


@dataclass(frozen=True, eq=False)
class Lines:
    """The run of the nearest of these lines, which are arrays of vertices or shapely lines."""

    paths: Any
    crs: Any = None  # a GeoDataFrame's own

    def __post_init__(self) -> None:
        vars(self).update(paths=paths_of(self.paths), crs=crs_of(self.paths) or self.crs)
        problem = "There are no lines of any length. Check the layer and its filter."
        require(len(self._strokes.spans), problem)

    def at(self, points: np.ndarray) -> np.ndarray:
        return np.angle(self._pieces[1][self._nearest(points)[1]], True)

    def distances(self, points: np.ndarray) -> np.ndarray:
        return self._nearest(points)[0]

    def _nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far the nearest piece is, and which it is."""
        (middles, spans, _), places = self._pieces, as_complex(points)
        near = self._finder.several(places, 3)
        offsets = (places[:, None] - middles[near]) / spans[near]
        away = np.abs((offsets - offsets.real.clip(-0.5, 0.5)) * spans[near])
        return away.min(axis=1), near[np.arange(len(near)), away.argmin(axis=1)]

    @cached_property
    def _strokes(self) -> Strokes:
        return Strokes.of(self.paths)

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self._strokes.pieces()

    @cached_property
    def _finder(self) -> Finder:
        return Finder(self._pieces[0])


@dataclass(frozen=True, eq=False)
class Field:
    """A raster of directions, in degrees anticlockwise from east. NaN is none."""

    directions: Raster

    def __post_init__(self) -> None:
        check_fields(self)

    def at(self, points: np.ndarray) -> np.ndarray:
        grid = self.directions.grid
        low, high = np.reshape(grid.bounds, (2, 2))
        inside = ((points >= low) & (points <= high)).all(axis=1)
        return np.where(inside, self.directions.values.ravel()[grid.cell_of(points)], np.nan)


Reference = Union[Along, Centres, Lines, Field]


def placed(reference: Reference, plane: Plane) -> Reference:
    """On the `plane` of a study."""
    if isinstance(reference, Field):
        require_flat(plane, "reference")
    if not plane.name or isinstance(reference, (Along, Field)):
        return reference
    if isinstance(reference, Centres):
        return Centres(on_plane(Located(reference.points, reference.crs), plane))
    return Lines([on_plane(Located(path, reference.crs), plane) for path in reference.paths])


@dataclass(frozen=True, eq=False)
class Turns:
    """A reference on a grid, where a replicate can look it up quickly. See `Turn`."""

    grid: Grid
    entries: np.ndarray  # by cell: which of the `values` it has
    values: np.ndarray
    runs: Callable[[float], np.ndarray] | None = None  # of lines, by entry; see `Strokes.runs`
    _readings: dict[int, Turns] = field(default_factory=dict)

    @classmethod
    def of(cls, reference: Reference, area: StudyArea, count: int) -> Turns:
        cell = smallest_cell(area.bounds, int(np.clip(_CELLS_PER_POINT * count, *_CELLS)))
        grid = Grid.covering(area.bounds, cell)
        grid = replace(grid, rows=1, columns=1) if isinstance(reference, Along) else grid
        centres = grid.centres().reshape(-1, 2)
        if isinstance(reference, Lines):
            rows = np.array_split(centres, core_count())
            nearest = parallel_map(lambda own, _: reference._nearest(own)[1], rows)
            pieces, entries = np.unique(np.concatenate(nearest), return_inverse=True)
            spans, along = (each[pieces] for each in reference._pieces[1:])
            return cls(grid, entries, _undoing(spans**2), partial(reference._strokes.runs, along))
        directions = reference.at(centres)
        turns = np.exp(-2j * np.radians(np.nan_to_num(directions)))
        return cls(grid, np.arange(len(turns)), turns * np.isfinite(directions))

    def over(self, distance: float) -> Turns:
        """For pairs of about that length, which a line's smaller bends do not concern."""
        if self.runs is None:
            return self
        cell = self.grid.cell_width
        rung = round(math.log(max(distance / cell, 1e-9), STEP))
        if rung not in self._readings:
            values = _undoing(self.runs(cell * STEP**rung))
            self._readings[rung] = Turns(self.grid, self.entries, values)
        return self._readings[rung]

    def straightened(self) -> Turns:
        """With one direction wherever this has any."""
        return Turns(self.grid, self.entries, np.abs(self.values) + 0j)

    def by_ring(self, radii: np.ndarray) -> RingTurns:
        readings = map(self.over, radii) if self.runs else [self]
        return RingTurns(self.grid, self.entries, np.array([each.values for each in readings]))

    def __call__(self, places: np.ndarray) -> np.ndarray:
        return self.values[self.entries[self.grid.cell_of(places)]]


def _undoing(doubled: np.ndarray) -> np.ndarray:
    return np.exp(-1j * np.angle(doubled))
