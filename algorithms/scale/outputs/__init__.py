"""The tables, wording and report figures of the scale tools."""

from typing import TYPE_CHECKING

from ....core.lazy import attach

if TYPE_CHECKING:
    from . import pairs, variance

__getattr__, __all__ = attach(__name__, __file__)
