"""From arrays to GeoTIFFs: maps, and the polar pictures of scalograms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Union

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ...core.area import Grid
from ...core.axes import across
from ...core.direction import polar_picture, ring_radii
from ...core.errors import require
from ..framework.job import Job
from ..framework.part import Part
from ..framework.saving import formats
from ..framework.saving.gdal_errors import gdal_failures, opened
from ..framework.saving.locations import Location
from ..reading.frame import Frame
from ..reading.globe import wkt_of
from . import definition, guides
from .dial import Dial
from .loading import finish
from .styles import Colouring
from .styles.base import Style, qml_of

Bands = Union[np.ndarray, Sequence[np.ndarray]]

_NODATA = -3.0e38
_POLAR_PIXELS, _SHEET_PIXELS = 600, 2400  # across one polar picture, and across a sheet of many


@dataclass(frozen=True)
class Picture:
    """Bands by row, from the south, and column. `affine` is GDAL's, from the north."""

    bands: Bands
    affine: Sequence[float]
    frame: Frame
    labels: Sequence[str]
    style: Colouring
    metadata: Mapping[str, str]

    @property
    def bounds(self) -> np.ndarray:
        rows, columns = self.bands[0].shape
        pixels = [(1, 0, 0), (1, columns, 0), (1, 0, rows), (1, columns, rows)]
        corners = pixels @ np.reshape(self.affine, (2, 3)).T
        return np.r_[corners.min(axis=0), corners.max(axis=0)]

    @property
    def cell(self) -> np.ndarray:
        """Its width and height."""
        return np.hypot(*np.reshape(self.affine, (2, 3))[:, 1:].T)


