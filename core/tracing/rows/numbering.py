"""Putting the rows of one block in order across it, however they curve."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from ...arrays import Finder

_SAMPLES = np.linspace(0.1, 0.9, 5)  # the shares of a row's length at which it looks sideways
_SIDEWAYS = 1j * np.outer(1.5 ** np.arange(10), (1, -1)).ravel()  # in steps


def arrange(paths: Sequence[np.ndarray], way: complex) -> tuple[np.ndarray, np.ndarray, float]:
    """The order of the rows from left to right, which to reverse, and their usual spacing.

    Each path has a vertex at every step. They are turned to run the same `way`.
    """
    count = len(paths)
    row, other, offset, agree = _side_by_side(paths)
    nearest = np.full(count, np.inf)
    np.minimum.at(nearest, row, np.abs(offset))
    spacing = float(np.median(nearest[np.isfinite(nearest)])) if len(row) else np.nan
    # Each link is known from both its rows.
    links = {(b, a): (-d * s, s) for a, b, d, s in zip(row, other, offset, agree)}
    links.update({(a, b): (d, s) for a, b, d, s in zip(row, other, offset, agree)})
    tree = minimum_spanning_tree(csr_matrix((np.abs(offset), (row, other)), (count, count)))
    piece = connected_components(tree, directed=False)[1]
    chords = np.array([path[-1] - path[0] for path in paths]) / way
    across = -(np.array([path.mean() for path in paths]) / way).imag
    sign, sizes = np.where(chords.real < 0, -1, 1), np.bincount(piece)
    by_length = np.argsort(-np.abs(chords.real), kind="stable")
    roots = by_length[np.unique(piece[by_length], return_index=True)[1]]
    for root in roots[sizes > 1]:
        walk, before = breadth_first_order(tree, root, directed=False)
        for new, old in zip(walk[1:], before[walk[1:]]):
            to_the_right, same = links[old, new]
            across[new], sign[new] = across[old] + sign[old] * to_the_right, sign[old] * same
    return np.argsort(across, kind="stable"), sign < 0, spacing


def _side_by_side(paths: Sequence[np.ndarray]) -> tuple[np.ndarray, ...]:
    """Pairs of rows, how far to the right the second lies, and 1 or -1 if they run the same way."""
    sizes = np.array([len(path) for path in paths])
    places, steps = np.concatenate(paths), np.concatenate([np.gradient(path) for path in paths])
    row = np.repeat(np.arange(len(paths)), sizes)
    own = ((sizes.cumsum() - sizes)[:, None] + (sizes[:, None] * _SAMPLES).astype(int)).ravel()
    other = Finder(places).nearest(places[own, None] + steps[own, None] * _SIDEWAYS)[1].ravel()
    own = np.repeat(own, len(_SIDEWAYS))
    offset = (places[other] - places[own]) / steps[own]
    beside = (row[own] != row[other]) & (np.abs(offset.real) < np.minimum(np.abs(offset.imag), 1))
    own, other, offset = own[beside], other[beside], offset[beside]
    right = -offset.imag * np.abs(steps[own])
    keys = row[own] * len(paths) + row[other]
    _, pair, counts = np.unique(keys, return_inverse=True, return_counts=True)
    middle = np.lexsort((right, pair))[counts.cumsum() - (counts + 1) // 2]
    agree = np.sign((steps[own] * steps[other].conj()).real).astype(int)
    return row[own][middle], row[other][middle], right[middle], agree[middle]
