"""What Clustered or spaced? gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..area import Pattern
from ..arrays import ratio
from ..describe.ground import Ground
from ..inference import MonteCarlo
from ..nulls import NullSummary
from ..progress import Progress, silent
from ..results import Result
from .circles import Circles
from .curves import Curves, ring_areas
from .kinds import Kind
from .nulls import Against

_LOCAL_RINGS, _LOCAL_FOCI = 24, 2**14  # in which a neighbourhood's ground is measured; at once
# The neighbours nearby, over g a tenth of the way across, which a smooth density stays under.
_PEAK = 1.35


class Relation(Enum):
    """For two kinds, clustered is together and spaced is apart."""

    RANDOM = "random"
    CLUSTERED = "clustered"
    SPACED = "spaced"
    BOTH = "both"


class Neighbours(NamedTuple):
    """Of each point of the first kind, as given."""

    counts: np.ndarray
    density: np.ndarray  # per unit of the ground that is within the study area
    relative: np.ndarray  # over the mean density, or the expected density at the point


@dataclass(frozen=True, eq=False)
class RipleyResult(Result):
    """`curves` has 'all', which is of every pair or of those between two kinds.

    Under random labelling it has 'own', of the rarer kind with itself, which is tested too. With a
    `direction` it has 'along' and 'across', whose envelope is their own and has no p-value.
    """

    pattern: Pattern
    kinds: tuple[Kind, ...]
    against: Against | None  # with two kinds
    distances: np.ndarray
    curves: Mapping[str, Curves]
    p_value: float
    direction: float | None  # of the sectors, in degrees anticlockwise from east
    p_direction: float  # Find direction's, if that was asked for it
    ground: Ground | None  # any slope of density or empty side, which is not allowed for
    blur: float  # the side of the cell that the tested points were rounded to, or 0
    finest: float  # the least distance that is tested
    share_rows: bool  # whether both kinds stand in the same rows, which independence leaves out
    ring: int  # that of the distance at which a point's neighbours are counted
    replicates: int
    null: NullSummary | None
    test: MonteCarlo
    notes: tuple[str, ...]

    @property
    def significant(self) -> bool:
        return bool(self.p_value <= self.test.alpha * (1 + 1e-9))

    @property
    def relation(self) -> Relation:
        """A kind that keeps to itself is apart from the other."""
        sorts = {span.is_more for span in self.curves["all"].spans}
        if not sorts and "own" in self.curves:
            sorts = {not span.is_more for span in self.curves["own"].spans}
        if len(sorts) != 1:
            return Relation.BOTH if sorts else Relation.RANDOM
        return Relation.CLUSTERED if sorts.pop() else Relation.SPACED

    @property
    def is_broad(self) -> bool:
        """Whether one kind clusters so widely that its density may differ from place to place."""
        span = max(self.curves["all"].spans, default=None)
        if span is None or not span.is_more or self.against is not None:
            return False
        is_cut_short = span.end == self.distances[-1] and self._is_flat
        return bool(
            span.end - span.start > self.pattern.area.size / 8 or self.ground or is_cut_short
        )

    @property
    def may_be_uneven(self) -> bool:
        """Whether that may be all."""
        return self.is_broad and self._is_flat

    @property
    def _is_flat(self) -> bool:
        """A smooth density gives no peak at the shortest distances."""
        k, g = self.curves["all"].k, self.curves["all"].g
        out = np.searchsorted(self.distances[:-1], self.pattern.area.size / 10)
        least = ratio(k.tested, np.nan_to_num(k.upper))[: out + 1]
        return bool(least.max() <= _PEAK * max(g.tested[out], 1))

    def neighbours(self, progress: Progress = silent) -> Neighbours:
        """Those within ``distances[ring]``: of the second kind, if there are two."""
        area, radius = self.pattern.area, self.distances[self.ring]
        foci, others = self.kinds[0].given, self.kinds[-1].given
        limits = np.linspace(0, radius, _LOCAL_RINGS + 1)[1:]
        circles, tree, found = Circles(area, radius), cKDTree(others[:, :2]), []
        for start in range(0, len(foci), _LOCAL_FOCI):
            progress(start / len(foci))
            own = foci[start : start + _LOCAL_FOCI, :2]
            radii = np.tile(limits - limits[0] / 2, (len(own), 1))
            ground = circles.inside(own, radii, limits[0]) @ ring_areas(limits)
            found.append(
                [tree.query_ball_point(own, radius * (1 + 1e-9), return_length=True), ground]
            )
        counts, ground = np.hstack(found) - np.array([[foci is others], [0]])
        mean = (len(others) - (foci is others)) / area.area
        return Neighbours(counts.astype(int), counts / ground, counts / ground * foci[:, 2] / mean)
