"""Lanes across the rows: empty strips of even width that run right through a block."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from .levels import ALIKE
from .outline import is_real_edge
from .places import FEWEST, Places
from .rows import COST, STRAYS
from .stand import Stand

_TRIED = 4096  # curves through the longest empty stretches of two or three rows
_SAMPLED = 48  # rows, on which those are compared


@dataclass(frozen=True, eq=False)
class Lane:
    """By row, the distances along it between which nothing was planted."""

    starts: np.ndarray
    ends: np.ndarray


def find_lanes(stand: Stand, places: Places) -> list[Lane]:
    stretches, lanes = _Stretches(stand, places), list[Lane]()
    if len(stretches.rows) <= FEWEST:
        return lanes
    for degree in 1, 2:  # straight in the rows' own frame, and then bent
        while (lane := stretches.best_lane(degree)) is not None:
            lanes.append(lane)
    return lanes


class _Stretches:
    """From each plant to the next in its row."""

    def __init__(self, stand: Stand, places: Places) -> None:
        inner = np.diff(stand.row) == 0
        along, levels = places.along(stand.row, stand.place), stand.rows.levels.values
        self.row, self.starts, self.ends = stand.row[1:][inner], along[:-1][inner], along[1:][inner]
        self.steps = (self.ends - self.starts) / places.step[self.row]
        self.free, self.keys = self.steps > 1 + 2 * ALIKE, self.row + 1j * self.starts
        self.jumps = places.in_a_jump(self.row, stand.place[:-1][inner] + 1 / 2)
        self.rows = np.flatnonzero(np.bincount(self.row) >= FEWEST)
        self.across = (levels - levels.mean()) / (np.ptp(levels) or 1)
        self.step, self.alive = stand.step, stand.alive

    def best_lane(self, degree: int) -> Lane | None:
        """It takes its stretches, so that the next can be sought."""
        for shift in np.linspace(0, 1 / 3, 3):
            curve = self._best_curve(degree, shift)
            if curve is not None and (lane := self._lane_along(self._centred(curve))):
                return lane
        return None

    def _crossed(self, curves: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The stretch in which each curve meets each row, and whether it meets that row at all."""
        along = curves @ np.vander(self.across[rows], curves.shape[-1]).T
        found = (np.searchsorted(self.keys, rows + 1j * along) - 1).clip(0)
        within = (self.starts[found] < along) & (along < self.ends[found])
        return found, within & (self.row[found] == rows)

    def _best_curve(self, degree: int, shift: float) -> np.ndarray | None:
        shares = np.linspace(shift, 1 - shift, degree + 1)
        through = np.unique(self.rows[np.round(shares * (len(self.rows) - 1)).astype(int)])
        options = []
        for row in through:
            own = np.flatnonzero((self.row == row) & self.free)
            own = own[np.argsort(-self.steps[own])][: round(_TRIED ** (1 / (degree + 1)))]
            options.append((self.starts[own] + self.ends[own]) / 2)
        if len(through) <= degree or not all(map(len, options)):
            return None
        middles = np.array([*product(*options)])
        curves = middles @ np.linalg.inv(np.vander(self.across[through])).T
        found, meets = self._crossed(curves, self.rows[:: len(self.rows) // _SAMPLED + 1])
        worth = np.where(self.free[found], np.minimum(self.steps[found], 3), -3)
        return curves[(worth * meets).sum(axis=1).argmax()]

    def _centred(self, curve: np.ndarray) -> np.ndarray:
        """The shortest stretches show its middle best, since the others end in dead plants."""
        for _ in range(3):
            found, meets = self._crossed(curve, self.rows)
            own = found[meets & self.free[found]]
            if len(own) <= len(curve):
                break
            weights = 1 / (ALIKE + np.abs(self.steps[own] - np.quantile(self.steps[own], ALIKE)))
            terms = np.vander(self.across[self.row[own]], len(curve)) * weights[:, None]
            middles = weights * (self.starts[own] + self.ends[own]) / 2
            curve = np.linalg.lstsq(terms, middles, rcond=None)[0]
        return curve

    def _lane_along(self, curve: np.ndarray) -> Lane | None:
        found, meets = self._crossed(curve, self.rows)
        own, middles = found[meets], np.polyval(curve, self.across)
        if len(own) <= FEWEST or np.mean(self.free[own]) < 1 - 2 * STRAYS:
            return None
        own = own[self.free[own]]
        clear = np.array([middles[self.row[own]] - self.starts[own], self.ends[own]])
        clear[1] -= middles[self.row[own]]
        halves = np.quantile(clear, self.alive / 4, axis=1)
        # How often a line drawn at random would meet so long a stretch, or one that jumps.
        others = np.delete(self.steps, own)
        wide = others[others > halves.sum() / self.step - ALIKE]
        chance = (wide.sum() + 1) / (others.sum() + 1)
        gain = -len(own) * np.log(chance) + COST * self.jumps[own].sum()
        gain += (meets.sum() - len(own)) * np.log(STRAYS) - 2 * COST * len(curve)
        short = np.floor((clear - halves[:, None]) / self.step + ALIKE)
        if gain < 0 or not all(is_real_edge(each, self.alive) for each in short):
            return None
        self.free[own] = False
        slack = 2 * ALIKE * self.step
        return Lane(middles - halves[0] + slack, middles + halves[1] - slack)
