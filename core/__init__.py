"""The analysis, on arrays and shapely geometry. Nothing here imports QGIS.

Sub-packages load on first use, so that registering the provider costs QGIS no time.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    from . import area, direction, inference, kernels, nulls, patterns, quadrats, scale, wavelets

__all__ = [
    "InputError",
    "area",
    "direction",
    "inference",
    "kernels",
    "nulls",
    "patterns",
    "quadrats",
    "scale",
    "wavelets",
]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(f".{name}", __name__)
