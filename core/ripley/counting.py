"""Ripley's K, ring by ring: pairs of points by their distance, with the edges allowed for."""

from __future__ import annotations

import numpy as np

from .. import compiled
from ..area import StudyArea
from ..arrays import expand_ranges, unit_vectors
from ..progress import Progress, silent
from .baselines import SECTOR, evenness, sector_shares
from .circles import Circles
from .strips import Strips

_SLACK = 1e-6  # of a step: a pair that is as far apart as a ring's outer limit is in that ring
_FOCI, _CUT_FOCI = 2**14, 2**9  # taken at once, and of those with a row each
_CHUNK = 2**15  # pairs that NumPy takes at once


class Counter:
    """For so many `rings` of one `step`, and for any sectors along and across a `direction`.

    No point counts for more than the `heaviest` weight.
    """

    def __init__(
        self,
        area: StudyArea,
        step: float,
        rings: int,
        direction: float | None = None,
        heaviest: float = np.inf,
    ) -> None:
        self.area, self.step, self.rings, self.direction = area, step, rings, direction
        self.heaviest = heaviest
        self.distances = step * np.arange(1, rings + 1)
        self.circles = Circles(area, step * rings)
        self._sectors = np.r_[unit_vectors(direction or 0), np.cos(np.radians(SECTOR / 2))]
        self._baseline = evenness(area, self.distances, heaviest) * sector_shares(
            area, self.distances, direction
        )

    def increments(
        self, foci: np.ndarray, others: np.ndarray | None = None, progress: Progress = silent
    ) -> np.ndarray:
        """What each ring adds to K: a row for all directions, and one for each sector.

        Points are rows of x, y and a weight. With no `others`, the foci are paired with each other.
        """
        most = np.inf, np.inf, self.heaviest
        foci, others = np.minimum(foci, most), None if others is None else np.minimum(others, most)
        index = Strips((foci if others is None else others)[:, :2], self.distances[-1])
        if others is None:
            foci = others = foci[index.order]
            selves, pairs = np.arange(len(foci)), foci[:, 2].sum() ** 2 - np.sum(foci[:, 2] ** 2)
        else:
            foci, others = foci[np.argsort(index.keys_of(foci[:, :2]))], others[index.order]
            selves, pairs = np.full(len(foci), -1), foci[:, 2].sum() * others[:, 2].sum()
        sums = np.zeros((self.rings, 2 if self.direction is None else 4))
        for start in range(0, len(foci), _FOCI):
            some = np.arange(start, min(start + _FOCI, len(foci)))
            is_cut = self.circles.may_be_cut(foci[some, :2])
            whole, cut = some[~is_cut], some[is_cut]
            sums += self._tally(foci[whole], selves[whole], others, index, 1)[0]
            for own in np.split(cut, range(_CUT_FOCI, len(cut), _CUT_FOCI))[: len(cut)]:
                progress(own[0] / len(foci))
                table = self._tally(foci[own], selves[own], others, index, len(own))
                sums += np.einsum("frk,fr->rk", table, 1 / self._inside(foci[own, :2], table))
            progress(some[-1] / len(foci))
        return np.delete(sums.T, 1, axis=0) * self.area.area / pairs / self._baseline

    def _inside(self, centres: np.ndarray, table: np.ndarray) -> np.ndarray:
        """The pairs of one focus in one ring are corrected together, at their mean distance."""
        radii = table[..., 1] / (table[..., 0] + 1e-300) + self.step * _SLACK**2
        return self.circles.inside(centres, radii, self.step)

    def _tally(
        self, foci: np.ndarray, selves: np.ndarray, others: np.ndarray, index: Strips, rows: int
    ) -> np.ndarray:
        """By focus and ring: the pairs' weights, their distances, and the weights in each sector.

        `selves` are the foci's own rows in `others`. With one of `rows`, all the foci share it.
        """
        starts, stops = index.runs(foci[:, :2])
        table = np.zeros((rows, self.rings, 2 if self.direction is None else 4))
        if loops := compiled.load("circles"):
            loops.tally(
                foci, selves, others, starts, stops, self.step, _SLACK, self._sectors, table
            )
            return table
        (cos, sin, edge), counts = self._sectors, (stops - starts).sum(axis=1)
        ends = np.flatnonzero(np.diff(np.cumsum(counts) // _CHUNK)) + 1
        for own in map(slice, np.r_[0, ends], np.r_[ends, len(foci)]):
            j = expand_ranges(starts[own].ravel(), stops[own].ravel())[1]
            dx, dy, both = others.take(j, axis=0).T
            x, y, weight, itself, row = (
                np.repeat(each, counts[own])
                for each in (*foci[own].T, selves[own], np.arange(len(counts[own])) * (rows > 1))
            )
            dx, dy, both = dx - x, dy - y, both * weight * (j != itself)
            distance = np.sqrt(dx * dx + dy * dy)
            ring = np.minimum((distance * (1 / self.step) - _SLACK).astype(int), self.rings)
            shares = [1, distance]
            if self.direction is not None:
                turned = dx * cos + dy * sin, dy * cos - dx * sin
                shares += [np.abs(each) > edge * distance for each in turned]
            part, cell = table[own] if rows > 1 else table, row * (self.rings + 1) + ring
            for column, share in enumerate(shares):
                found = np.bincount(cell, both * share, len(part) * (self.rings + 1))
                part[..., column] += found.reshape(len(part), -1)[:, :-1]
        return table