def write(
    job: Job,
    name: str,
    bands: Bands,
    grid: Grid,
    frame: Frame,
    labels: Sequence[str],
    style: Colouring,
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Write (band, row, column) values on `grid`, with NaN as nodata.

    A grid on a plane that is not the layer's own is resampled, by nearest neighbour.
    """
    if not job.wants(name):
        return
    if not frame.is_its_own_plane:
        bands, grid = _on_the_layer(np.asarray(bands), grid, frame)
    affine = grid.west, grid.cell_width, 0, grid.bounds[3], 0, -grid.cell_height
    save(job, name, Picture(bands, affine, frame, labels, style, metadata or {}))


def write_strip(
    job: Job,
    name: str,
    bands: Bands,
    start: np.ndarray,
    along: np.ndarray,
    offset: float,
    frame: Frame,
    labels: Sequence[str],
    style: Colouring,
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Write square cells that run from `start` by steps of `along`, in rows leftward of that line.

    The first row's middle is `offset` cells from the line.
    """
    rows, columns = bands[0].shape
    across = np.array([-along[1], along[0]])
    top = start - along / 2 + across * (rows + offset - 0.5)
    corners = np.array([top, top + along * columns, top - across * rows])
    origin, right, bottom = frame.to_layer(corners)
    affine = np.column_stack([origin, (right - origin) / columns, (bottom - origin) / rows])
    save(job, name, Picture(bands, affine.ravel().tolist(), frame, labels, style, metadata or {}))


def write_polar(
    job: Job,
    name: str,
    values: np.ndarray,
    scales: np.ndarray,
    axis: tuple[str, str],
    labels: Sequence[str],
    dial: Dial,
    style: Colouring,
) -> None:
    """The one polar raster writer, for `values` by (band, scale, direction).

    `axis` is what the scales are, and their unit.
    """
    if not job.wants(name):
        return
    on_the_data = job.choice("PLACEMENT") == 1
    spot, (what, unit) = dial.picture_spot(on_the_data), axis
    centre, radius, many = spot.centre, spot.radius, job.siblings if isinstance(job, Part) else 1
    pixels = min(_POLAR_PIXELS, int(0.6 * _SHEET_PIXELS / np.sqrt(many)))
    west, south = centre - radius
    grid = Grid(west, south, 2 * radius / pixels, 2 * radius / pixels, pixels, pixels)
    radial = f"scale {scales[0]:.3g} at the hub to {scales[-1]:.3g} {unit} at the rim"
    radii = ring_radii(len(scales))
    metadata = {
        "HOW_TO_READ": "A polar diagram, not a map. The angle from the centre is the direction. "
        f"The distance from it is the scale, in equal rings: {radial}.",
        "SCALES": " ".join(f"{scale:.6g}" for scale in scales),
        "RING_RADII": " ".join(f"{r:.6g}" for r in radius * radii),
    }
    picture = polar_picture(values, (grid.centres() - centre) / radius).astype(np.float32)
    style = replace(style, on_the_data=on_the_data)
    write(job, name, picture, grid, spot.frame, labels, style, metadata)
    if on_the_data and job.wants("ROSE"):  # whose own guides are there
        return
    marks = scales
    if len(scales) > 1:
        geometric = scales[-1] - scales[-2] > 1.01 * (scales[1] - scales[0])
        marks = guides.round_numbers(scales[0], scales[-1], log=geometric)
    rings = {float(np.interp(mark, scales, radii)): guides.label(mark) for mark in marks}
    captions = job.description_of(name), f"The rings mark the {what} ({unit})"
    quiet = across(float(np.nanmax(values[0], axis=0).argmax() * 180 / values.shape[2]))
    guides.polar(job, spot, guides.Compass.on(dial), rings, captions, clear=quiet)


def write_lags(
    job: Job,
    name: str,
    values: np.ndarray,
    grid: Grid,
    label: str,
    dial: Dial,
    place: int,
    style: Colouring,
) -> None:
    """A picture by displacement from its middle, in the cells of `grid`, at a diagram's `place`."""
    if not job.wants(name):
        return
    spot, on_the_data = dial.diagrams[place], job.choice("PLACEMENT") == 1
    half = np.multiply(values.shape[::-1], (grid.cell_width, grid.cell_height)) / 2
    scale = spot.radius / half.max() if isinstance(job, Part) and not on_the_data else 1.0
    # At its true size it may be larger than the spot, and then reaches east and south from it.
    centre = spot.centre + np.maximum(1.1 * scale * half - spot.radius, 0) * (1, -1)
    frame, centre = (dial.frame, dial.centre) if on_the_data else (spot.frame, centre)
    cells = replace(grid, cell_width=scale * grid.cell_width, cell_height=scale * grid.cell_height)
    picture = cells.recentred(values.shape, centre)
    metadata = {"HOW_TO_READ": "Not a map: a cell's offset from the middle cell is its lag."}
    style = replace(style, on_the_data=on_the_data)
    write(job, name, [values], picture, frame, [label], style, metadata)
    captions = job.description_of(name), f"lag east and north ({frame.unit})"
    limits = np.outer(half, (-1, 1)).tolist()
    guides.box(job, frame, centre - scale * half, np.diag(2 * scale * half), limits, captions)


def save(job: Job, name: str, picture: Picture) -> None:
    if isinstance(job, Part):
        job.kept[name] = picture
        return
    bands, affine, frame = picture.bands, picture.affine, picture.frame
    rows, columns = bands[0].shape
    image = gdal.GetDriverByName("MEM").Create("", columns, rows, len(bands), gdal.GDT_Float32)
    image.SetGeoTransform(affine)
    if frame.crs.isValid():
        image.SetProjection(wkt_of(frame.crs))
    image.SetMetadata(dict(picture.metadata))
    for number, (values, label) in enumerate(zip(bands, picture.labels), 1):
        job.check_cancel()
        band = image.GetRasterBand(number)
        band.SetNoDataValue(float(np.float32(_NODATA)))
        band.SetDescription(label)
        band.SetColorInterpretation(gdal.GCI_Undefined)
        pixels = np.where(np.isfinite(values), values, _NODATA)[::-1].astype(np.float32)
        band.WriteRaster(0, 0, columns, rows, pixels.tobytes())
    path, style = job.destinations.file_of(name), picture.style.of(bands)
    with job.destinations.writing(name):
        if path.startswith("/vsi"):  # one of GDAL's own file systems, which has no room for a draft
            _copy_to(job, image, path)
        else:
            qml = _save_file(job, name, image, Path(path).resolve(), style)
            definition.note(job, name, frame.crs, qml, style)
    job.results[name] = path
    finish(job, name, path, style)


def _save_file(job: Job, name: str, image: gdal.Dataset, path: Path, style: Style) -> str:
    """Gives the text of its style."""
    draft = job.destinations.draft_file(name, path)
    _copy_to(job, image, str(draft.path))
    qml = qml_of(QgsRasterLayer(str(draft.path)), style)
    draft.flush()
    job.warn(job.destinations.save_style(name, Location(path), qml))
    return qml


def _on_the_layer(bands: np.ndarray, grid: Grid, frame: Frame) -> tuple[np.ndarray, Grid]:
    west, south, east, north = grid.bounds
    outline = np.stack(np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9)), -1)
    degrees = frame.to_layer(outline).reshape(-1, 2)
    (left, bottom), (width, height) = degrees.min(axis=0), np.ptp(degrees, axis=0)
    target = Grid(left, bottom, width / grid.columns, height / grid.rows, *grid.shape)
    places = frame.to_plane(target.centres().reshape(-1, 2))
    inside = ((places >= (west, south)) & (places <= (east, north))).all(axis=1)
    values = np.where(inside, bands.reshape(len(bands), -1)[:, grid.cell_of(places)], np.nan)
    return values.reshape(bands.shape), target


def _copy_to(job: Job, image: gdal.Dataset, path: str) -> None:
    """Write it, and read every band back."""
    suffix = Path(path).suffix
    name = formats.raster_driver(suffix[1:])
    options = ["COMPRESS=DEFLATE"] if name == "GTiff" else []
    with gdal_failures() as failures:
        if gdal.GetDriverByName(name).CreateCopy(path, image, options=options) is None:
            failures.append("GDAL gave no reason")
    if failures:
        raise OSError(failures[0] + ". Try a .tif file" * (name != "GTiff"))
    if (kept := opened(path, "RASTER")) is None and name == "GTiff":
        raise OSError("it could not be opened again")
    place = np.array(image.GetGeoTransform())
    require(
        kept
        and kept.RasterCount == image.RasterCount
        and np.allclose(kept.GetGeoTransform(), place, 0, 0.01 * abs(place[1])),
        f"A {suffix} file cannot keep all this raster's bands and its place on the map. Use .tif.",
    )
    for number in range(1, image.RasterCount + 1):
        job.check_cancel()
        written, found = _values(image, number), _values(kept, number)
        known = written > _NODATA / 2
        if found.shape != written.shape or not np.allclose(found[known], written[known]):
            raise OSError(f"band {number} could not be read back")


def _values(image: gdal.Dataset, band: int) -> np.ndarray:
    """Empty if they cannot be read."""
    with gdal_failures():
        pixels = image.GetRasterBand(band).ReadRaster(buf_type=gdal.GDT_Float32)
        return np.frombuffer(pixels or b"", np.float32)
    return np.empty(0)
