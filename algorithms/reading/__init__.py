"""Layers, rasters and tables to arrays on a plane."""

from typing import TYPE_CHECKING

from ...core.lazy import attach

if TYPE_CHECKING:
    from . import frame, grids, groups, intensity, references, sample_units, sites, sources

__getattr__, __all__ = attach(__name__, __file__)
