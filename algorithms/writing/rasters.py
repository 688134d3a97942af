"""From arrays to GeoTIFFs: maps, and the polar pictures of scalograms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Union

import numpy as np
from osgeo import gdal

from ...core.area import Grid
from ...core.direction import polar_picture, ring_radii
from ...core.errors import InputError, require
from ..framework import formats
from ..framework.job import Job
from ..reading.frame import Frame
from ..reading.globe import wkt_of
from . import styles
from .dial import Dial
from .loading import Style, finish

Bands = Union[np.ndarray, Sequence[np.ndarray]]

_NODATA = -3.0e38
_POLAR_PIXELS = 600


def write(
    job: Job,
    name: str,
    bands: Bands,
    grid: Grid,
    frame: Frame,
    labels: Sequence[str],
    style: Style,
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Write (band, row, column) values on `grid`, with NaN as nodata.

    A grid on a local plane is resampled to longitude and latitude, by nearest neighbour.
    """
    if not job.wants(name):
        return
    if frame.plane:
        bands, grid = _in_degrees(np.asarray(bands), grid, frame)
    affine = grid.west, grid.cell_width, 0, grid.bounds[3], 0, -grid.cell_height
    _write(job, name, bands, affine, frame, labels, style, metadata)


def write_strip(
    job: Job,
    name: str,
    bands: Bands,
    start: np.ndarray,
    along: np.ndarray,
    offset: float,
    frame: Frame,
    labels: Sequence[str],
    style: Style,
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Write square cells that run from `start` by steps of `along`, in rows leftward of that line.

    The first row's middle is `offset` cells from the line.
    """
    rows, columns = bands[0].shape
    across = np.array([-along[1], along[0]])
    top = start - along / 2 + across * (rows + offset - 0.5)
    origin, right, bottom = frame.to_layer(
        np.array([top, top + along * columns, top - across * rows])
    )
    affine = np.column_stack([origin, (right - origin) / columns, (bottom - origin) / rows])
    _write(job, name, bands, affine.ravel().tolist(), frame, labels, style, metadata)


def write_polar(
    job: Job,
    name: str,
    values: np.ndarray,
    scales: np.ndarray,
    scale_unit: str,
    labels: Sequence[str],
    dial: Dial,
) -> None:
    """The one polar raster writer, for `values` by (band, scale, direction)."""
    if not job.wants(name):
        return
    centre, radius = dial.centre, dial.radius
    west, south = centre - radius
    cell = 2 * radius / _POLAR_PIXELS
    grid = Grid(west, south, cell, cell, _POLAR_PIXELS, _POLAR_PIXELS)
    radial = f"scale {scales[0]:.3g} at the hub to {scales[-1]:.3g} {scale_unit} at the rim"
    metadata = {
        "HOW_TO_READ": "A polar diagram, not a map. The angle from the centre is the direction. "
        f"The distance from it is the scale, in equal rings: {radial}.",
        "SCALES": " ".join(f"{scale:.6g}" for scale in scales),
        "RING_RADII": " ".join(f"{r:.6g}" for r in radius * ring_radii(len(scales))),
    }
    style = styles.intensity(values[0], f"angle is direction; radius is {radial}")
    picture = polar_picture(values, (grid.centres() - centre) / radius)
    write(job, name, picture, grid, dial.frame, labels, style, metadata)


def _write(
    job: Job,
    name: str,
    bands: Bands,
    affine: Sequence[float],
    frame: Frame,
    labels: Sequence[str],
    style: Style,
    metadata: Mapping[str, str] | None,
) -> None:
    job.destinations.writing(name)
    path = job.algorithm.parameterAsOutputLayer(job.parameters, name, job.context)
    rows, columns = bands[0].shape
    image = gdal.GetDriverByName("MEM").Create("", columns, rows, len(bands), gdal.GDT_Float32)
    image.SetGeoTransform(affine)
    if frame.crs.isValid():
        image.SetProjection(wkt_of(frame.crs))
    image.SetMetadata(dict(metadata or {}))
    for number, (values, label) in enumerate(zip(bands, labels), 1):
        job.check_cancel()
        band = image.GetRasterBand(number)
        band.SetNoDataValue(float(np.float32(_NODATA)))
        band.SetDescription(label)
        pixels = np.where(np.isfinite(values), values, _NODATA)[::-1].astype(np.float32)
        band.WriteRaster(0, 0, columns, rows, pixels.tobytes())
    _save(image, path)
    job.results[name] = path
    finish(job, path, style, raster=True)


def _in_degrees(bands: np.ndarray, grid: Grid, frame: Frame) -> tuple[np.ndarray, Grid]:
    west, south, east, north = grid.bounds
    outline = np.stack(np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9)), -1)
    degrees = frame.to_layer(outline).reshape(-1, 2)
    (left, bottom), (width, height) = degrees.min(axis=0), np.ptp(degrees, axis=0)
    target = Grid(left, bottom, width / grid.columns, height / grid.rows, *grid.shape)
    places = frame.to_plane(target.centres().reshape(-1, 2))
    inside = ((places >= (west, south)) & (places <= (east, north))).all(axis=1)
    values = np.where(inside, bands.reshape(len(bands), -1)[:, grid.cell_of(places)], np.nan)
    return values.reshape(bands.shape), target


def _save(image: gdal.Dataset, path: str) -> None:
    name = formats.raster_driver(Path(path).suffix[1:])
    options = ["COMPRESS=DEFLATE"] if name == "GTiff" else []
    try:
        saved = gdal.GetDriverByName(name).CreateCopy(path, image, options=options)
    except RuntimeError:  # raised in place of returning None once anyone enables GDAL's exceptions
        saved = None
    if saved is None or saved.RasterCount != image.RasterCount:
        raise InputError(f"{path} could not be written: {gdal.GetLastErrorMsg()} Try a .tif file.")
    saved.FlushCache()
    del saved
    place, kept = np.array(image.GetGeoTransform()), gdal.Open(path)
    require(
        kept and np.allclose(kept.GetGeoTransform(), place, 0, 0.01 * abs(place[1])),
        f"{path} is of a format that cannot keep this raster's place on the map. Use .tif.",
    )
