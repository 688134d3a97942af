"""The layers, wording and report figures of the quadrat tools."""

from typing import TYPE_CHECKING

from ....core.lazy import attach

if TYPE_CHECKING:
    from . import association, blocks, counts, sadie, transect

__getattr__, __all__ = attach(__name__, __file__)
