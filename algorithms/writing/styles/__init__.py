"""How outputs look on the map and in its legend."""

from .classes import counts, graded
from .guides import guides
from .marks import association, dots, flows, local_roses, red_blue, rose
from .rasters import Colouring
from .ticks import rectangles, shown_at, ticks, untested_ticks, window_outlines, windows

__all__ = [
    "Colouring",
    "association",
    "counts",
    "dots",
    "flows",
    "graded",
    "guides",
    "local_roses",
    "rectangles",
    "red_blue",
    "rose",
    "shown_at",
    "ticks",
    "untested_ticks",
    "window_outlines",
    "windows",
]
