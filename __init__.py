"""PointRose: direction and scale of mapped point patterns."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .provider.plugin import Plugin


def classFactory(iface: object) -> Plugin:
    """QGIS's entry point. The import is here so that ``pointrose.core`` works without QGIS."""
    _forget_leftovers()
    from .provider.plugin import Plugin

    return Plugin()


def _forget_leftovers() -> None:
    """Version 1.0.0 leaves modules behind when it is unloaded. Their parents do not hold them."""
    for name in sorted(sys.modules):
        parent, _, child = name.rpartition(".")
        if name.startswith(f"{__name__}.") and child not in dir(sys.modules.get(parent)):
            del sys.modules[name]
