"""Compiled products of matrices, without BLAS, whose own threads would fight the replicates'."""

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


@compiled_loop(fastmath={"contract"})
def sparse_products(
    data: np.ndarray, columns: np.ndarray, starts: np.ndarray, vectors: np.ndarray
) -> np.ndarray:
    """Of compressed rows and the two columns of `vectors`, by column and row."""
    products, one = np.empty((2, len(starts) - 1)), np.uint64(1)
    for row in range(len(starts) - 1):
        a = b = next_a = next_b = 0.0  # two sums of each, so that neither waits for the last
        at, stop = np.uint64(starts[row]), np.uint64(starts[row + 1])
        while at + one < stop:
            first, second = np.uint32(columns[at]), np.uint32(columns[at + one])
            a, b = a + data[at] * vectors[first, 0], b + data[at] * vectors[first, 1]
            next_a += data[at + one] * vectors[second, 0]
            next_b += data[at + one] * vectors[second, 1]
            at += one + one
        if at < stop:
            a, b = a + data[at] * vectors[columns[at], 0], b + data[at] * vectors[columns[at], 1]
        products[0, row], products[1, row] = a + next_a, b + next_b
    return products
