"""What Trace rows and lines gives."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..area import Pattern
from ..arrays import as_complex
from ..axes import halved
from ..inference import MonteCarlo
from ..inference.profiles import Profile
from ..lines.angles import Preference
from ..nulls import NullSummary
from ..results import RoseResult
from .planting.blocks import Block
from .planting.census import Census


@dataclass(frozen=True, eq=False)
class Line:
    """A planted row, or an alignment.

    Attributes
    ----------
    path
        Its vertices. A row has one at every place, and an alignment only its two ends.
    set
        From 1: a row's block, or else the preferred direction that an alignment follows. 0 is none.
    count, missing
        Its points, and its empty places.
    step
        From one place to the next, or NaN if the points follow each other unevenly.
    p_value
        Allowing for the whole search. A row has that of its block.
    width
        Of the strip that holds its points.
    census
        Of a row.
    """

    path: np.ndarray
    planted: bool
    set: int
    count: int
    missing: int
    step: float
    p_value: float
    width: float = np.nan
    census: Census | None = None

    @property
    def pieces(self) -> np.ndarray:
        """From each vertex to the next, as complex numbers."""
        return np.diff(as_complex(self.path))

    @property
    def length(self) -> float:
        return float(np.abs(self.pieces).sum())

    @property
    def direction(self) -> float:
        """Of a curved row, the mean."""
        return float(halved(np.sum(self.pieces**2)))

    @property
    def survival(self) -> float:
        return self.census.survival if self.census else np.nan


@dataclass(frozen=True, eq=False)
class Gaps:
    """The empty places of planted rows. One is not `sure` if it may never have been planted."""

    points: np.ndarray
    line: np.ndarray
    order: np.ndarray
    sure: np.ndarray = field(default_factory=lambda: np.empty(0, bool))


@dataclass(frozen=True, eq=False, repr=False)
class TraceResult(RoseResult):
    """What `trace_lines` found.

    Attributes
    ----------
    lines
        Rows, and then alignments, each block or set from left to right unless a corner was
        chosen. Alignments of no set come last, the surest first.
    line, order
        By point of `pattern`: its line and its place along that, both from 1, or 0 for none.
    spacings
        From row to row, by block.
    preference
        Of the alignments, if there are several.
    profile
        The rose: length by direction over its mean, with the p-value of the whole search.
    null
        None if alignments were not sought.
    doubt
        A sentence, if a grid could as well be real as rounding, or the other way round.
    blocks
        Of rows, the largest first.
    """

    pattern: Pattern
    lines: tuple[Line, ...]
    line: np.ndarray
    order: np.ndarray
    gaps: Gaps
    spacings: tuple[float, ...]
    preference: Preference | None
    profile: Profile
    null: NullSummary | None
    replicates: int
    notes: tuple[str, ...]
    doubt: str
    test: MonteCarlo = MonteCarlo()
    blocks: tuple[Block, ...] = ()

    @property
    def significant(self) -> bool:
        return bool(self.lines)
