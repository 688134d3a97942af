"""What differs between versions of Qt and QGIS."""

from __future__ import annotations

import inspect
import sys
import time
from contextlib import suppress
from typing import Any

from qgis.core import Qgis, QgsField
from qgis.PyQt.QtCore import QMetaType, QVariant


def is_null(value: object) -> bool:
    """QGIS's NULL is a `QVariant` on Qt 5 and None on Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


def make_field(name: str, kind: str) -> QgsField:
    """A field for a NumPy dtype kind."""
    variant = {"f": "Double", "i": "LongLong", "b": "Int"}.get(kind, "String")
    if Qgis.QGIS_VERSION_INT < 33800:
        return QgsField(name, getattr(QVariant, variant))
    return QgsField(name, getattr(QMetaType.Type, variant.replace("String", "QString")))


def list_report_in_batch(
    name: str, icon: Any, results: dict[str, Any], feedback: Any
) -> dict[str, Any]:
    """QGIS 3.22's batch dialog fails on any HTML result. So ours is listed here, and withheld."""
    dialog: Any = sys.modules.get("processing.gui.BatchAlgorithmDialog")
    if "REPORT" not in results or not isinstance(feedback, getattr(dialog, "BatchFeedback", ())):
        return results
    with suppress(AttributeError, OSError):
        if "timestamp" not in inspect.getsource(dialog.BatchAlgorithmDialog.loadHTMLResults):
            dialog.resultsList.addResult(icon, name, time.localtime(), results.pop("REPORT"))
    return results
