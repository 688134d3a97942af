"""Those of Find direction."""

from typing import TYPE_CHECKING

from .....core.lazy import attach

if TYPE_CHECKING:
    from . import layers, report, words

__getattr__, __all__ = attach(__name__, __file__)
