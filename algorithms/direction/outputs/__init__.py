"""The layers, wording and report figures of the direction tools."""

from typing import TYPE_CHECKING

from ....core.lazy import attach

if TYPE_CHECKING:
    from . import (
        angular,
        gridded,
        groups,
        rectangles,
        scalogram,
        search,
        search_report,
        search_words,
        shared,
        spectrum,
        windows,
    )

__getattr__, __all__ = attach(__name__, __file__)
