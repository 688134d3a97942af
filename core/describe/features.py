"""What a fitted model says."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..axes import across


class Kind(str, Enum):
    ROWS = "rows"
    CLUMPS = "clumps"
    SPACING = "spacing"


class Form(str, Enum):
    """Finer than `Kind`. A trend or an edge is of density alone, and no direction."""

    PLANTED = "planted rows"
    LINES = "lines"
    CHAINS = "chains"
    CLUMPS = "clumps"
    SPACING = "spacing"
    TREND = "trend"
    EDGE = "edge"
    UNCLEAR = "unclear"
    NONE = "none"

    @property
    def kind(self) -> Kind:
        """Where the form is unclear the direction is that of the pairs, as it is for clumps."""
        if self in (Form.PLANTED, Form.LINES):
            return Kind.ROWS
        return Kind.SPACING if self is Form.SPACING else Kind.CLUMPS


@dataclass(frozen=True)
class Feature:
    """One axis of a model. See `Finding` for the attributes."""

    form: Form
    direction: float
    half_width: float
    scale: float
    distances: tuple[float, float]
    stretch: tuple[float, float, float] = (np.nan, np.nan, np.nan)  # between its two limits
    step: float = np.nan
    width: float = np.nan
    faint: bool = False  # whether it hardly foretells the ground that was left out

    @property
    def pairs_axis(self) -> float:
        return across(self.direction) if self.form is Form.SPACING else self.direction


Model = tuple[Feature, ...]
"""The axes of one fit, the main one first."""
