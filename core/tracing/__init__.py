"""Which rows and lines, and which points?"""

from .analysis import Gaps, Line, TraceResult, trace_lines
from .preference import Preference

__all__ = ["Gaps", "Line", "Preference", "TraceResult", "trace_lines"]
