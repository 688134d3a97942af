"""How outputs look on the map and in its legend."""

from .classes import counts, graded
from .guides import guides
from .marks import (
    association,
    dots,
    flows,
    gaps,
    local_roses,
    members,
    red_blue,
    rose,
    traced_lines,
)
from .rasters import Colouring
from .ticks import rectangles, shown_at, ticks, untested_ticks, window_outlines, windows
