"""Compiled sums over pieces of ground; see `core.pairs.bands`."""

from __future__ import annotations

from typing import Any

import numpy as np

from .compiler import compiled_loop
from .pieces import leaves
from .rays import ring_harmonics
from .rings import merged, ring_sums


@compiled_loop(inline="always")
def _at(cells: np.ndarray, west: float, south: float, side: float, place: np.ndarray) -> Any:
    """As by `Grid.cell_of`."""
    column = min(max(np.int64((place[0] - west) / side + 1e-9), 0), cells.shape[1] - 1)
    return cells[
        min(max(np.int64((place[1] - south) / side + 1e-9), 0), cells.shape[0] - 1), column
    ]


@compiled_loop()
def add_rings(
    places: np.ndarray,
    corner: np.ndarray,
    halvings: np.ndarray,
    numbers: np.ndarray,
    weights: np.ndarray,
    harmonics: np.ndarray,
    entries: np.ndarray,
    turns_west: float,
    turns_south: float,
    turns_side: float,
    turns: np.ndarray,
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
    """`RingScan.rings`, summed by piece, in one call, so that other threads are not held up.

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
            cut[count], x[count], y[count] = i, places[i, 0] - origin[0], places[i, 1] - origin[1]
            count += (_at(depth, west, south, side, places[i]) < reach) & (
                weight[0, i] + weight[-1, i] > 0
            )
        outline = ring_harmonics(x[:count], y[:count], reaches, slices, *table)
        for ring in range(len(own)):
            for at in range(count):
                harmonic[ring, cut[at]] -= weight[ring, cut[at]] * outline[ring, at]
        for i, piece in enumerate(numbers[leaves(places, halvings)]):
            entry = _at(entries, turns_west, turns_south, turns_side, places[i])
            for ring in range(len(own)):
                turn = turns[min(first + ring, len(turns) - 1), entry]
                weights[first + ring, piece] += weight[ring, i] * (turn != 0)
                harmonics[first + ring, piece] += harmonic[ring, i] * turn
