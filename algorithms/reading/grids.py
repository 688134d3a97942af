"""A raster band, or points standing in for one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from qgis.core import QgsRasterBlock, QgsRasterLayer, QgsRectangle
from qgis.PyQt import sip

from ...core import limits
from ...core.area import Grid, Raster, StudyArea
from ...core.errors import InputError, counted, require
from ..framework.credentials import name_of
from ..framework.job import Job
from ..framework.sources import open_with_gdal
from . import sites
from .frame import Frame
from .globe import globe_of, is_degrees

_NODATA_CODES = (-999, -9999, -99999, -32767, -32768)
_STRIP_CELLS = 2**20
_NUMPY_TYPES = {1: "u1", 2: "u2", 3: "i2", 4: "u4", 5: "i4", 6: "f4", 7: "f8", 14: "i1"}


@dataclass(frozen=True)
class GridInput:
    """What `parameters.points_or_raster` declares. `site` is None for a raster."""

    data: np.ndarray | Raster
    area: StudyArea | None
    frame: Frame
    site: sites.Site | None


def read_points_or_raster(job: Job) -> GridInput:
    require(job.given("INPUT") or job.given("RASTER"), "Give points or a raster to analyse.")
    require(
        not (job.given("INPUT") and job.given("RASTER")),
        "Both points and a raster were given. Clear one of them.",
    )
    if job.given("INPUT"):
        site = sites.read_site(job)
        return GridInput(site.points, site.area, site.frame, site)
    raster, frame = job.remember("raster", partial(read_raster, job))
    area = sites.read_other_area(job, "STUDY_AREA", frame) if job.has_area else None
    return GridInput(raster, area, frame, None)


def read_second_raster(job: Job) -> Raster:
    """SECOND_RASTER, or else SECOND_BAND of RASTER. It is nodata wherever the first is."""
    first, frame = job.remember("raster", partial(read_raster, job))
    name = "SECOND_RASTER" if job.given("SECOND_RASTER") else "RASTER"
    second, own = read_raster(job, name, "SECOND_BAND")
    cell = min(first.grid.cell_width, first.grid.cell_height)
    require(
        own.crs == frame.crs
        and second.grid.shape == first.grid.shape
        and np.allclose(second.grid.bounds, first.grid.bounds, 0, cell / 100),
        "The two rasters must have the same CRS, extent and cells. Align them first, with QGIS's "
        "Align Rasters or Warp.",
    )
    return Raster(np.where(np.isnan(first.values), np.nan, second.values), first.grid)


def read_raster(job: Job, name: str = "RASTER", band: str = "BAND") -> tuple[Raster, Frame]:
    """One band, with nodata as NaN. Cells in degrees get their size at the raster's middle."""
    layer = plain_raster(job, name)
    rows, columns, extent, crs = layer.height(), layer.width(), layer.extent(), layer.crs()
    limits.check_count(
        rows * columns, limits.MAX_RASTER_CELLS, "cells in the raster", "Clip or resample it first."
    )
    values = read_band(job, layer, job.integer(band) or 1, extent, (rows, columns))
    south_west = extent.xMinimum(), extent.yMinimum()
    corners = np.array([south_west, (extent.xMaximum(), extent.yMaximum())])
    require(
        not (is_degrees(crs) and (np.abs(corners * globe_of(crs).degrees) > (361, 91)).any()),
        f"The extent of '{name_of(layer)}' cannot be longitude and latitude. Assign it its true "
        "CRS.",
    )
    context = job.context.transformContext()
    frame = Frame.around(corners, crs, context, plot_unit=sites.plot_unit(job))
    if frame.plane:
        middle, half = corners.mean(axis=0), np.diag(np.ptp(corners, axis=0) / 2)
        centre, east, north = frame.to_plane(np.vstack([middle, middle + half]))
        reach = np.hypot(*(np.array([east, north]) - centre).T)
        corners = np.array([centre - reach, centre + reach])
        latitudes = frame.globe.degrees[1] * (middle[1] + half[1, 1] * np.array([-1, 1]))
        widths = np.cos(np.radians(latitudes))
        if (change := widths.max() / widths.min() - 1) > 0.01:
            job.note(
                f"The width of this raster's cells changes by {100 * change:.1f}% from "
                "south to north, which the analysis ignores. Warp it to a local CRS."
            )
    job.warn(frame.distortion_notes(tuple(corners.ravel())))
    width, height = np.ptp(corners, axis=0) / (columns, rows)
    if frame.plane and frame.globe.degrees[0] < 0:  # its longitudes count westward
        values = values[:, ::-1]
    return Raster(values, Grid(corners[0, 0], corners[0, 1], width, height, rows, columns)), frame


