"""INTENSITY, a raster in any CRS and of any resolution, on the plane of the analysis."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsRasterLayer, QgsRectangle

from ...core.area import Grid, Raster, convex_hull
from ...core.errors import InputError, require
from ..framework.job import Job
from . import grids, sites
from .frame import Frame
from .globe import globe_of, is_degrees, is_located, transform

Bounds = tuple[float, float, float, float]

_MAX_CELLS = 2**22  # that are read; a finer raster is thinned to so many
_RESAMPLED_CELLS = 2**18, 2**20  # the least and the most, on the plane


def _layer(job: Job) -> QgsRasterLayer:
    layer = job.algorithm.parameterAsRasterLayer(job.parameters, "INTENSITY", job.context)
    if layer is None:
        raise InputError(job.algorithm.invalidRasterError(job.parameters, "INTENSITY"))
    return layer


def read_intensity(job: Job, site: sites.Site | None) -> Raster | None:
    """Its first band, over the study area or the points' hull."""
    if not job.given("INTENSITY"):
        return None
    if site is None:
        raise InputError("An intensity can be allowed for only in points, not a raster. Clear it.")
    known = site.points[np.isfinite(site.points).all(axis=1)]
    bounds = (site.area or convex_hull(known)).bounds
    # Only the last is kept, for groups that share their ground. There may be thousands of areas.
    ground = bounds, site.frame.plane
    if job.memory.get("intensity", [None])[0] != ground:
        job.memory["intensity"] = ground, _on_plane(job, site.frame, bounds)
    return job.memory["intensity"][1]


def _on_plane(job: Job, frame: Frame, bounds: Bounds) -> Raster:
    layer = _layer(job)
    grids.require_plain_cells(layer)
    sites.note_assumed_crs(job, frame.crs, layer.crs())
    crs = layer.crs() if is_located(layer.crs()) and is_located(frame.crs) else frame.crs

    def places_in_raster(grid: Grid) -> np.ndarray:
        places = frame.to_layer(grid.centres().reshape(-1, 2))
        places = transform(places, frame.crs, crs, frame.context)
        if is_degrees(crs):
            turn = 360 / abs(globe_of(crs).degrees[0])
            middle = layer.extent().center().x()
            places = places - np.round((places[:, :1] - middle) / turn) * (turn, 0)
        return places

    west, south, east, north = bounds
    width, height = (east - west) / 32, (north - south) / 32
    around = Grid(west - width, south - height, width, height, 34, 34)
    source = _window(job, layer, places_in_raster(around))
    if frame.plane is None and crs == frame.crs:
        return source
    count = np.clip(16 * source.values.size, *_RESAMPLED_CELLS)
    grid = Grid.covering(bounds, np.sqrt((east - west) * (north - south) / count))
    corners = grid.recentred((grid.rows + 1, grid.columns + 1), grid.centre)
    places = places_in_raster(corners)
    low, high = np.reshape(source.grid.bounds, (2, 2))
    values = np.nan_to_num(source.values).ravel()[source.grid.cell_of(places)]
    values = (values * ((places >= low) & (places <= high)).all(axis=1)).reshape(corners.shape)
    # A cell is above 0 if any corner is, so that a point at the edge of habitat stays in it.
    four = np.array([values[1:, 1:], values[1:, :-1], values[:-1, 1:], values[:-1, :-1]])
    return Raster(np.where(four.min(axis=0) < 0, four.min(axis=0), four.mean(axis=0)), grid)


def _window(job: Job, layer: QgsRasterLayer, places: np.ndarray) -> Raster:
    """The layer's whole cells round these `places`, in its own coordinates."""
    extent, shape = layer.extent(), np.array([layer.width(), layer.height()])
    corner = np.array([extent.xMinimum(), extent.yMinimum()])
    cell = np.array([extent.width(), extent.height()]) / shape
    first = np.floor((places.min(axis=0) - corner) / cell).clip(0, shape)
    last = np.ceil((places.max(axis=0) - corner) / cell).clip(0, shape)
    require(
        (last > first).all(),
        f"The intensity '{job.name_of('INTENSITY')}' does not reach the points. Check that it "
        "covers them, and both layers' coordinate reference systems.",
    )
    thinning = max(np.sqrt(np.prod(last - first) / _MAX_CELLS), 1)
    columns, rows = np.ceil((last - first) / thinning).astype(int).tolist()
    low, high = corner + first * cell, corner + last * cell
    values = grids.read_band(job, layer, 1, QgsRectangle(*low, *high), (rows, columns))
    width, height = (high - low) / (columns, rows)
    return Raster(values, Grid(low[0], low[1], width, height, rows, columns))
