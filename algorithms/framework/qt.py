"""What differs between Qt 5 and Qt 6."""

from __future__ import annotations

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
