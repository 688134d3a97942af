"""Holes in the Fry plot, which spacing makes: which are there, and which are a fair reading."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..axes import halved
from .crowded import depth_seen, fit_crowded_hole, second_rim
from .ellipses import REAL, Ellipse, change_in, fit_ellipse, top_of, trough_of
from .fry import ANGLES, OCTAVE, FryTable
from .ridges import are_apart


@dataclass(frozen=True, eq=False)
class Holes:
    table: FryTable
    ridge: np.ndarray  # the density of the best single ridge, which is a hole's rival

    @cached_property
    def plain(self) -> Ellipse:
        """The best that the profile of pairs by distance gives, whether or not it is there."""
        return fit_ellipse(self.table, 0, top_of(self.table), True)

    @cached_property
    def crowded(self) -> Ellipse:
        """The same from the pairs' angles alone."""
        return fit_crowded_hole(self.table)

    @cached_property
    def spacing(self) -> Ellipse | None:
        """The better of those two, of those that are there and are fair."""
        table, plain, crowded = self.table, self.plain, self.crowded
        # A very long hole hardly shows in the profile by distance alone. A faint one may be
        # chance, unless it is what gives the pairs their plainest axis.
        axis = halved(table.harmonics[0, table.plainest_octave].sum())
        plainest = not are_apart(axis, plain.direction + 90)
        foretells = table.gain(plain.density) > (0 if plainest else REAL)
        rises = change_in(table, *plain.rings, True) > REAL
        there = rises or (foretells and self._shows(plain))
        holes = [plain] if there and self._is_fair(plain) else []
        there = table.gain(crowded.density) > REAL and depth_seen(table, crowded) > 0.5
        if there and self._is_fair(crowded, second_rim(table, crowded)):
            holes.append(crowded)
        return max(holes, key=lambda each: table.gain(each.density), default=None)

    @property
    def faintest(self) -> Ellipse | None:
        """The `spacing`, or else a hole that only shows, for when a test has seen its axis."""
        shown = self._shows(self.plain) and self._is_fair(self.plain)
        return self.spacing or (self.plain if shown else None)

    @cached_property
    def between_clumps(self) -> Ellipse | None:
        """Any that lies beyond the clumps, where those keep apart from each other."""
        table, first = self.table, trough_of(self.table)
        if change_in(table, first, last := top_of(table, first), True) < 2 * REAL:
            return None
        hole = fit_ellipse(table, first, last, True)
        return hole if table.gain(hole.density) > 0 and self._is_fair(hole) else None

    def _shows(self, hole: Ellipse) -> bool:
        """Whether it leaves a gap along its axis. Within clumps, chance gives the few closest pairs
        many a faint one, so there its angles and its profile must together make it real.
        """
        table = self.table
        pairs, ground = (each[0].sum(axis=1) for each in (table.counts, table.exposure))
        parts = slice(hole.rings[1] + 1), slice(-OCTAVE, None)
        inside, far = (ratio(pairs[part].sum(), ground[part].sum()) for part in parts)
        real = table.gain(hole.density) + change_in(table, *hole.rings, True) > REAL
        return bool(real or inside < 2 * far) and depth_seen(table, hole) > 0

    def _is_fair(self, hole: Ellipse, misfit: float = 0) -> bool:
        """Whether there is ground to see it, and no ridge foretells the pairs at its rim better.

        A strip that is narrower than the spacing has no pairs across it anyway. And close
        companions along one axis look like a hole that is stretched along the other.
        """
        table, rim = self.table, hole.rings[1]
        ground = table.exposure[0, rim]
        seen = ground[round(hole.direction / ANGLES[1]) % len(ANGLES)] > ground.max() / 2
        lead = table.gains(self.ridge) - table.gains(hole.density)
        return bool(seen and lead[1:, : rim + OCTAVE + 1].sum() + misfit < REAL)
