"""Lanes across the rows: empty strips of even width that run right through a block."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from .levels import ALIKE
from .outline import Deaths, Ends
from .places import FEWEST, Places
from .rows import COST, STRAYS
from .stand import Stand

_TRIED = 4096  # curves through the longest empty stretches of two or three rows


@dataclass(frozen=True, eq=False)
class Lane:
    """By row, the distances along it between which nothing was planted."""

    starts: np.ndarray
    ends: np.ndarray


def find_lanes(stand: Stand, places: Places, deaths: Deaths) -> list[Lane]:
    stretches, lanes = _Stretches(stand, places, deaths), list[Lane]()
    if len(stretches.rows) <= FEWEST:
        return lanes
    for degree in 1, 2:  # straight in the rows' own frame, and then bent
        while (lane := stretches.best_lane(degree)) is not None:
            lanes.append(lane)
    return lanes


class _Stretches:
    """From each plant to the next in its row."""

    def __init__(self, stand: Stand, places: Places, deaths: Deaths) -> None:
        inner = np.diff(stand.row) == 0
        along, levels = places.along(stand.row, stand.place), stand.rows.levels.values
        self.row, self.starts, self.ends = stand.row[1:][inner], along[:-1][inner], along[1:][inner]
        self.steps = (self.ends - self.starts) / places.step[self.row]
        self.free, self.keys = self.steps > 1 + 2 * ALIKE, self.row + 1j * self.starts
        self.jumps = places.in_a_jump(self.row, stand.place[:-1][inner] + 1 / 2)
        self.rows = np.flatnonzero(np.bincount(self.row) >= FEWEST)
        self.across = (levels - levels.mean()) / (np.ptp(levels) or 1)
        self.step, self.alive, self.deaths = stand.step, stand.alive, deaths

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
        found, meets = self._crossed(curves, self.rows)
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
        # Only a stretch that fits it speaks for it. A longer one may be a dead patch.
        excess = self.steps - halves.sum() / self.step
        fits, others = (excess > -ALIKE) & (excess < 2), np.delete(self.steps, own)
        chance = (others @ np.delete(fits, own) + 1) / (others.sum() + 1)
        gain = -fits[own].sum() * np.log(chance) + COST * self.jumps[own].sum()
        gain += (meets.sum() - np.sum(excess[own] > -ALIKE)) * np.log(STRAYS)
        gain -= 2 * COST * (len(curve) + 1)
        across, steps = self.across[self.row[own]], np.full(len(own), self.step)
        edges = (Ends(across, -each, steps).fitted(self.deaths, corners=False) for each in clear)
        if gain + min(own_gain for _, own_gain in edges) < 0:
            return None
        self.free[own] = False
        slack = 2 * ALIKE * self.step
        return Lane(middles - halves[0] + slack, middles + halves[1] - slack)
