"""The parameters that the scale tools share."""

from __future__ import annotations

from ..framework import parameters as p
from ..framework.base import Declaration


def scalewise(scales: int) -> Declaration:
    yield from p.points_or_raster("counts")
    yield from p.scale_range(scales)
    yield p.field("GROUP_FIELD", "Species field", "Analyse each of its values, on the same scales.")
    help = "Average the variance over its values, which are repeat censuses of one plot."
    yield p.advanced(p.field("CENSUS_FIELD", "Census field", help))
    help = "Periodic edges join opposite sides, and need a rectangle."
    yield p.advanced(p.choice("EDGES", "Edges", help, ("Any polygon", "Periodic, as published")))
    yield p.advanced(p.number("Q0", "Wavenumber q0", "Larger separates scales more sharply.", 8))
