"""Compiled look-ups in a study area's table of crossings; see `core.area.crossings`."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop

_FEW_CROSSINGS = 16  # in one direction, up to which trying each is quicker than looking one up


@compiled_loop(inline="always")
def _band(cuts: np.ndarray, offset: float) -> int:
    """The last cut at or below `offset`, found without branches."""
    low, length = np.uint64(0), np.uint64(len(cuts))
    while length > np.uint64(1):
        half = length >> np.uint64(1)
        low += half * np.uint64(cuts[low + half] <= offset)
        length -= half
    return low  # type: ignore[return-value]


@compiled_loop()
def _add_crossing(
    u: np.ndarray, v: np.ndarray, low: float, high: float, edge: np.ndarray, areas: np.ndarray
) -> None:
    """For the foci whose offsets are from `low` to `high`. With no branches, it is vectorised."""
    v0, u0, slope, sign = edge[0], edge[2], edge[3], edge[4]
    for f in range(len(u)):
        t = u0 + (v[f] - v0) * slope - u[f]
        areas[f] += sign * t * abs(t) if (low <= v[f]) & (v[f] < high) else 0.0


@compiled_loop()
def sector_areas(
    x: np.ndarray,
    y: np.ndarray,
    limits: np.ndarray,
    edges: np.ndarray,
    axes: np.ndarray,
    cuts: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
) -> np.ndarray:
    """Sum of t_out^2 - t_in^2, by distance class, direction and focus."""
    classes = len(limits) - 1
    unlimited = classes == 1 and limits[0] == 0 and np.isinf(limits[1])
    areas = np.zeros((classes, len(axes), len(x)))
    turned, own = np.empty((len(edges), 5)), np.empty(classes)
    for d in range(len(axes)):
        cos, sin = axes[d]
        for e in range(len(edges)):
            x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
            v0, v1 = cos * y0 - sin * x0, cos * y1 - sin * x1
            turned[e, 0], turned[e, 1] = v0, v1
            turned[e, 2] = cos * x0 + sin * y0
            turned[e, 3] = (cos * (x1 - x0) + sin * (y1 - y0)) / (v1 - v0)
            turned[e, 4] = 1.0 if v1 > v0 else -1.0
        row_cuts, row_starts = cuts[d], starts[d]
        if unlimited and row_starts[-1] - row_starts[0] <= _FEW_CROSSINGS:
            along, across = cos * x + sin * y, cos * y - sin * x
            for b in range(len(row_cuts)):
                top = row_cuts[b + 1] if b + 1 < len(row_cuts) else np.inf
                for edge in members[row_starts[b] : row_starts[b + 1]]:
                    line = turned[edge]
                    low = max(min(line[0], line[1]), row_cuts[b])
                    high = min(max(line[0], line[1]), top)
                    _add_crossing(along, across, low, high, line, areas[0, d])
            continue
        for f in range(len(x)):
            u, v = cos * x[f] + sin * y[f], cos * y[f] - sin * x[f]
            band = _band(row_cuts, v)
            own[:] = 0.0
            for m in range(row_starts[band], row_starts[band + np.uint64(1)]):
                e = members[np.uint64(m)]
                if (turned[e, 0] <= v) == (turned[e, 1] <= v):
                    continue
                t = turned[e, 2] + (v - turned[e, 0]) * turned[e, 3] - u
                if unlimited:
                    own[0] += turned[e, 4] * t * abs(t)
                    continue
                sign = turned[e, 4] if t > 0 else -turned[e, 4]
                for c in range(classes):
                    reach = min(max(abs(t), limits[c]), limits[c + 1])
                    own[c] += sign * (reach * reach - limits[c] * limits[c])
            for c in range(classes):
                areas[c, d, f] = own[c]
    return areas


@compiled_loop()
def ring_harmonics(
    x: np.ndarray,
    y: np.ndarray,
    limits: np.ndarray,
    weights: np.ndarray,
    edges: np.ndarray,
    axes: np.ndarray,
    cuts: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
) -> np.ndarray:
    """By ring and focus: the mean of exp(2 i theta) over its ground. The `limits` are squared."""
    rings, classes = len(limits), len(weights)
    ground, means = np.zeros((rings, len(x))), np.zeros((rings, len(x)), np.complex128)
    whole = np.zeros(rings)
    for r in range(rings):
        for c in range(classes):
            whole[r] += weights[c] * (limits[r, c + 1] - limits[r, c])
    for d in range(len(axes)):
        cos, sin = axes[d, 0], axes[d, 1]
        row_cuts, row_starts = cuts[d], starts[d]
        for f in range(len(x)):
            u, v = cos * x[f] + sin * y[f], cos * y[f] - sin * x[f]
            band = _band(row_cuts, v)
            for m in range(row_starts[band], row_starts[band + np.uint64(1)]):
                e = members[np.uint64(m)]
                x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
                v0, v1 = cos * y0 - sin * x0, cos * y1 - sin * x1
                if (v0 <= v) == (v1 <= v):
                    continue
                slope = (cos * (x1 - x0) + sin * (y1 - y0)) / (v1 - v0)
                t = cos * x0 + sin * y0 + (v - v0) * slope - u
                sign = 2.0 * ((v1 > v0) == (t > 0)) - 1
                for r in range(rings):
                    area = whole[r]
                    if t * t < limits[r, classes]:
                        area = 0.0
                        for c in range(classes):
                            reach = min(max(t * t, limits[r, c]), limits[r, c + 1])
                            area += weights[c] * (reach - limits[r, c])
                    area *= sign
                    ground[r, f] += area
                    means[r, f] += complex(area * (cos * cos - sin * sin), area * 2 * cos * sin)
    for r in range(rings):
        for f in range(len(x)):
            means[r, f] *= 1 / ground[r, f] if ground[r, f] > 0 else 0.0
    return means


@compiled_loop()
def inside(
    x: np.ndarray,
    y: np.ndarray,
    edges: np.ndarray,
    cuts: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
) -> np.ndarray:
    """Whether the eastward ray from each point crosses the boundary an odd number of times."""
    odd = np.zeros(len(x), np.bool_)
    for p in range(len(x)):
        band = _band(cuts, y[p])
        for m in range(starts[band], starts[band + np.uint64(1)]):
            e = members[m]
            x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
            if (y0 <= y[p]) != (y1 <= y[p]):
                odd[p] ^= x0 + (y[p] - y0) * ((x1 - x0) / (y1 - y0)) - x[p] > 0
    return odd
