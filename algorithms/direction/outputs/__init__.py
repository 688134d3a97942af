"""The layers, wording and report figures of the direction tools."""

from typing import TYPE_CHECKING

from ....core.lazy import attach

if TYPE_CHECKING:
    from . import groups, hypotheses, published, roses, search, shared, tracing, windows

__getattr__, __all__ = attach(__name__, __file__)
