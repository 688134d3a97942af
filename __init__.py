"""PointRose: direction and scale of mapped point patterns."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .provider.plugin import Plugin


def classFactory(iface: object) -> Plugin:
    """QGIS's entry point. The import is here so that ``pointrose.core`` works without QGIS."""
    from .provider.plugin import Plugin

    return Plugin()
