"""How outputs look on the map and in its legend."""

from .classes import counts, graded, multiples
from .features import ellipses, in_sets
from .guides import guides
from .marks import association, dots, flows, local_roses, red_blue, rose
from .rasters import Colouring
from .rows import gaps, members, traced_lines
from .ticks import rectangles, shown_at, ticks, untested_ticks, window_outlines, windows
