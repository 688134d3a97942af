"""Compiled sums over the pairs in a ring; see `core.direction.search.rings`."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop


@compiled_loop()
def _in_order(keys: np.ndarray) -> np.ndarray:
    """The order that sorts whole numbers from 0 up, a few bits at a time from the lowest."""
    bits = 8 if len(keys) < 4096 else 11
    order, spare = np.arange(len(keys)), np.empty(len(keys), np.int64)
    starts, shift, largest = np.empty(2**bits + 1, np.int64), 0, keys.max()
    while shift < 63 and largest >> shift:
        starts[:] = 0
        for key in keys:
            starts[(key >> shift & 2**bits - 1) + 1] += 1
        for digit in range(2**bits):
            starts[digit + 1] += starts[digit]
        for row in order:
            digit = keys[row] >> shift & 2**bits - 1
            spare[starts[digit]] = row
            starts[digit] += 1
        order, spare, shift = spare, order, shift + bits
    return order


@compiled_loop()
def merged(
    places: np.ndarray, mass: np.ndarray, corner: np.ndarray, cell: float, spare: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The places, masses and keys of the cells that hold any, and the number of columns."""
    keys = np.empty(len(places), np.int64)
    for i in range(len(places)):
        keys[i] = np.int64((places[i, 0] - corner[0]) / cell)
    columns = keys.max() + spare
    for i in range(len(places)):
        keys[i] += np.int64((places[i, 1] - corner[1]) / cell) * columns
    sums, total, kept = np.zeros((len(keys), 2)), np.zeros(len(keys)), np.empty_like(keys)
    last = -1
    for i in _in_order(keys):
        last += last < 0 or keys[i] != kept[last]
        kept[last] = keys[i]
        total[last] += mass[i]
        sums[last, 0] += mass[i] * places[i, 0]
        sums[last, 1] += mass[i] * places[i, 1]
    for site in range(last + 1):
        sums[site, 0] /= total[site]
        sums[site, 1] /= total[site]
    return sums[: last + 1], total[: last + 1], kept[: last + 1], columns


@compiled_loop()
def _neighbours(
    x: np.ndarray, y: np.ndarray, keys: np.ndarray, columns: int, reach: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each pair within the root of 2, whose cells are at most `reach` apart."""
    runs, most = np.empty((reach + 1, len(keys), 2), np.uint32), 1
    for row in range(reach + 1):
        start = stop = 0
        for site in range(len(keys)):
            middle = keys[site] + row * columns
            while start < len(keys) and (start <= site or keys[start] < middle - reach):
                start += 1
            while stop < len(keys) and keys[stop] <= middle + reach:
                stop += 1
            runs[row, site, 0], runs[row, site, 1] = start, stop
            most += max(stop - start, 0)
    first, second, found = np.empty(most, np.uint32), np.empty(most, np.uint32), np.uint64(0)
    for i in range(len(keys)):
        for row in range(reach + 1):
            for j in range(runs[row, i, 0], runs[row, i, 1]):
                first[found], second[found] = i, j
                found += np.uint64((x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2 <= 2)
    return first[:found], second[:found]


@compiled_loop()
def ring_sums(
    places: np.ndarray,
    mass: np.ndarray,
    keys: np.ndarray,
    columns: int,
    reach: int,
    radii: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """By ring and site: the sums of w and of w exp(2 i theta). The last ring is the widest."""
    x, y = (places[:, 0] - places[0, 0]) / radii[-1], (places[:, 1] - places[0, 1]) / radii[-1]
    first, second = _neighbours(x, y, keys, columns, reach)
    weight, harmonic = np.zeros((len(radii), len(x))), np.zeros((len(radii), len(x)), np.complex128)
    count = np.uint64(len(first))
    for ring in range(len(radii) - 1, -1, -1):
        scale, crowd, kept = (radii[-1] / radii[ring]) ** 2, mass.copy(), np.uint64(0)
        for pair in range(count):  # those that are too long for this ring are dropped
            i, j = first[pair], second[pair]
            near = ((x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2) * scale <= 2
            crowd[i] += near * mass[j]
            crowd[j] += near * mass[i]
            first[kept], second[kept] = i, j
            kept += np.uint64(near)
        count, share, total, turns = kept, mass / np.sqrt(crowd), weight[ring], harmonic[ring]
        for pair in range(count):
            i, j = first[pair], second[pair]
            dx, dy = x[j] - x[i], y[j] - y[i]
            squared = (dx * dx + dy * dy) * scale
            w = max(min(2 * squared - 1, 2 - squared), 0.0) * share[i] * share[j]
            scaled = w * scale / max(squared, 0.5)
            turn = complex(scaled * (dx * dx - dy * dy), scaled * 2 * dx * dy)
            total[i] += w
            total[j] += w
            turns[i] += turn
            turns[j] += turn
    return weight, harmonic
