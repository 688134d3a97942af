"""The study area, the points in it, and the plane and grids it is measured on."""

from ..public import publish
from .grid import Grid
from .local_plane import LocalPlane, bearing
from .pattern import Pattern, pattern_in
from .study_area import StudyArea, convex_hull, study_area
from .surface import Raster, Surface

__all__ = [
    "Grid",
    "LocalPlane",
    "Pattern",
    "Raster",
    "StudyArea",
    "Surface",
    "bearing",
    "convex_hull",
    "pattern_in",
    "study_area",
]
publish(globals())
