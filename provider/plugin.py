"""What QGIS calls when it loads and unloads the plugin."""

from __future__ import annotations

import sys

from qgis.core import QgsApplication

from .provider import Provider


class Plugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        """All that ``qgis_process`` calls."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            self._provider.refreshAlgorithms()  # adds the example models

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider.id())
            self._provider = None
        _show_modules_to_qgis()


def _show_modules_to_qgis() -> None:
    """QGIS goes on to delete the modules it saw pass through ``__import__``, so pass them all.

    It would miss those loaded lazily, and after an upgrade they would run beside the new code.
    """
    prefix = __name__.removesuffix("provider.plugin")
    for name in [name for name in list(sys.modules) if name.startswith(prefix)]:
        __import__(name, fromlist=["__name__"])
