"""Those of the angular wavelet, the scalogram and the spectrum."""

from typing import TYPE_CHECKING

from .....core.lazy import attach

if TYPE_CHECKING:
    from . import angular, gridded, rectangles, scalogram, spectrum, words

__getattr__, __all__ = attach(__name__, __file__)
