"""A raster in any CRS and of any resolution, laid over the plane of the analysis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsRasterLayer, QgsRectangle

from ...core.area import Grid, Raster
from ...core.area.planes import Bounds
from ...core.errors import require
from ..framework.job import Job
from . import grids
from .coordinates import note_assumed_crs
from .frame import Frame
from .globe import Crs, globe_of, is_degrees, is_located, transform

_MAX_CELLS = 2**22  # that are read; a finer raster is thinned to so many


@dataclass(frozen=True)
class Overlay:
    """The first band of a parameter's raster. `cells` are in that raster's own coordinates."""

    cells: Raster
    crs: Crs
    frame: Frame

    @classmethod
    def read(cls, job: Job, name: str, frame: Frame, bounds: Bounds) -> Overlay:
        """Only as much as covers these `bounds` on the plane."""
        layer = grids.plain_raster(job, name)
        note_assumed_crs(job, frame.crs, layer.crs())
        crs = layer.crs() if is_located(layer.crs()) and is_located(frame.crs) else frame.crs
        west, south, east, north = bounds
        width, height = (east - west) / 32, (north - south) / 32
        around = Grid(west - width, south - height, width, height, 34, 34)
        places = _places(around, frame, crs, layer.extent().center().x())
        return cls(_window(job, name, layer, places), crs, frame)

    @property
    def is_on_the_plane(self) -> bool:
        return self.frame.is_its_own_plane and self.crs == self.frame.crs

    def at(self, grid: Grid) -> np.ndarray:
        """The cell under the middle of each of `grid`'s, or NaN beyond the raster."""
        return self._under(self._places(grid), self.cells.values)

    def downhill(self, grid: Grid) -> np.ndarray:
        """For a raster of heights: the direction on the plane, or NaN if it is flat or unknown."""
        from scipy.ndimage import gaussian_filter

        own, heights, places = self.cells.grid, self.cells.values.astype(float), self._places(grid)
        # How the raster's x and y change from one of the grid's columns, or rows, to the next.
        moves = np.stack([np.gradient(places, axis=axis) for axis in (1, 0)])
        rises, step = [], np.median(np.hypot(*moves[0].T))
        for axis, side in (1, own.cell_width), (0, own.cell_height):
            rise = np.gradient(heights, side, axis=axis) if heights.shape[axis] > 1 else 0 * heights
            # Heights in whole metres are terraces, which have a slope only once they are smoothed.
            rise = gaussian_filter(np.nan_to_num(rise), max(step / side, 1))
            rises.append(self._under(places, np.where(np.isnan(heights), np.nan, rise)))
        east, north = (moves * np.stack(rises, axis=-1)).sum(axis=-1)
        way = np.degrees(np.arctan2(-north / grid.cell_height, -east / grid.cell_width))
        return np.where((east == 0) & (north == 0), np.nan, way)

    def _places(self, grid: Grid) -> np.ndarray:
        return _places(grid, self.frame, self.crs, self.cells.grid.centre[0]).reshape(
            *grid.shape, 2
        )

    def _under(self, places: np.ndarray, values: np.ndarray) -> np.ndarray:
        own = self.cells.grid
        low, high = np.reshape(own.bounds, (2, 2))
        inside = ((places >= low) & (places <= high)).all(axis=-1)
        found = values.ravel()[own.cell_of(places.reshape(-1, 2))].reshape(inside.shape)
        return np.where(inside, found, np.nan)


def _places(grid: Grid, frame: Frame, crs: Crs, middle: float) -> np.ndarray:
    """Of its cells in `crs`. Longitudes are within half a turn of the `middle`."""
    places = transform(frame.to_layer(grid.centres().reshape(-1, 2)), frame.crs, crs, frame.context)
    if not is_degrees(crs):
        return places
    turn = 360 / abs(globe_of(crs).degrees[0])
    return places - np.round((places[:, :1] - middle) / turn) * (turn, 0)


def _window(job: Job, name: str, layer: QgsRasterLayer, places: np.ndarray) -> Raster:
    """The layer's whole cells round these `places`, in its own coordinates."""
    extent, shape = layer.extent(), np.array([layer.width(), layer.height()])
    corner = np.array([extent.xMinimum(), extent.yMinimum()])
    cell = np.array([extent.width(), extent.height()]) / shape
    first = np.floor((places.min(axis=0) - corner) / cell).clip(0, shape)
    last = np.ceil((places.max(axis=0) - corner) / cell).clip(0, shape)
    require(
        (last > first).all(),
        f"The raster '{job.name_of(name)}' does not reach the points. Check that it covers them, "
        "and both layers' coordinate reference systems.",
    )
    thinning = max(np.sqrt(np.prod(last - first) / _MAX_CELLS), 1)
    columns, rows = np.ceil((last - first) / thinning).astype(int).tolist()
    low, high = corner + first * cell, corner + last * cell
    values = grids.read_band(job, layer, 1, QgsRectangle(*low, *high), (rows, columns))
    width, height = (high - low) / (columns, rows)
    return Raster(values, Grid(low[0], low[1], width, height, rows, columns))
