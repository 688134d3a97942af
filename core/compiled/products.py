"""Compiled products of matrices, without BLAS's own threads, which would fight the replicates'."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop


@compiled_loop(fastmath={"contract", "reassoc", "nsz"})
def _nine_sums(
    a0: np.ndarray, a1: np.ndarray, a2: np.ndarray, b0: np.ndarray, b1: np.ndarray, b2: np.ndarray
) -> tuple[float, ...]:
    """It stands alone because the compiler does not vectorise it inside other loops."""
    s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = 0.0
    for f in range(len(a0)):
        s00, s01, s02 = s00 + a0[f] * b0[f], s01 + a0[f] * b1[f], s02 + a0[f] * b2[f]
        s10, s11, s12 = s10 + a1[f] * b0[f], s11 + a1[f] * b1[f], s12 + a1[f] * b2[f]
        s20, s21, s22 = s20 + a2[f] * b0[f], s21 + a2[f] * b1[f], s22 + a2[f] * b2[f]
    return s00, s01, s02, s10, s11, s12, s20, s21, s22


@compiled_loop()
def summed_products(y: np.ndarray) -> np.ndarray:
    """``y @ y.T``, three rows by three at a time so that the sums stay in registers."""
    n = len(y)
    total = np.empty((n, n))
    for i in range(0, n, 3):
        i1, i2 = min(i + 1, n - 1), min(i + 2, n - 1)
        for j in range(i, n, 3):
            j1, j2 = min(j + 1, n - 1), min(j + 2, n - 1)
            sums = _nine_sums(y[i], y[i1], y[i2], y[j], y[j1], y[j2])
            total[i, j], total[i, j1], total[i, j2] = sums[:3]
            total[i1, j], total[i1, j1], total[i1, j2] = sums[3:6]
            total[i2, j], total[i2, j1], total[i2, j2] = sums[6:]
    for i in range(n):
        for j in range(i):
            total[i, j] = total[j, i]
    return total


@compiled_loop()
def times(rows: np.ndarray, matrix: np.ndarray, block: int) -> np.ndarray:
    """``rows @ matrix`` by scipy's BLAS, in blocks of rows that are too small to start threads."""
    out = np.empty((len(rows), matrix.shape[1]), rows.dtype)
    for start in range(0, len(rows), block):
        np.dot(rows[start : start + block], matrix, out[start : start + block])
    return out


@compiled_loop(fastmath={"reassoc", "nsz"})
def _divided(
    counts: np.ndarray, areas: np.ndarray, least: float, values: np.ndarray
) -> tuple[float, ...]:
    y = weight = count = area = unseen = 0.0
    for f in range(len(areas)):
        inverse = 1 / areas[f]
        values[f] = counts[f] * inverse
        y, weight, count, area = y + values[f], weight + inverse, count + counts[f], area + areas[f]
        unseen += areas[f] <= least
    return y, weight, count, area, unseen


@compiled_loop()
def density_sums(
    counts: np.ndarray, areas: np.ndarray, least: float
) -> tuple[np.ndarray, np.ndarray]:
    """y y^T, and by sector the sums of y, 1 / area, counts, areas, and areas of at most `least`."""
    values, sums = np.empty(areas.shape), np.empty((5, len(areas)))
    for k in range(len(areas)):
        sums[:, k] = _divided(counts[k], areas[k], least, values[k])
    return summed_products(values), sums


@compiled_loop(fastmath={"contract"})
def _two_products(data: np.ndarray, columns: np.ndarray, vectors: np.ndarray) -> tuple[float, ...]:
    a = b = 0.0
    for at in range(len(data)):
        place = np.uint64(2) * np.uint32(columns[at])
        a, b = a + data[at] * vectors[place], b + data[at] * vectors[place + np.uint64(1)]
    return a, b


@compiled_loop(fastmath={"contract"})
def _eight_products(
    data: np.ndarray, columns: np.ndarray, vectors: np.ndarray, sums: np.ndarray
) -> None:
    a = b = c = d = e = f = g = h = 0.0
    for at in range(len(data)):
        w, i = data[at], 8 * np.int64(np.uint32(columns[at]))
        a, b, c = a + w * vectors[i], b + w * vectors[i + 1], c + w * vectors[i + 2]
        d, e, f = d + w * vectors[i + 3], e + w * vectors[i + 4], f + w * vectors[i + 5]
        g, h = g + w * vectors[i + 6], h + w * vectors[i + 7]
    sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7] = a, b, c, d, e, f, g, h


@compiled_loop()
def with_mirror_images(
    data: np.ndarray, columns: np.ndarray, starts: np.ndarray, grids: np.ndarray
) -> np.ndarray:
    """Compressed rows times each flat grid, and then times each with its rows in negative order.

    Four grids are taken at a time, so that the matrix is read less often.
    """
    products, first = np.empty((2, len(grids), len(starts) - 1)), 0
    while first < len(grids):
        count = 4 if first + 4 <= len(grids) else 1
        lanes, sums = np.empty((*grids.shape[1:], 2 * count)), np.empty(2 * count)
        for y in range(grids.shape[1]):
            for k in range(count):
                own, mirrored = grids[first + k, y], grids[first + k, -y]
                for x in range(len(own)):
                    lanes[y, x, k], lanes[y, x, count + k] = own[x], mirrored[x]
        vectors = lanes.ravel()
        for row in range(len(starts) - 1):
            low, high = starts[row], starts[row + 1]
            if count == 1:
                sums[0], sums[1] = _two_products(data[low:high], columns[low:high], vectors)
            else:
                _eight_products(data[low:high], columns[low:high], vectors, sums)
            for k in range(count):
                products[0, first + k, row], products[1, first + k, row] = sums[k], sums[count + k]
        first += count
    return products
