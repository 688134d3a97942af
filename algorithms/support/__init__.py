"""What the algorithms share.

Only `about`, `base`, `parameters` and what they import are loaded when QGIS starts. The
modules that need the scientific libraries load on first use, as ``support.inputs`` and so on.
That keeps the start quick, and lets the provider load and explain itself where one is missing.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import (
        angular_outputs,
        block_outputs,
        count_outputs,
        dial,
        direction_outputs,
        figures,
        grid_inputs,
        gridded_outputs,
        inputs,
        layers,
        palette,
        rasters,
        report,
        sadie_units,
        sample_units,
        scalewise,
        scalogram_outputs,
        spectrum_outputs,
        styles,
        transect_scalogram,
    )

__all__ = [
    "angular_outputs",
    "block_outputs",
    "count_outputs",
    "dial",
    "direction_outputs",
    "figures",
    "grid_inputs",
    "gridded_outputs",
    "inputs",
    "layers",
    "palette",
    "rasters",
    "report",
    "sadie_units",
    "sample_units",
    "scalewise",
    "scalogram_outputs",
    "spectrum_outputs",
    "styles",
    "transect_scalogram",
]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(f".{name}", __name__)
