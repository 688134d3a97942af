"""Small array idioms that several methods share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from . import compiled

_BLOCK = 64  # rows


def expand_ranges(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every integer of every ``range(start, stop)``, after the index of the range it is from."""
    lengths = np.maximum(stops - starts, 0)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(lengths) + lengths)[owner]


def numbered(labels: Sequence[str] | np.ndarray) -> tuple[list[str], np.ndarray]:
    """The distinct labels, sorted, and each one's place among them.

    An array of text would give every label the room of the longest.

    >>> names, places = numbered(["oak", "ash", "oak"])
    >>> names, places.tolist()
    (['ash', 'oak'], [1, 0, 1])
    """
    names = sorted(set(map(str, labels)))
    places = {name: place for place, name in enumerate(names)}
    return names, np.fromiter((places[str(label)] for label in labels), np.intp, len(labels))


def unit_vectors(degrees: np.ndarray | float) -> np.ndarray:
    """(cos, sin) of each angle, exact along the axes."""
    radians = np.radians(degrees)
    vectors = np.stack([np.cos(radians), np.sin(radians)], axis=-1)
    return np.where(np.abs(vectors) < 1e-15, 0.0, vectors)


def canonical_order(points: np.ndarray) -> np.ndarray:
    """The order, by x and then y, that makes a result independent of the order of features."""
    return np.lexsort((points[:, 1], points[:, 0]))


def median(values: np.ndarray) -> float:
    """``np.median`` of finite values, which is slow to call."""
    middle = [(values.size - 1) // 2, values.size // 2]
    low, high = np.partition(values, middle, axis=None)[middle].tolist()
    return (low + high) / 2


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """``a @ b`` for a matrix `a`, without BLAS, whose own threads would fight the replicates'."""
    return np.einsum("ij,j...->i...", a, b)


def times(rows: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """``rows @ matrix``, in blocks so small that BLAS starts no threads to fight the replicates."""
    flat, matrix = rows.reshape(-1, len(matrix)), matrix.astype(rows.dtype, copy=False)
    if len(flat) <= _BLOCK:
        return (flat @ matrix).reshape(*rows.shape[:-1], matrix.shape[1])
    # Within QGIS on Linux, NumPy finds GSL's BLAS before its own, and that is ten times slower.
    if loops := compiled.load("products"):
        out = loops.times(np.ascontiguousarray(flat), np.ascontiguousarray(matrix), _BLOCK)
        return out.reshape(*rows.shape[:-1], matrix.shape[1])
    out, few = np.empty((len(flat), matrix.shape[1]), rows.dtype), len(flat) % _BLOCK
    np.matmul(flat[:few], matrix, out[:few])
    blocks, products = (each[few:].reshape(-1, _BLOCK, each.shape[1]) for each in (flat, out))
    np.matmul(blocks, matrix, products)
    return out.reshape(*rows.shape[:-1], matrix.shape[1])


def overlaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The summed product of each table of `first` with each of the real `second`, without BLAS."""
    if np.iscomplexobj(first):
        return overlaps(first.real.copy(), second) + 1j * overlaps(first.imag.copy(), second)
    return np.einsum("ik,jk->ij", first.reshape(len(first), -1), second.reshape(len(second), -1))


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """top / bottom, and 0 where bottom is not positive."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom > 0)


def shares(values: np.ndarray) -> np.ndarray:
    """Of their total along the last axis."""
    return ratio(values, values.sum(axis=-1, keepdims=True))


def summed(groups: np.ndarray, values: np.ndarray, count: int = 0) -> np.ndarray:
    """``np.bincount`` for complex `values`."""
    return np.bincount(groups, values.real, count) + 1j * np.bincount(groups, values.imag, count)


def as_complex(points: np.ndarray) -> np.ndarray:
    """x + iy, for an array that ends in x and y."""
    return points[..., 0] + 1j * points[..., 1]


def as_pairs(places: np.ndarray) -> np.ndarray:
    """The reverse of `as_complex`."""
    return np.stack([places.real, places.imag], axis=-1)


def best_runs(gains: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Along the last axis: the first and last of the run that gains most, and how much that is.

    A run costs the difference between the `costs` at its ends.

    >>> [int(each) for each in best_runs(np.array([1, 5, 0, 4, 2]), np.array([0, 3, 4, 5, 9]))]
    [1, 3, 7]
    """
    after = gains.cumsum(axis=-1) - costs
    before = after - gains
    totals = after - np.minimum.accumulate(before, axis=-1)
    last = totals.argmax(axis=-1)
    first = np.where(np.arange(gains.shape[-1]) <= last[..., None], before, np.inf).argmin(axis=-1)
    return first, last, totals.max(axis=-1)


class Finder:
    def __init__(self, places: np.ndarray) -> None:
        from scipy.spatial import cKDTree

        self.places, self.tree = places, cKDTree(as_pairs(places), compact_nodes=False)

    def nearest(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far from each of `places` the nearest point is, and which it is."""
        return self.tree.query(as_pairs(places))

    def several(self, places: np.ndarray, count: int) -> np.ndarray:
        """The `count` nearest, or all if there are fewer, along a new last axis."""
        return self.tree.query(as_pairs(places), range(1, min(count, len(self.places)) + 1))[1]


def facing(steps: np.ndarray, others: np.ndarray) -> np.ndarray:
    """`steps`, each reversed if it points away from its fellow among `others`."""
    return np.where((steps * np.conj(others)).real < 0, -steps, steps)
