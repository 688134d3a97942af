"""Which rows and lines, and which points?"""

from ..lines.angles import Preference
from .analysis import Gaps, Line, TraceResult, trace_lines

__all__ = ["Gaps", "Line", "Preference", "TraceResult", "trace_lines"]
