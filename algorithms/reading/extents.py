"""EXTENT: a rectangle in place of a study area's polygons."""

from __future__ import annotations

import re

from qgis.core import QgsRectangle, QgsReferencedRectangle
from shapely.geometry import Polygon, box

from ...core.errors import require
from ..framework.job import Job
from .globe import Crs, is_located

ORDER = " The order of an extent is west, east, south, north, as in 0,100,0,50."
_BARE = re.compile(r"[^,\[]+(,[^,\[]+){3}")  # four numbers, with no CRS in brackets after them


def rectangle(job: Job, data: Crs | None) -> tuple[Polygon, Crs]:
    """It is in the CRS of the `data`, if there are any, unless both have one.

    QGIS would give it the project's, which has no bearing on plot coordinates.
    """
    require(
        not job.given("STUDY_AREA"),
        "Both a study area and an extent were given. Clear one of them.",
    )
    value, extent = job.parameters["EXTENT"], job.found("Extent", "EXTENT")
    require(
        extent.isFinite() and not extent.isEmpty(),
        "The extent has no area.",
    )
    plain = isinstance(value, QgsRectangle) and not isinstance(value, QgsReferencedRectangle)
    plain |= isinstance(value, str) and bool(_BARE.fullmatch(value))
    crs = Crs() if plain else job.found("ExtentCrs", "EXTENT")
    require(
        crs.isValid() or not (isinstance(value, str) and re.search(r"\[\s*\w.*\]", value)),
        f"The extent '{value}' is in no CRS that QGIS knows. Correct that, or leave it out.",
    )
    if data is not None and not (is_located(data) and is_located(crs)):
        crs = data
    return box(extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()), crs
