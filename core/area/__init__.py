"""The study area, the points in it, and the plane and grids it is measured on."""

from .grid import Grid
from .local_plane import LocalPlane, bearing
from .pattern import Pattern, pattern_in
from .study_area import StudyArea, convex_hull, study_area

__all__ = [
    "Grid",
    "LocalPlane",
    "Pattern",
    "StudyArea",
    "bearing",
    "convex_hull",
    "pattern_in",
    "study_area",
]
