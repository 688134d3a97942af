"""Compiled halving of the ground; see `core.inference.variation`."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop


@compiled_loop()
def _select(values: np.ndarray, count: int, rank: int) -> None:
    """Put the value of that `rank` among the first `count` in its place (Hoare's method)."""
    low, high = 0, count - 1
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = (i if j < rank else low), (j if rank < i else high)


@compiled_loop()
def halved(points: np.ndarray, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """The axis and place of each node's cut, and each point's leaf."""
    count, inner = len(points), 2**levels
    cuts, rows, values = np.zeros((inner, 2)), np.arange(count), np.empty(count)
    starts, stops = np.zeros(2 * inner, np.int64), np.zeros(2 * inner, np.int64)
    stops[1] = count
    for node in range(1, inner):
        start, stop, axis, longest, top = starts[node], stops[node], 0, -1.0, 0.0
        if start == stop:
            continue
        for trial in range(points.shape[1]):
            low, high = np.inf, -np.inf
            for at in range(start, stop):
                low, high = min(low, points[rows[at], trial]), max(high, points[rows[at], trial])
            if high - low > longest:
                axis, longest, top = trial, high - low, high
        for at in range(start, stop):
            values[at - start] = points[rows[at], axis]
        size, middle = stop - start, (stop - start - 1) // 2
        _select(values, size, middle)
        above = values[size - 1]
        for at in range(middle + 1, size):
            above = min(above, values[at])
        cut, split = (values[middle] + above) / 2, start
        if cut == top and longest > 0:
            cut = (values[:size][values[:size] < top].max() + top) / 2
        for at in range(start, stop):
            if points[rows[at], axis] <= cut:
                rows[at], rows[split] = rows[split], rows[at]
                split += 1
        cuts[node, 0], cuts[node, 1] = axis, cut
        starts[2 * node], stops[2 * node] = start, split
        starts[2 * node + 1], stops[2 * node + 1] = split, stop
    return cuts, leaves(points, cuts)


@compiled_loop()
def leaves(places: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """The leaf in which each place lies."""
    found = np.empty(len(places), np.int64)
    for i in range(len(places)):
        node = 1
        while node < len(cuts):
            node = 2 * node + (places[i, np.int64(cuts[node, 0])] > cuts[node, 1])
        found[i] = node - len(cuts)
    return found
