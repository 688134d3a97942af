"""Compiled pairs by distance, and the parts of circles that a boundary cuts off."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop


@compiled_loop()
def tally(
    foci: np.ndarray,
    selves: np.ndarray,
    others: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    step: float,
    slack: float,
    sectors: np.ndarray,
    table: np.ndarray,
) -> None:
    """See `core.ripley.counting`."""
    cos, sin, edge = sectors
    rings, per_step, has_sectors = table.shape[1], 1 / step, table.shape[2] > 2
    for f in range(len(foci)):
        x, y, weight, own = foci[f, 0], foci[f, 1], foci[f, 2], table[min(f, len(table) - 1)]
        for run in range(starts.shape[1]):
            for j in range(np.uint64(starts[f, run]), np.uint64(stops[f, run])):
                dx, dy = others[j, 0] - x, others[j, 1] - y
                distance = np.sqrt(dx * dx + dy * dy)
                ring = int(distance * per_step - slack)
                if ring >= rings or j == selves[f]:
                    continue
                both, place = weight * others[j, 2], np.uint64(ring)
                own[place, 0] += both
                own[place, 1] += both * distance
                if has_sectors:
                    own[place, 2] += both * (abs(dx * cos + dy * sin) > edge * distance)
                    own[place, 3] += both * (abs(dy * cos - dx * sin) > edge * distance)


@compiled_loop()
def lost_angles(
    centres: np.ndarray,
    radii: np.ndarray,
    step: float,
    edges: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
) -> np.ndarray:
    """See `core.ripley.circles`. An edge is its start, its direction and its length."""
    rings = radii.shape[1]
    lost, all_of_it = np.zeros(radii.shape), np.empty(rings + 1)
    for c in range(len(centres)):
        all_of_it[:] = 0.0
        for run in range(starts.shape[1]):
            for e in range(starts[c, run], stops[c, run]):
                x, y = edges[e, 0] - centres[c, 0], edges[e, 1] - centres[c, 1]
                aside, first = x * edges[e, 3] - y * edges[e, 2], x * edges[e, 2] + y * edges[e, 3]
                sign, aside, last = np.sign(aside), abs(aside), first + edges[e, 4]
                touched = int(np.sqrt(aside**2 + min(max(0.0, first), last) ** 2) / step)
                if touched >= rings:
                    continue
                whole = min(int(np.sqrt(aside**2 + max(-first, last) ** 2) / step + 1), rings)
                first, last = np.arctan2(first, aside), np.arctan2(last, aside)
                all_of_it[whole] += sign * (last - first)
                for ring in range(touched, whole):
                    if aside < radii[c, ring]:
                        half = np.arccos(aside / radii[c, ring])
                        lost[c, ring] += sign * max(min(last, half) - max(first, -half), 0.0)
        running = 0.0
        for ring in range(rings):
            running += all_of_it[ring]
            lost[c, ring] += running
    return lost
