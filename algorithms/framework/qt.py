"""What differs between versions of Qt and QGIS."""

from __future__ import annotations

import inspect
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Callable

from qgis.core import Qgis, QgsField, QgsFields
from qgis.PyQt.QtCore import QMetaType, QVariant


def desktop() -> Any:
    """QGIS's `iface`, or None where there is no desktop."""
    return getattr(sys.modules.get("qgis.utils"), "iface", None)


def is_null(value: object) -> bool:
    """QGIS's NULL is a `QVariant` on Qt 5 and None on Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


def make_field(name: str, kind: str) -> QgsField:
    """A field for a NumPy dtype kind."""
    variant = {"f": "Double", "i": "LongLong", "b": "Int"}.get(kind, "String")
    if Qgis.QGIS_VERSION_INT < 33800:
        return QgsField(name, getattr(QVariant, variant))
    return QgsField(name, getattr(QMetaType.Type, variant.replace("String", "QString")))


def as_fields(fields: Iterable[QgsField]) -> QgsFields:
    """Before QGIS 3.40, `QgsFields` cannot be made from a list."""
    schema = QgsFields()
    for field in fields:
        schema.append(field)
    return schema


def viewer_name(name: str) -> str:
    """The Results Viewer shows a name both as plain text and, unescaped, as HTML."""
    return name.replace("<", "\u2039").replace(">", "\u203a")


def list_report_in_batch(
    algorithm: Any, name: Callable[[], str], results: dict[str, Any], feedback: Any
) -> None:
    """QGIS's batch dialog may fail on any HTML result. Ours is then listed here, and withheld."""
    of_a_batch = map(feedback.inherits, ("BatchFeedback", "QgsProcessingBatchFeedback"))
    if "REPORT" not in results or not any(of_a_batch):
        return
    with suppress(AttributeError, KeyError, OSError):
        module = sys.modules["processing.gui.BatchAlgorithmDialog"]
        dialog = module.BatchAlgorithmDialog
        lister = getattr(dialog, "loadHTMLResults", None) or dialog.loadHtmlResults
        if "timestamp" not in inspect.getsource(lister):
            listing = algorithm.icon(), viewer_name(name()), time.localtime(), results.pop("REPORT")
            module.resultsList.addResult(*listing)
