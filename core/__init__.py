"""The analysis, on arrays and shapely geometry. Nothing here imports QGIS."""

from typing import TYPE_CHECKING

from .errors import InputError
from .lazy import attach

if TYPE_CHECKING:
    from . import (
        area,
        compiled,
        direction,
        hypotheses,
        inference,
        kernels,
        marks,
        nulls,
        patterns,
        quadrats,
        ripley,
        scale,
        tracing,
        wavelets,
    )
    from .study import Study

__getattr__, __all__ = attach(__name__, __file__)
__all__ += ["InputError"]
