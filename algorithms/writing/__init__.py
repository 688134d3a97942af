"""Results to layers and rasters, with their styles, and into the project."""

from typing import TYPE_CHECKING

from ...core.lazy import attach

if TYPE_CHECKING:
    from ...core.drawing import palette
    from . import dial, guides, layers, merging, rasters, styles

__getattr__, __all__ = attach(__name__, __file__)
