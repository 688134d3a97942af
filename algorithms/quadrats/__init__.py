"""The toolbox group 'Transects and grids'."""

from typing import TYPE_CHECKING

from ...core.lazy import attach

if TYPE_CHECKING:
    from . import sadie_units

__getattr__, __all__ = attach(__name__, __file__)
