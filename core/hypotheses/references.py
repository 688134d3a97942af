"""A direction at every place, for the angles of pairs to be measured from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Union

import numpy as np

from ..area import Grid, Raster, StudyArea
from ..area.given import Located, Points, crs_of, located, paths_of
from ..area.planes import Plane, on_plane, require_flat
from ..area.surface import smallest_cell
from ..arrays import Finder, as_complex, expand_ranges
from ..errors import require
from ..public import check_fields

_PIECES = 2000  # into which lines are cut at least, so that the nearest can be looked up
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
        middles, _ = self._pieces
        require(len(middles), "There are no lines of any length. Check the layer and its filter.")

    def at(self, points: np.ndarray) -> np.ndarray:
        return np.angle(self._nearest(points)[1], True)

    def distances(self, points: np.ndarray) -> np.ndarray:
        return self._nearest(points)[0]

    def _nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far the nearest piece is, and its span."""
        (middles, spans), places = self._pieces, as_complex(points)
        near = self._finder.several(places, 3)
        offsets = (places[:, None] - middles[near]) / spans[near]
        away = np.abs((offsets - offsets.real.clip(-0.5, 0.5)) * spans[near])
        return away.min(axis=1), spans[near[np.arange(len(near)), away.argmin(axis=1)]]

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, np.ndarray]:
        """Their middles and spans, in an order that does not depend on the lines'."""
        paths = [*map(as_complex, self.paths)]
        starts = np.concatenate([[], *(path[:-1] for path in paths)])
        spans = np.concatenate([[], *map(np.diff, paths)])
        starts, spans = (each[np.isfinite(spans) & (spans != 0)] for each in (starts, spans))
        if not len(spans):
            return starts, spans
        lengths = np.abs(spans)
        cuts = np.ceil(lengths / lengths.sum() * max(_PIECES, 4 * len(spans))).astype(int)
        own, part = expand_ranges(np.zeros_like(cuts), cuts)
        middles = starts[own] + spans[own] * (part + 0.5) / cuts[own]
        middles, first = np.unique(middles, return_index=True)
        return middles, (spans / cuts)[own[first]]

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
    values: np.ndarray

    @classmethod
    def of(cls, reference: Reference, area: StudyArea, count: int) -> Turns:
        cells = int(np.clip(_CELLS_PER_POINT * count, *_CELLS))
        grid = Grid.covering(area.bounds, smallest_cell(area.bounds, cells))
        directions = reference.at(grid.centres().reshape(-1, 2))
        turns = np.exp(-2j * np.radians(np.nan_to_num(directions)))
        return cls(grid, turns * np.isfinite(directions))

    def straightened(self) -> Turns:
        """With one direction wherever this has any."""
        return replace(self, values=np.abs(self.values) + 0j)

    def __call__(self, places: np.ndarray) -> np.ndarray:
        return self.values[self.grid.cell_of(places)]
