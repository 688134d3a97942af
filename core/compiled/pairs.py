"""Compiled counting of pairs by sector."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop

_BLOCK = 512
# Pairs this near a sector's edge, in degrees, or a distance class's, relatively, are settled in
# double precision. The single-precision angle is good to 5e-5 degrees.
_ANGLE_DOUBT = 2e-4
_CLASS_DOUBT = 1e-6
_FAST = {"contract", "arcp", "reassoc", "nsz"}
_f = np.float32


@compiled_loop(inline="always")
def _degrees(dx: np.float32, dy: np.float32) -> np.float32:
    """The axis of (dx, dy) in [0, 180], by Abramowitz and Stegun's polynomial 4.4.49."""
    t = (abs(dy) - abs(dx)) / (abs(dy) + abs(dx))
    s = t * t
    series = _f(0.0429096138) + s * (_f(-0.0161657367) + s * _f(0.0028662257))
    series = _f(-0.1420889944) + s * (_f(0.1065626393) + s * (_f(-0.07528964) + s * series))
    series = _f(1) + s * (_f(-0.3333314528) + s * (_f(0.1999355085) + s * series))
    angle = _f(45) + _f(180 / np.pi) * t * series
    return angle if (dx < 0) == (dy < 0) else _f(180) - angle


@compiled_loop(fastmath=_FAST)
def _offsets(values: np.ndarray, start: int, count: int, origin: float, out: np.ndarray) -> None:
    """Subtract in double precision, so that single precision is enough from here on."""
    for i in range(count):
        out[i] = values[np.uint64(start + i)] - origin


@compiled_loop(fastmath=_FAST)
def _sector_bins(
    dx: np.ndarray, dy: np.ndarray, count: int, sectors: int, bins: np.ndarray
) -> None:
    """Bin 0 for a doubtful pair, else 2 + its sector, where sector `sectors` is sector 0 again.

    The loop has no branches or scattered stores, so the compiler vectorises it.
    """
    per_degree = _f(sectors / 180)
    doubt = _f(0.5 - _ANGLE_DOUBT * sectors / 180)
    for i in range(count):
        position = _degrees(dx[i], dy[i]) * per_degree
        nearest = np.floor(position + _f(0.5))
        bins[i] = np.int32(nearest + _f(2) if abs(position - nearest) < doubt else _f(0))


@compiled_loop(fastmath=_FAST)
def _add_classes(
    dx: np.ndarray, dy: np.ndarray, count: int, limits: np.ndarray, stride: int, bins: np.ndarray
) -> None:
    """Move each pair's bin to its distance class, or to bin 1 if it is in none."""
    classes, low = _f(len(limits) - 1), _f(limits[0])
    # With no upper limit, the one class is everything beyond the lower one.
    width = low if np.isinf(limits[1]) else _f(limits[1] - limits[0])
    ceiling = _f(0.5) if np.isinf(limits[1]) else classes + _f(0.5)
    doubt, step = _f(0.5 - _CLASS_DOUBT * (classes + low / width)), _f(stride)
    for i in range(count):
        position = min((np.sqrt(dx[i] * dx[i] + dy[i] * dy[i]) - low) / width, ceiling)
        ring = np.floor(position)
        placed = _f(bins[i]) + ring * step if bins[i] else _f(0)
        placed = placed if (ring >= _f(0)) & (ring < classes) else _f(1)
        bins[i] = np.int32(placed if abs(position - ring - _f(0.5)) < doubt else _f(0))


@compiled_loop()
def _exact_bin(dx: float, dy: float, edges: np.ndarray, limits: np.ndarray) -> int:
    distance = np.sqrt(dx * dx + dy * dy)
    if not limits[0] < distance <= limits[-1]:
        return 1
    sector = np.searchsorted(edges, np.degrees(np.arctan2(dy, dx)) % 180, side="right")
    return 2 + sector + (np.searchsorted(limits, distance) - 1) * (len(edges) + 1)


@compiled_loop()
def count_pairs(
    foci: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    runs: np.ndarray,
    edges: np.ndarray,
    limits: np.ndarray,
) -> np.ndarray:
    """Counts by class, sector and focus. `runs[f]` lists the stretches of points to look at."""
    sectors, classes = len(edges), len(limits) - 1
    limited = limits[0] > 0 or not np.isinf(limits[-1])
    counts = np.empty((classes, sectors, len(foci)), np.int32)
    histogram = np.empty(2 + classes * (sectors + 1), np.int32)
    dx, dy, bins = np.empty(_BLOCK, _f), np.empty(_BLOCK, _f), np.empty(_BLOCK, np.int32)
    for f in range(len(foci)):
        fx, fy = foci[f, 0], foci[f, 1]
        histogram[:] = 0
        for r in range(runs.shape[1]):
            for start in range(runs[f, r, 0], runs[f, r, 1], _BLOCK):
                count = min(_BLOCK, runs[f, r, 1] - start)
                _offsets(x, start, count, fx, dx)
                _offsets(y, start, count, fy, dy)
                _sector_bins(dx, dy, count, sectors, bins)
                if limited:
                    _add_classes(dx, dy, count, limits, sectors + 1, bins)
                for i in range(count):
                    histogram[np.uint32(bins[i])] += 1
                i = 0
                while histogram[0]:
                    while bins[np.uint64(i)]:
                        i += 1
                    histogram[_exact_bin(x[start + i] - fx, y[start + i] - fy, edges, limits)] += 1
                    histogram[0] -= 1
                    i += 1
        for c in range(classes):
            first = 2 + c * (sectors + 1)
            histogram[first] += histogram[first + sectors]
            for k in range(sectors):
                counts[c, k, f] = histogram[first + k]
    return counts
