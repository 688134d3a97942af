"""Layers, rasters and tables to arrays on a plane."""

from typing import TYPE_CHECKING

from ...core.lazy import attach

if TYPE_CHECKING:
    from . import (
        attributes,
        frame,
        grids,
        groups,
        intensity,
        references,
        sample_units,
        shapes,
        sites,
        sources,
    )

__getattr__, __all__ = attach(__name__, __file__)
