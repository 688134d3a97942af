"""The direction that a pattern is tested against, from whichever parameter gives it."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
from scipy.ndimage import binary_erosion

from ...core.area import Grid, Raster
from ...core.area.surface import smallest_cell
from ...core.axes import axial_difference
from ...core.errors import InputError, require
from ...core.hypotheses import Along, Centres, Field, Lines, Reference
from ..framework.job import Job
from . import sites
from .coordinates import note_assumed_crs
from .features import lines
from .frame import Frame
from .globe import globe_of, is_degrees, is_located, transform
from .overlay import Overlay

_NAMES = "BEARING", "CENTRES", "LINES", "BEARINGS", "ELEVATION"
_CELLS = 2**18  # of a raster of azimuths, on the plane
_COMPASSES = 2**10  # places at which north is found for it
_FLAT = -1  # as ArcGIS marks ground with no aspect
_ZONES = 12  # a raster with fewer values is of zones, each with one azimuth
_OF_HEIGHTS = re.compile(r"(?i)(?<![a-z])(d[ets]m|dgm|mnt|srtm)(?![a-z])|elev|height|altitud")
_OF_AZIMUTHS = re.compile(r"(?i)aspect|azimuth|bearing|direction|wind|flow")
_FOR_HEIGHTS = "If it holds heights, give it as 'Or a raster of heights' (ELEVATION)."


def has_reference(job: Job) -> bool:
    return any(map(job.given, _NAMES))


def chosen(job: Job) -> str:
    """The name of the one parameter that was given."""
    given = [name for name in _NAMES if job.given(name)]
    labels = [f"'{job.label_of(name)}'" for name in given or _NAMES]
    require(given, f"There is no direction to test. Give one of these: {', '.join(labels)}.")
    require(
        len(given) == 1,
        f"Only one direction can be tested at a time, but {' and '.join(labels)} were given. "
        "Clear all but one.",
    )
    return given[0]


def read_reference(job: Job, site: sites.Site) -> Reference:
    name, frame = chosen(job), site.frame
    if name == "CENTRES":
        return Centres(sites.read_other_points(job, name, frame))
    if name == "LINES":
        return Lines(_paths(job, frame))
    if read := {"BEARINGS": _field, "ELEVATION": _slope}.get(name):
        return job.remember((name, site.bounds, frame.plane), partial(read, job, site))
    return Along(site.direction_of(job.number(name)))


def _paths(job: Job, frame: Frame) -> list[np.ndarray]:
    paths = job.remember("lines", partial(lines, job, "LINES"))
    crs = job.source("LINES").sourceCrs()
    note_assumed_crs(job, frame.crs, crs)
    given = np.concatenate([np.empty((0, 2)), *paths])
    own = crs if is_located(crs) else frame.crs
    possible = not is_degrees(own) or (np.abs(given * globe_of(own).degrees) <= (360, 90)).all()
    vertices = frame.to_plane(transform(given, crs, frame.crs, frame.context)) if possible else None
    if vertices is None or not np.isfinite(vertices).all():
        x, y = given[np.abs(given).max(axis=1).argmax()]
        raise InputError(
            f"The lines of '{job.name_of('LINES')}' have coordinates such as ({x:.9g}, {y:.9g}), "
            f"which do not suit {own.userFriendlyIdentifier()}. Assign that layer its true CRS."
        )
    return np.split(vertices, np.cumsum([len(path) for path in paths], dtype=int))


def _slope(job: Job, site: sites.Site) -> Field:
    overlay = Overlay.read(job, "ELEVATION", site.frame, site.bounds)
    grid = Grid.covering(site.bounds, smallest_cell(site.bounds, _CELLS))
    grid = grid.recentred((grid.rows + 2, grid.columns + 2), grid.centre)
    return Field(Raster(overlay.downhill(grid).astype(np.float32), grid))


def _field(job: Job, site: sites.Site) -> Field:
    overlay = Overlay.read(job, "BEARINGS", site.frame, site.bounds)
    _check_azimuths(job, overlay.cells.values)
    _note_grid_north(job, overlay)
    grid = Grid.covering(site.bounds, smallest_cell(site.bounds, _CELLS))
    coarse = Grid.covering(site.bounds, smallest_cell(site.bounds, _COMPASSES))
    azimuths, nearest = overlay.at(grid).ravel(), coarse.cell_of(grid.centres().reshape(-1, 2))
    if (overlay.cells.values[overlay.cells.values < 0] == _FLAT).all():
        azimuths[azimuths == _FLAT] = np.nan
    directions = site.frame.direction_of(azimuths, coarse.centres().reshape(-1, 2), nearest)
    return Field(Raster(directions.reshape(grid.shape).astype(np.float32), grid))


def _check_azimuths(job: Job, values: np.ndarray) -> None:
    known, name = values[np.isfinite(values)], job.name_of("BEARINGS")
    require(len(known), f"'{name}' is nodata wherever there are points. Check that it covers them.")
    largest = np.abs(known).max()
    require(
        largest <= 361,
        f"'{name}' holds values up to {largest:g}, which cannot be azimuths. Give a raster of "
        f"degrees clockwise from north. {_FOR_HEIGHTS}",
    )
    if largest <= 2 * np.pi + 1e-3 and np.ptp(known) > 0:
        job.note(
            f"No value of '{name}' is above {largest:.3g}. They are taken as degrees. If they "
            "are radians, multiply them by 57.3 first."
        )
    elif not _OF_AZIMUTHS.search(name) and (_OF_HEIGHTS.search(name) or _is_terrain(values)):
        job.note(
            f"'{name}' does not look like a raster of azimuths, but its values, from "
            f"{known.min():.4g} to {known.max():.4g}, are taken as degrees. {_FOR_HEIGHTS}"
        )


def _is_terrain(values: np.ndarray) -> bool:
    """Smooth, with hills or hollows or a great range. Such azimuths would pass north, and jump."""
    levels = np.unique(values[np.isfinite(values)])
    if len(levels) < _ZONES or any((np.abs(np.diff(values, axis=a)) > 150).any() for a in (0, 1)):
        return False
    rim = values[np.isfinite(values) & ~binary_erosion(np.isfinite(values))]
    return bool(np.ptp(levels) > 60 or np.ptp(rim) < np.ptp(levels))


def _note_grid_north(job: Job, overlay: Overlay) -> None:
    if is_degrees(overlay.crs) or not is_located(overlay.crs):
        return
    own = Frame(overlay.crs, overlay.frame.context)
    turn = axial_difference(own.bearing(90, overlay.cells.grid.centre)[0], 0, 360)
    if abs(turn) >= 1:
        job.note(
            f"The azimuths of '{job.name_of('BEARINGS')}' are taken to be from true north. If "
            "they are from the top of its grid, as those of QGIS's Aspect are, add "
            f"{turn:.1f}° to them first."
        )
