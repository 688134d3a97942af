"""Writing what the parts of a run have kept, as one layer for each output."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, repeat

import numpy as np
from osgeo import gdal

from ..framework.job import Job
from ..framework.part import Part
from . import layers, rasters
from .layers import Carried, Layer
from .rasters import Picture

_MAX_CELLS = 2**25  # in all the bands of a merged raster


def write(job: Job, parts: Sequence[Part]) -> None:
    for name in dict.fromkeys(name for part in parts for name in part.kept):
        owners = [part for part in parts if name in part.kept]
        pieces = [part.kept.pop(name) for part in owners]
        if isinstance(pieces[0], Layer):
            _write_layer(job, name, owners, pieces)
        elif isinstance(pieces[0], Picture):
            rasters.save(job, name, _mosaic(job, name, owners, pieces))


def _write_layer(job: Job, name: str, parts: Sequence[Part], pieces: Sequence[Layer]) -> None:
    """Each row begins with its part's group and area."""
    sizes = [len(next(iter(piece.columns.values()))) for piece in pieces]
    columns = {
        column: np.repeat(np.array([getattr(part, column) for part in parts], object), sizes)
        for column in ("group", "area")
        if job.given(f"{column.upper()}_FIELD")
    }
    for column in dict.fromkeys(column for piece in pieces for column in piece.columns):
        values = [p.columns.get(column, np.full(size, np.nan)) for p, size in zip(pieces, sizes)]
        join = np.ma.concatenate if np.ma.isMA(values[0]) else np.concatenate
        columns[column] = join([v for v in values if len(v)] or values)
    largest = pieces[int(np.argmax(sizes))]
    shapes, carried = largest.shapes, largest.carried
    if shapes:
        each = (p.shapes.wkb if p.shapes else repeat(b"", n) for p, n in zip(pieces, sizes))
        shapes = replace(shapes, wkb=chain.from_iterable(each))
    if carried:
        carried = Carried(carried.fields, [r for p in pieces if p.carried for r in p.carried.rows])
    layers.write(job, name, columns, shapes, largest.style, carried)


def _mosaic(job: Job, name: str, parts: Sequence[Part], pieces: Sequence[Picture]) -> Picture:
    """Pictures that stand apart share their bands. If any overlap, each has bands of its own."""
    if len(pieces) == 1:
        return pieces[0]
    boxes = np.array([piece.bounds for piece in pieces])
    lows, highs = boxes[:, :2], boxes[:, 2:]
    low, high = lows.min(axis=0), highs.max(axis=0)
    cell = np.min([piece.cell for piece in pieces], axis=0)
    shared = np.minimum(highs[:, None], highs) - np.maximum(lows[:, None], lows)
    apart = (shared > 2 * cell).all(axis=2).sum() <= len(pieces)
    labels = _labels(parts, pieces, apart)
    coarsening = max(np.sqrt(np.prod((high - low) / cell) * len(labels) / _MAX_CELLS), 1)
    if coarsening > 2:
        title = job.description_of(name)
        job.note(
            f"To hold all the groups, the cells of '{title}' are {coarsening:.0f} times as "
            "wide as each group's own. Run a group alone to see it in full."
        )
    cell = cell * coarsening
    columns, rows = np.maximum(np.ceil((high - low) / cell - 1e-6), 1).astype(int).tolist()
    bands, first = np.full((len(labels), rows, columns), np.nan, np.float32), 0
    for piece in pieces:
        job.check_cancel()
        _paste(piece, bands[first : first + len(piece.labels)], low, cell)
        first += 0 if apart else len(piece.labels)
    metadata = {"GROUPS": "; ".join(part.title for part in parts)}
    for key, text in pieces[0].metadata.items():
        if all(piece.metadata.get(key) == text for piece in pieces):
            metadata[key] = text
    affine = low[0], cell[0], 0, low[1] + rows * cell[1], 0, -cell[1]
    return replace(pieces[0], bands=bands, affine=affine, labels=labels, metadata=metadata)


def _labels(parts: Sequence[Part], pieces: Sequence[Picture], apart: bool) -> list[str]:
    if not apart:
        return [f"{part.title}: {text}" for part, p in zip(parts, pieces) for text in p.labels]
    longest = max((piece.labels for piece in pieces), key=len)
    if all(piece.labels == longest for piece in pieces):
        return list(longest)
    return [f"each group's band {number}" for number in range(1, len(longest) + 1)]


def _paste(piece: Picture, bands: np.ndarray, corner: np.ndarray, cell: np.ndarray) -> None:
    """By nearest neighbour, into `bands`, whose south-west `corner` and `cell` are given."""
    first, last = (np.reshape(piece.bounds, (2, 2)) - corner) / cell
    ends = np.minimum(np.ceil(last), bands.shape[:0:-1]).astype(int)
    columns, rows = np.meshgrid(*map(np.arange, first.astype(int), ends))
    x, y = corner[0] + (columns + 0.5) * cell[0], corner[1] + (rows + 0.5) * cell[1]
    back, (height, width) = gdal.InvGeoTransform(piece.affine), piece.bands[0].shape
    right, down = (np.floor(c + a * x + b * y).astype(int) for c, a, b in (back[:3], back[3:]))
    held = (right >= 0) & (right < width) & (down >= 0) & (down < height)
    for band, values in zip(bands, piece.bands):
        found = values[height - 1 - down[held], right[held]]
        known = np.isfinite(found)
        band[rows[held][known], columns[held][known]] = found[known]
