"""Tests of a direction that the user has in mind, and of the side on which points lie."""

from ..public import joined, publish
from ..study import Study
from . import following, sides
from .crowding import Crowding
from .following import FollowingResult
from .references import Along, Centres, Field, Lines, Reference
from .side_result import SideResult

direction_against = joined(Study, following.direction_against)
which_side = joined(Study, sides.which_side)

__all__ = [
    "Along",
    "Centres",
    "Crowding",
    "Field",
    "FollowingResult",
    "Lines",
    "Reference",
    "SideResult",
    "direction_against",
    "which_side",
]
publish(globals())
