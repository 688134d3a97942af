"""How far the rows were planted, beyond their last living plants.

A row that stops short of an edge has a dead end only if that edge is real, which it is if about as
many rows reach it as would survive there.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtr

from .places import FEWEST
from .rows import STRAYS

SLACK = 0.01  # steps, by which a fitted place may lie beyond an edge that it is on
RARE = 0.01  # the chance of a run of deaths that is too long to be chance
REACHING = 0.6  # of the rows that would reach a real edge, if deaths were not patchy there


def is_real_edge(short: np.ndarray, alive: float, share: float = REACHING) -> bool:
    """Given the number of places by which each row stops `short` of it."""
    reaching = int((short <= 0).sum())
    many = reaching >= max(share * alive * len(short), FEWEST)
    return many or bool(bdtr(reaching, len(short), alive) > STRAYS)


@dataclass(frozen=True, eq=False)
class Ends:
    """One end of each living row, in order across the block."""

    across: np.ndarray
    outward: np.ndarray  # the distance along the row
    step: np.ndarray

    def dead(self, alive: float, share: float) -> np.ndarray:
        """The places between each and the real edges of their convex outline, or of its bays."""
        if len(self.step) < FEWEST:
            return np.zeros(len(self.step), np.intp)
        return self._less_spikes()._within_real_edges(alive, share)

    def _less_spikes(self) -> Ends:
        """A stray beyond the end of a row may have been taken for a plant."""
        spikes = self._corners(0, len(self.step) - 1, SLACK / 2)[1:-1]
        rest = Ends(*(np.delete(each, spikes) for each in (self.across, self.outward, self.step)))
        hull = rest._corners(0, len(rest.step) - 1, SLACK / 2)
        edge = np.interp(self.across, rest.across[hull], rest.outward[hull])
        return replace(
            self, outward=np.where(self.outward > edge + self.step / 2, edge, self.outward)
        )

    def _within_real_edges(self, alive: float, share: float) -> np.ndarray:
        dead, waiting = np.zeros(len(self.step), np.intp), [(0, len(self.step) - 1)]
        while waiting:
            first, last = waiting.pop()
            if last - first < 2:
                continue
            own, hull = slice(first, last + 1), self._corners(first, last, SLACK / 2)
            edge = np.interp(self.across[own], self.across[hull], self.outward[hull])
            dead[own] = np.floor((edge - self.outward[own]) / self.step[own] + SLACK).clip(0)
            corners = self._corners(first, last, 1 / 2)
            for start, end in zip(corners, corners[1:]):
                if end - start > 1 and not is_real_edge(dead[start + 1 : end], alive, share):
                    dead[start : end + 1] = 0
                    waiting.append((start + 1, end - 1))
        return dead

    def to_the_corners(self, alive: float) -> np.ndarray:
        """An outline cuts a dead corner off, so a straight edge runs on as far as chance allows."""
        dead, count = np.zeros(len(self.step), np.intp), 9
        for own, outer in (slice(count), slice(2)), (slice(-count, None), slice(-2, None)):
            edge = Ends(self.across[own], self.outward[own], self.step[own]).longest_edge()
            short = np.floor((edge - self.outward[own]) / self.step[own] + STRAYS)
            if is_real_edge(short, alive):
                dead[outer] = np.where((1 - alive) ** short > RARE, short, 0)[outer].clip(0)
        return dead

    def longest_edge(self) -> np.ndarray:
        """The straight line that most reach and hardly any pass. It is level if that will do."""
        hull = self._corners(0, len(self.step) - 1, SLACK / 2)
        slopes = np.r_[0, np.diff(self.outward[hull]) / np.diff(self.across[hull])]
        lines = slopes[:, None] * self.across
        # A stray beyond the edge may have been taken for a plant.
        lines += np.sort(self.outward - lines)[:, [-1 - int(STRAYS * len(self.step))]]
        reaching = np.sum(lines - self.outward < (1 - SLACK) * self.step, axis=1)
        return lines[np.argmax(reaching + (slopes == 0) * (FEWEST - 1))]

    def _corners(self, first: int, last: int, steps: float) -> list[int]:
        """Of a convex outline that no end between these two lies so many `steps` beyond."""
        corners, waiting = [first], [last]
        while waiting:
            ends = [corners[-1], waiting[-1]]
            own = slice(ends[0], ends[1] + 1)
            chord = np.interp(self.across[own], self.across[ends], self.outward[ends])
            beyond = (self.outward[own] - chord) / self.step[own]
            if beyond.max() > steps:
                waiting.append(ends[0] + int(beyond.argmax()))
            else:
                corners.append(waiting.pop())
        return corners
