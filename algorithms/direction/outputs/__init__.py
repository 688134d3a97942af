"""The layers and reports of the direction tools."""

from typing import TYPE_CHECKING

from ....core.lazy import attach

if TYPE_CHECKING:
    from . import angular, following, scalogram, search, sides, spectrum, tracing, windows

__getattr__, __all__ = attach(__name__, __file__)
