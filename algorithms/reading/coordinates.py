"""What a layer's coordinates can be: which way they count, and whether they suit their CRS."""

from __future__ import annotations

import numpy as np

from ...core.errors import Remark, counted, require
from ..framework.job import Job
from .features import Records, label
from .frame import Signs
from .globe import Crs, globe_of, is_degrees, is_located
from .text.coordinate_names import named_pairs, suggests_pixels


def signs_of(job: Job, records: Records, crs: Crs) -> Signs:
    """From Y_DOWN, and from what the columns' names say."""
    names, down = records.fields.names(), job.flag("Y_DOWN")
    if is_located(crs):
        require(
            not down,
            f"'{job.label_of('Y_DOWN')}' is for points with no CRS, but these are in "
            f"{crs.userFriendlyIdentifier()}, which says where north is. Untick it, or set the "
            "layers to have no CRS.",
        )
        return 1, 1
    # A layer that was made from a table still has the columns that gave its points.
    pair = records.columns or next((p for p in named_pairs(names) if _holds(records, p.y)), None)
    east, north = pair.signs if pair else (1, 1)
    for sign, name, side in zip((east, north), pair or (), ("west", "south")):
        if sign < 0:
            job.note(Remark(f"The column '{name}' is taken to count {side}ward, as its name says."))
    if pair and not (down or north < 0) and suggests_pixels(pair.x, names):
        job.note(
            f"The columns '{pair.x}' and '{pair.y}' look as if they were measured on an image, "
            "where y runs downwards. They are taken with y running up, which would mirror "
            f"every direction. If y runs down, tick '{job.label_of('Y_DOWN')}' (Y_DOWN)."
        )
    return east, -1 if down else north


def _holds(records: Records, field: str) -> bool:
    """Whether the first points' y is the value of that field."""
    rows, index = np.arange(min(len(records.coordinates), 5)), records.fields.names().index(field)
    try:
        values = [float(label(row[index])) for row in records.attributes(rows)]
    except ValueError:
        return False
    return np.allclose(values, records.coordinates[rows, 1])


def checked(job: Job, records: Records, crs: Crs) -> np.ndarray:
    """The coordinates, with NaN for any that cannot be longitude and latitude but should be."""
    coordinates = records.coordinates.copy()
    if is_degrees(crs):
        impossible = (np.abs(coordinates * globe_of(crs).degrees) > (360, 90)).any(axis=1)
        if impossible.any():
            x, y = coordinates[impossible][0]
            problem = (
                f"{counted(impossible.sum(), 'point')} of '{records.name}', such as ({x:.9g}, "
                f"{y:.9g}), cannot be longitude and latitude"
            )
            require(
                impossible.mean() < 0.05 or impossible.sum() == 1 < len(impossible),
                f"{problem}. Assign the layer its true CRS, or none for plot coordinates.",
            )
            job.note(f"{problem}: left out.")
            coordinates[impossible] = np.nan
    return coordinates


def note_possible_degrees(job: Job, records: Records) -> None:
    """Plot coordinates begin near 0. Degrees are small fractions, and lie far from it."""
    known = records.coordinates[np.isfinite(records.coordinates).all(axis=1)]
    largest, extent = np.abs(known).max(axis=0), np.ptp(known, axis=0).max()
    away = np.maximum(known.min(axis=0), -known.max(axis=0)).max()
    if largest.min() <= 90 and largest.max() <= 360 and away > extent and (known % 0.5).any():
        x, y = known[0]
        job.note(
            f"The coordinates of '{records.name}', such as ({x:.9g}, {y:.9g}), could be "
            "degrees, but are taken as lengths on a plane. If they are longitude and latitude, "
            "that distorts every direction: set the CRS of the table, such as EPSG:4326."
        )


def note_possible_grid(job: Job, records: Records) -> None:
    """A national grid's coordinates are in the hundreds of thousands."""
    if (np.nanmin(np.abs(records.coordinates), axis=0) > 1e5).all():
        job.note(
            f"'{records.name}' has no CRS, so lengths are in its own units and north is the "
            "top of its grid. To have metres and true north, set 'CRS of the table' "
            "(TABLE_CRS)."
        )


def note_assumed_crs(job: Job, first: Crs, second: Crs) -> None:
    if is_located(first) != is_located(second):
        known = (first if is_located(first) else second).userFriendlyIdentifier()
        job.note(f"One input has no CRS, and is taken to be in that of the other, {known}.")
