"""The map from a row and a place to the ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import expand_ranges, summed
from .levels import ALIKE
from .paths import Paths
from .steps import Steps

FEWEST = 3  # plants, for a row to show its own phase


@dataclass(frozen=True, eq=False)
class Places:
    """Between the places whose phase is known, which are in order, it changes evenly."""

    paths: Paths
    step: np.ndarray  # by row
    row: np.ndarray
    place: np.ndarray
    phase: np.ndarray
    scatter: float  # of a plant along its row, in steps
    drift: float
    shift: complex = 0  # the mean of exp(2 pi i d), for a row that is d steps ahead of the last

    @classmethod
    def of(cls, paths: Paths, steps: Steps, bed: int) -> Places:
        """A row with few plants or none keeps step with the nearest like it, if the others do."""
        own = cls(
            paths, steps.step, steps.row, steps.place, steps.phase, steps.scatter, steps.drift
        )
        rows = np.arange(len(own.step))
        counts = np.bincount(own.row, minlength=len(rows))
        full = rows[counts >= min(FEWEST, counts.max())]
        paired = np.isin(own.row, full) & np.isin(own.row + bed, full)
        row, along = own.row[paired], own.along(own.row[paired], own.place[paired])
        turns = own.counted(row + bed, along) - own.place[paired]
        shift = np.exp(-2j * np.pi * turns).sum() / (len(turns) + 1)
        apart = rows[:, None] - full
        source = full[(np.abs(apart) + len(rows) * (apart % bed > 0)).argmin(axis=1)]
        source = np.where((counts > 0) & (abs(shift) < 1 - ALIKE), rows, source)
        row, copied = expand_ranges(*(np.searchsorted(own.row, source + end) for end in (0, 1)))
        phase = own.phase[copied] + (row - source[row]) / bed * np.angle(shift) / (2 * np.pi)
        own = replace(
            own,
            step=own.step[source],
            row=row,
            place=own.place[copied],
            phase=phase,
            shift=complex(shift),
        )
        return own if own.drift or abs(shift) < 1 - ALIKE else own._in_step(bed)

    def _in_step(self, bed: int) -> Places:
        """The simpler model of one grid, for each stretch of a row that keeps to it."""
        beds, kind = np.divmod(self.row, bed)
        misses = self.phase - beds * np.angle(self.shift) / (2 * np.pi)
        misses -= np.angle(summed(kind, np.exp(2j * np.pi * misses)))[kind] / (2 * np.pi)
        misses -= misses.round()
        terms = np.c_[np.eye(bed)[kind], beds - beds.mean()]
        near = np.abs(misses) < ALIKE
        misses -= terms @ np.linalg.lstsq(terms[near], misses[near], rcond=None)[0]
        return replace(self, phase=self.phase - misses * (np.abs(misses) < self.scatter))

    def at(self, row: np.ndarray, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """On the ground, and the way of the rows there."""
        return self.paths.at(row, self.along(row, place))

    def along(self, row: np.ndarray, place: np.ndarray) -> np.ndarray:
        before, after = self._between(row, place)
        share = (place - self.place[before]) / np.maximum(self.place[after] - self.place[before], 1)
        share = np.where(self._jumps(before, after), share.round(), share).clip(0, 1)
        phase = self.phase[before] + share * (self.phase[after] - self.phase[before])
        return self.step[row] * (place + phase)

    def counted(self, row: np.ndarray, along: np.ndarray) -> np.ndarray:
        """The place, with a fraction, that is so far `along` each row."""
        steps = along / self.step[row]
        near = np.searchsorted(self._keys + 1j * self.phase, row + 1j * steps)
        place = steps - self.phase[near.clip(self._starts[row], self._starts[row + 1] - 1)]
        return place + steps - self.along(row, place) / self.step[row]

    def in_a_jump(self, row: np.ndarray, place: np.ndarray) -> np.ndarray:
        """Whether the plants before and after each place are out of step with each other."""
        return self._jumps(*self._between(row, place))

    def _jumps(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        drift = self.drift * np.sqrt(np.abs(self.place[after] - self.place[before]))
        return np.abs(self.phase[after] - self.phase[before]) > ALIKE + self.scatter / 2 + 3 * drift

    def _between(self, row: np.ndarray, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        after = np.searchsorted(self._keys, row + 1j * place)
        first, last = self._starts[row], self._starts[row + 1] - 1
        return (after - 1).clip(first, last), after.clip(first, last)

    @cached_property
    def _keys(self) -> np.ndarray:
        return self.row + 1j * self.place  # complex numbers sort by their real part first

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.searchsorted(self.row, np.arange(len(self.step) + 1))
