"""Which rows and lines, and which points?"""

from ..lines.angles import Preference
from ..public import joined, publish
from . import analysis
from .planting.blocks import Block, Corner
from .planting.census import Census
from .result import Gaps, Line, TraceResult

trace_lines = joined(analysis.TracedStudy, analysis.trace_lines)

__all__ = ["Block", "Census", "Corner", "Gaps", "Line", "Preference", "TraceResult", "trace_lines"]
publish(globals())
