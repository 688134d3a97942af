"""Patterns without a direction, to compare the data with."""

from ..public import publish
from .choice import Null, NullModel, NullSummary, point_null
from .lattices import axis_steps
from .rounding import Precision, unround

__all__ = ["Null", "NullModel", "NullSummary", "Precision", "axis_steps", "point_null", "unround"]
publish(globals())