def plain_raster(job: Job, name: str) -> QgsRasterLayer:
    """QGIS would resample a rotated raster, and the steps that leaves have a direction."""
    layer = job.layer_of(name)
    if layer is None:
        raise InputError(job.algorithm.invalidRasterError(job.parameters, name))
    require(
        layer.height() and layer.width(),
        f"'{name_of(layer)}' has no cells of its own. Export it to a GeoTIFF.",
    )
    source = open_with_gdal(layer)
    turn = source.GetGeoTransform() if source else (0,) * 6
    require(
        turn[2] == turn[4] == 0,
        f"The cells of '{name_of(layer)}' are rotated. Warp it to north-up cells first, with a "
        "smooth resampling method.",
    )
    return layer


def _refuse_hidden_nodata(values: np.ndarray, name: str) -> None:
    """A code for 'missing' that is read as a value makes its own outline the pattern."""
    codes = np.isin(values, _NODATA_CODES) | (np.abs(values) > 1e30)
    if codes.any():
        code, others = values[codes][0], np.abs(values[~codes & np.isfinite(values)])
        require(
            others.max(initial=0) > abs(code) / 2,
            f"'{name}' holds {code:g} in {counted(codes.sum(), 'cell')}, which looks like a code "
            "for missing. Set it as the nodata value in the layer's properties.",
        )


def read_band(
    job: Job, layer: QgsRasterLayer, band: int, extent: QgsRectangle, shape: tuple[int, int]
) -> np.ndarray:
    """By row, from the south, and column, with nodata as NaN."""
    require(
        1 <= band <= layer.bandCount(),
        f"'{name_of(layer)}' has no band {band}. Choose one from 1 to {layer.bandCount()}.",
    )
    provider = layer.dataProvider().clone()  # the layer's own may be busy drawing the map
    sip.transferback(provider)  # or it is never freed, and nor are the cells that it has cached
    (rows, columns), values = shape, np.empty(shape)
    # Strips are measured in the layer's own cells, all of which may be decoded though few are kept.
    own_cells = extent.area() / layer.extent().area() * layer.width() * layer.height()
    step, height = max(int(rows * _STRIP_CELLS / own_cells), 1), extent.height() / rows
    for top in range(0, rows, step):
        job.check_cancel()
        strip, north = values[top : top + step], extent.yMaximum() - top * height
        south = north - len(strip) * height
        part = QgsRectangle(extent.xMinimum(), south, extent.xMaximum(), north)
        block = provider.block(band, part, columns, len(strip))
        kind = _NUMPY_TYPES.get(int(getattr(block.dataType(), "value", block.dataType())))
        require(
            block.isValid() and kind,
            f"Band {band} of '{name_of(layer)}' cannot be read as numbers. Export it to a GeoTIFF.",
        )
        strip[:] = _values_of(block, str(kind)).reshape(strip.shape)
    _refuse_hidden_nodata(values, name_of(layer))
    return values[::-1]


def _values_of(block: QgsRasterBlock, kind: str) -> np.ndarray:
    values = np.frombuffer(bytes(block.data()), kind).astype(float)
    values[~np.isfinite(values)] = np.nan
    if block.hasNoDataValue():
        nodata = block.noDataValue()
        values[values == (np.float32(nodata) if kind == "f4" else nodata)] = np.nan
    elif block.hasNoData():  # a mask or a user's own nodata ranges, which only QGIS can tell
        values[[i for i in range(values.size) if block.isNoData(i)]] = np.nan
    return values
