"""What is added in the desktop: a shorter dialog, and the verdict in the message bar."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QThread, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton, QVBoxLayout

from .parameters import is_advanced
from .qt import desktop

_OURS = "PointRose verdict"


def dialog_for(algorithm: Any, parent: Any) -> Any:
    """QGIS's own, with the single outputs folded away. None lets QGIS make it as usual."""
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog
        from qgis.gui import QgsCollapsibleGroupBoxBasic
    except ImportError:
        return None
    single = [p.name() for p in algorithm.destinationParameterDefinitions() if is_advanced(p)]
    if not single or desktop() is None:
        return None
    dialog = AlgorithmDialog(algorithm.create(), parent=parent or desktop().mainWindow())
    wrappers = [dialog.mainWidget().wrappers[name] for name in single]
    widgets = [w for each in wrappers for w in (each.wrappedLabel(), each.wrappedWidget()) if w]
    outer, box = widgets[0].parentWidget().layout(), QgsCollapsibleGroupBoxBasic("Single outputs")
    outer.insertWidget(outer.indexOf(widgets[0]), box)
    sip.transferto(box, dialog)  # or Python would free it, and the outputs with it
    inner = QVBoxLayout(box)
    for widget in widgets:
        inner.addWidget(widget)
    box.setCollapsed(True)
    return dialog


def show_verdict(title: str, verdict: str, report: str | None) -> None:
    """It stays until it is closed or the next takes its place, so that a batch leaves only one."""
    if desktop() is None or QThread.currentThread() != QCoreApplication.instance().thread():
        return
    bar = desktop().messageBar()
    for item in bar.items():
        if item.objectName() == _OURS:
            bar.popWidget(item)
    item = bar.createMessage(title, f"<span>{escape(verdict, quote=False)}</span>")
    item.setObjectName(_OURS)
    if report:
        button = QPushButton("Open the report", item)
        button.clicked.connect(partial(_open, report))
        item.layout().addWidget(button)
    bar.pushWidget(item, Qgis.MessageLevel.Info, 0)


def _open(report: str, *_: Any) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(report))
