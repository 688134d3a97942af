"""What is added in the desktop: a shorter dialog, and the verdict in the message bar."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from html import escape
from importlib import import_module
from typing import Any

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QThread, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton, QTextEdit, QVBoxLayout

from .parameters import is_advanced
from .qt import desktop

_OURS = "PointRose verdict"
_MOST_LINES = 10  # of a verdict in the message bar. The rest is scrolled to.
# Processing's dialog, with its module. It has the first name from QGIS 4.2.
_DIALOGS = ("algorithm_widget", "AlgorithmWidget"), ("AlgorithmDialog", "AlgorithmDialog")


def dialog_for(algorithm: Any, parent: Any) -> Any:
    """QGIS's own, with the single outputs folded away. None lets QGIS make it as usual."""
    single = [p.name() for p in algorithm.destinationParameterDefinitions() if is_advanced(p)]
    if not single or desktop() is None or (make := _dialog_class()) is None:
        return None
    from qgis.gui import QgsCollapsibleGroupBoxBasic

    dialog = make(algorithm.create(), parent=parent or desktop().mainWindow())
    panel = dialog.mainWidget()  # which has a dict of them until it is rewritten in C++, after 4.2
    wrappers = map(getattr(panel, "wrapper", None) or panel.wrappers.get, single)
    widgets = [w for each in wrappers for w in (each.wrappedLabel(), each.wrappedWidget()) if w]
    outer, box = widgets[0].parentWidget().layout(), QgsCollapsibleGroupBoxBasic("Single outputs")
    outer.insertWidget(outer.indexOf(widgets[0]), box)
    sip.transferto(box, dialog)  # or Python would free it, and the outputs with it
    inner = QVBoxLayout(box)
    for widget in widgets:
        inner.addWidget(widget)
    box.setCollapsed(True)
    return dialog


def _dialog_class() -> Any:
    for module, name in _DIALOGS:
        with suppress(ImportError, AttributeError):
            return getattr(import_module(f"processing.gui.{module}"), name)
    news = (
        "This QGIS has no dialog that PointRose knows, so the single outputs are not folded away."
    )
    QgsMessageLog.logMessage(news, "PointRose", Qgis.MessageLevel.Info)
    return None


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
    if box := item.findChild(QTextEdit):  # QGIS keeps it to one line
        box.document().documentLayout().documentSizeChanged.connect(partial(_fit, box))
    if report:
        button = QPushButton("Open the report", item)
        button.clicked.connect(partial(_open, report))
        item.layout().addWidget(button)
    bar.pushWidget(item, Qgis.MessageLevel.Info, 0)


def _fit(box: QTextEdit, size: Any) -> None:
    if not sip.isdeleted(box):
        height = min(size.height(), _MOST_LINES * box.fontMetrics().lineSpacing())
        box.setFixedHeight(int(height) + 2 * box.frameWidth() + 2)


def _open(report: str, *_: Any) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(report))
