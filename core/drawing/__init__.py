"""Figures, drawn with matplotlib. It is imported only when one is drawn, and never its pyplot."""

from typing import TYPE_CHECKING

from ..lazy import attach

if TYPE_CHECKING:
    from . import figures

__getattr__, __all__ = attach(__name__, __file__)
