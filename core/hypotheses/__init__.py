"""Tests of a direction that the user has in mind, and of the side on which points lie."""

from .crowding import Crowding
from .following import FollowingResult, direction_against
from .references import Along, Centres, Field, Lines, Reference
from .sides import SideResult, which_side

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
