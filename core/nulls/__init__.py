"""Patterns without a direction, to compare the data with."""

from .choice import NullModel, NullSummary, point_null
from .lattices import axis_steps
from .rounding import Precision, unround

__all__ = ["NullModel", "NullSummary", "Precision", "axis_steps", "point_null", "unround"]
