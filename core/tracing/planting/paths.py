"""The rows as lines on the ground, with a distance along them that starts abreast in all."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import as_pairs
from .rows import Rows


@dataclass(frozen=True, eq=False)
class Paths:
    vertices: np.ndarray  # by row, evenly spaced
    stride: float
    starts: np.ndarray  # the distance along each row at its first vertex
    open: np.ndarray  # which vertices come before a row has closed on itself

    @classmethod
    def of(cls, rows: Rows) -> Paths:
        stride = min(rows.shape.stride, rows.size)
        middles, along = _abreast(rows)
        (back, before), (on, after) = (_walk(rows, middles, way * stride) for way in (-1, 1))
        vertices, open = np.vstack([back[:0:-1], on]).T, np.vstack([before[:0:-1], after]).T
        return cls(vertices, stride, along - stride * (len(back) - 1), open)

    def at(self, row: np.ndarray, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places, and the way of the rows there. A row runs straight on beyond its vertices."""
        strides = (along - self.starts[row]) / self.stride
        before = np.floor(strides).clip(0, self.vertices.shape[1] - 2).astype(np.intp)
        piece = self.vertices[row, before + 1] - self.vertices[row, before]
        return self.vertices[row, before] + (strides - before) * piece, piece / np.abs(piece)

    def along(self, row: np.ndarray, places: np.ndarray) -> np.ndarray:
        """How far along its `row` each of the `places` is."""
        rows, columns = np.nonzero(self.open)
        apart = self.stride * self.vertices.shape[1]  # so that no other row's vertex is nearer
        tree = cKDTree(np.c_[as_pairs(self.vertices[self.open]), rows * apart], balanced_tree=False)
        nearest = columns[tree.query(np.c_[as_pairs(places), row * apart])[1]]
        along = self.starts[row] + self.stride * nearest
        for _ in range(2):  # the second finds the right side of a vertex
            feet, ways = self.at(row, along)
            along = along + ((places - feet) / ways).real
        return along


def _abreast(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """A place on each row, from the middle of the block outwards, and its distance along."""
    row, places, levels = rows.offsets.row, rows.places, rows.levels.values
    order = np.argsort(row, kind="stable")
    members = np.split(places[order], np.searchsorted(row[order], np.arange(1, len(levels))))
    central = int(np.abs(places - places.mean()).argmin())
    middles, along = np.full(len(levels), places[central]), np.zeros(len(levels))
    first = int(row[central])
    onwards = [(each, max(each - 1, first)) for each in range(first, len(levels))]
    for each, last in onwards + [(each, each + 1) for each in reversed(range(first))]:
        own = members[each] if len(members[each]) else middles[[last]]
        place, way = rows.shape.onto(own[[np.abs(own - middles[last]).argmin()]], levels[[each]])
        middles[each] = place[0]
        along[each] = along[last] + ((place - middles[last]) / way).real[0]
    return middles, along


def _walk(rows: Rows, tips: np.ndarray, stride: float) -> tuple[np.ndarray, np.ndarray]:
    """Along every row at once, until each has left the block or has turned right round."""
    shape, levels = rows.shape, rows.levels.values
    corners = as_pairs(rows.places / shape.way)
    low, high = corners.min(axis=0) - abs(stride), corners.max(axis=0) + abs(stride)
    way, turned = shape.onto(tips, levels)[1], np.zeros(len(tips))
    vertices, open = [tips], [np.ones(len(tips), bool)]
    for _ in range(int(2 * np.sum(high - low) / abs(stride))):
        ahead, onward = shape.onto(tips + stride * way, levels)
        tips = tips + abs(stride) * (ahead - tips) / np.abs(ahead - tips)
        way, turned = onward, turned + np.angle(onward / way)
        vertices.append(tips)
        open.append(open[-1] & (np.abs(turned) < np.pi))
        own = as_pairs(tips / shape.way)
        if not (open[-1] & ((own > low) & (own < high)).all(axis=1)).any():
            break
    return np.array(vertices), np.array(open)
