"""The layers and reports of the direction tools."""

from typing import TYPE_CHECKING

from ....core.lazy import attach

if TYPE_CHECKING:
    from . import (
        angular,
        ellipse,
        features,
        following,
        ripley,
        scalogram,
        search,
        sides,
        spectrum,
        tracing,
        values,
        windows,
    )

__getattr__, __all__ = attach(__name__, __file__)
