"""Compiled sums over blocks of ground; see `core.direction.search.bands`."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop
from .rays import ring_harmonics
from .rings import merged, ring_sums


@compiled_loop()
def add_to_grid(
    places: np.ndarray,
    weight: np.ndarray,
    harmonic: np.ndarray,
    corner: np.ndarray,
    cell: float,
    sums: np.ndarray,
) -> None:
    """`sums` are of w and of its harmonic's two parts, by row and column."""
    last = sums.shape[1] - 1
    for i in range(len(places)):
        column = min(max(np.int64((places[i, 0] - corner[0]) / cell), 0), last)
        row = min(max(np.int64((places[i, 1] - corner[1]) / cell), 0), last)
        sums[0, row, column] += weight[i]
        sums[1, row, column] += harmonic[i].real
        sums[2, row, column] += harmonic[i].imag


@compiled_loop()
def add_rings(
    places: np.ndarray,
    corner: np.ndarray,
    cell: float,
    sums: np.ndarray,
    radii: np.ndarray,
    spare: int,
    limits: np.ndarray,
    slices: np.ndarray,
    depth: np.ndarray,
    west: float,
    south: float,
    side: float,
    origin: np.ndarray,
    edges: np.ndarray,
    axes: np.ndarray,
    cuts: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
) -> None:
    """`RingScan.rings` and `add_to_grid` in one call, so that other threads are not held up.

    The arguments are not gathered in tuples, whose types numba is slow to work out.
    """
    mass, table = np.ones(len(places)), (edges, axes, cuts, starts, members)
    for first in range(0, len(radii), 2):
        own, reaches = radii[first : first + 2], limits[first : first + 2]
        places, mass, keys, columns = merged(places, mass, corner, own[0] / 2, spare)
        weight, harmonic = ring_sums(places, mass, keys, columns, 2 + len(own), own)
        cut, x, y = np.empty(len(mass), np.int64), np.empty(len(mass)), np.empty(len(mass))
        count, reach = 0, np.sqrt(2) * own[-1]
        for i in range(len(mass)):
            column = min(max(np.int64((places[i, 0] - west) / side + 1e-9), 0), depth.shape[1] - 1)
            row = min(max(np.int64((places[i, 1] - south) / side + 1e-9), 0), depth.shape[0] - 1)
            cut[count], x[count], y[count] = i, places[i, 0] - origin[0], places[i, 1] - origin[1]
            count += (depth[row, column] < reach) & (weight[0, i] + weight[-1, i] > 0)
        outline = ring_harmonics(x[:count], y[:count], reaches, slices, *table)
        for ring in range(len(own)):
            for at in range(count):
                harmonic[ring, cut[at]] -= weight[ring, cut[at]] * outline[ring, at]
            add_to_grid(places, weight[ring], harmonic[ring], corner, cell, sums[first + ring])


@compiled_loop(fastmath={"contract", "reassoc"})
def _squares(cells: np.ndarray, side: int) -> float:
    """Of all blocks of 2 by 2 in a grid that is `side` wide within a border of zeros."""
    total, width = 0.0, np.uint64(side + 2)
    for at in range(np.uint64((side + 1) * (side + 2) - 1)):
        after = at + np.uint64(1)
        total += (cells[at] + cells[after] + cells[at + width] + cells[after + width]) ** 2
    return total


@compiled_loop()
def block_moments(parts: np.ndarray, pooled: bool) -> tuple[np.ndarray, np.ndarray]:
    """Totals by part and band, and sums of squares by part, level and band.

    Blocks are of 2, 4, 8... cells, and overlap by half. `pooled` adds each ring's inner neighbour.
    """
    bands, kinds, size = parts.shape[:3]
    levels = int(np.log2(size) + 0.5)
    totals, moments = np.empty((kinds, bands)), np.empty((kinds, levels, bands))
    for band in range(bands):
        for kind in range(kinds):
            side, cells = size, np.zeros((size + 2, size + 2))
            own, inner = parts[band, kind], parts[max(band - 1, 0), kind]
            share = 1.0 if pooled and band else 0.0
            for row in range(size):
                for column in range(size):
                    cells[row + 1, column + 1] = own[row, column] + share * inner[row, column]
            for level in range(levels):
                moments[kind, level, band] = _squares(cells.ravel(), side) / 4
                side, fine = side // 2, cells
                cells = np.zeros((side + 2, side + 2))
                for row in range(1, side + 1):
                    below, above = fine[2 * row - 1], fine[2 * row]
                    for column in range(1, side + 1):
                        left, right = np.uint64(2 * column - 1), np.uint64(2 * column)
                        cells[row, column] = below[left] + below[right] + above[left] + above[right]
            totals[kind, band] = cells[1, 1]
    return totals, moments


@compiled_loop()
def variances(
    weight: np.ndarray, moments: np.ndarray, least: np.ndarray, enough: int
) -> np.ndarray:
    """By band, at the level where the blocks fall to `enough`, or else at the `least` level."""
    found, last = np.empty(len(weight)), moments.shape[1] - 1
    for band in range(len(weight)):
        level, fewest, before = 0.0, np.inf, 0.0
        for at in range(last + 1):
            squared = moments[0, at, band]
            fewest = min(fewest, weight[band] ** 2 / squared if squared > 0 else 0.0)
            now = -np.log(max(fewest, 1e-9))
            left = -np.log(enough) - before
            if at and left >= now - before:
                level += 1
            elif at and left > 0:
                level += left / (now - before)
            before = now
        level = min(max(level, least[band]), last)
        below = min(int(level), last - 1)
        low = moments[1, below, band] + moments[2, below, band]
        high = moments[1, below + 1, band] + moments[2, below + 1, band]
        found[band] = low ** (1 - (level - below)) * high ** (level - below)
    return found
