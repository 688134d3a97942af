"""Results to layers and rasters, with their styles, and into the project."""

from typing import TYPE_CHECKING

from ...core.lazy import attach

if TYPE_CHECKING:
    from . import dial, guides, layers, merging, palette, rasters, styles

__getattr__, __all__ = attach(__name__, __file__)
