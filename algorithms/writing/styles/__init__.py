"""How outputs look on the map and in its legend."""

from .classes import counts, graded
from .guides import guides
from .marks import association, dots, flows, local_roses, red_blue, rose
from .rasters import Colouring
from .ticks import rectangles, shown_at, ticks, untested_ticks, window_outlines, windows
from .traces import gaps, members, traced_lines

__all__ = [
    "Colouring",
    "association",
    "counts",
    "dots",
    "flows",
    "gaps",
    "graded",
    "guides",
    "local_roses",
    "members",
    "rectangles",
    "red_blue",
    "rose",
    "shown_at",
    "ticks",
    "traced_lines",
    "untested_ticks",
    "window_outlines",
    "windows",
]
