"""Lines joined end to end, whatever features they were drawn as, and their run at any scale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import as_complex, expand_ranges

_PIECES = 2000  # into which lines are cut at least, so that the nearest can be looked up
_CHORDS = 8  # whose axes are averaged. Each reaches over two of the steps between them.


@dataclass(frozen=True, eq=False)
class Strokes:
    """Segments in order along each stroke: a line that goes straight on at every junction."""

    starts: np.ndarray
    spans: np.ndarray
    stroke: np.ndarray  # by segment, rising

    @classmethod
    def of(cls, paths: Sequence[np.ndarray]) -> Strokes:
        """The same in whatever order and sense the `paths` come, and wherever they are split."""
        places = [*map(as_complex, paths)]
        ends = np.concatenate([np.empty((0, 2)), *(np.c_[p[:-1], p[1:]] for p in places)])
        ends = np.sort(ends[np.isfinite(ends).all(axis=1) & (ends[:, 0] != ends[:, 1])])
        vertices, numbers = np.unique(ends, return_inverse=True)
        keys = np.unique(numbers.reshape(-1, 2) @ (len(vertices), 1))
        vertex = np.column_stack(np.divmod(keys, max(len(vertices), 1))).ravel()
        entered, stroke = _walked(_onward(vertex, vertices[vertex]))
        starts = vertices[vertex[entered]]
        return cls(starts, vertices[vertex[entered ^ 1]] - starts, stroke)

    def pieces(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The middles and spans of short ones, and how far along all the strokes each lies."""
        lengths = np.abs(self.spans)
        cuts = np.ceil(lengths / lengths.sum() * max(_PIECES, 4 * len(lengths))).astype(int)
        own, part = expand_ranges(np.zeros_like(cuts), cuts)
        share = (part + 0.5) / cuts[own]
        along = lengths.cumsum()[own] - (1 - share) * lengths[own]
        return self.starts[own] + self.spans[own] * share, (self.spans / cuts)[own], along

    def runs(self, along: np.ndarray, reach: float) -> np.ndarray:
        """Twice the direction, as a complex number, within `reach` of the places so far `along`.

        Chords ignore any wobble that is shorter than they are. Their mean axis, unlike one long
        chord, keeps to the nearer leg of a corner.
        """
        marks, walk = (np.r_[0, steps.cumsum()] for steps in (np.abs(self.spans), self.spans))
        own = self.stroke[marks.searchsorted(along) - 1]
        first, last = (marks[self.stroke.searchsorted(own, side)] for side in ("left", "right"))
        steps = np.linspace(-reach, reach, _CHORDS + 2)[:, None]
        places = np.interp((along + steps).clip(first, last), marks, walk)
        return ((places[2:] - places[:-2]) ** 2).sum(axis=0)


def _onward(vertex: np.ndarray, places: np.ndarray) -> np.ndarray:
    """For ends 2k and 2k + 1 of each segment k, the end that carries on from it, or -1.

    Two ends at a vertex are joined if each is the other's straightest way on.
    """
    ends, order = np.arange(len(vertex)), np.argsort(vertex, kind="stable")
    ways = places[ends ^ 1] - places
    end, other = expand_ranges(*(vertex[order].searchsorted(vertex, s) for s in ("left", "right")))
    other = order[other]
    turn = np.abs(np.angle(-ways[other] / ways[end]))
    best = other[np.lexsort((turn, end))[end.searchsorted(ends)]]
    return np.where((best != ends) & (best[best] == ends), best, -1)


def _walked(onward: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends by which segments are entered in turn, and the stroke of each. Loops come last."""
    following, done = onward.tolist(), [False] * (len(onward) // 2)
    entered, strokes = [], []
    for stroke, end in enumerate(np.argsort(onward >= 0, kind="stable").tolist()):
        while end >= 0 and not done[end // 2]:
            done[end // 2] = True
            entered.append(end)
            strokes.append(stroke)
            end = following[end ^ 1]
    return np.array(entered, np.intp), np.array(strokes, np.intp)
