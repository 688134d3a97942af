"""Threads that live as long as QGIS does, for all background work that may make a CRS.

QGIS shares each CRS through a cache, and destroys its PROJ object when the thread that first made
it ends. Qt ends an idle worker after 30 seconds. Every layer with that CRS is then left with an
empty one, and transforming it leaves PROJ a dead error handler, which crashes the desktop later.
Opening a layer or a sink is enough to make a CRS, so a whole run is moved off Qt's worker.
"""

from __future__ import annotations

import gc
import threading
from concurrent.futures import Future, wait
from functools import cache
from queue import Empty, SimpleQueue
from typing import Any, Callable, TypeVar

from qgis.core import QgsApplication, QgsProcessingContext
from qgis.PyQt.QtCore import (
    QCoreApplication,
    QEvent,
    QObject,
    Qt,
    QThread,
    QThreadPool,
    pyqtSignal,
    pyqtSlot,
)

from .qt import desktop

Result = TypeVar("Result")


class _LastingThread:
    def __init__(self) -> None:
        self._work: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        threading.Thread(target=self._serve, name="PointRose run", daemon=True).start()
        self.qt: QThread = self.call(QThread.currentThread)

    def call(self, function: Callable[[], Result]) -> Result:
        future: Future[Result] = Future()
        self._work.put((function, future))
        done = False
        while not done:
            done = bool(wait([future], 0.05).done)
            # A model passes progress on through a signal, which is queued for the waiting thread.
            QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)
        try:
            return future.result()
        finally:
            del future  # an error's traceback would lead back to it

    def _serve(self) -> None:
        _own.lasts = True
        while True:
            fulfil(*self._work.get())


_own = threading.local()
_idle: SimpleQueue[_LastingThread] = SimpleQueue()


def fulfil(function: Callable[[], Result], future: Future[Result]) -> None:
    try:
        future.set_result(function())
    except BaseException as error:
        future.set_exception(error)
    finally:
        del future


def in_background() -> bool:
    """Whether this is one of the lasting threads."""
    return getattr(_own, "lasts", False)


def collect_garbage() -> None:
    """In the desktop, on its own thread, before one of ours can set Python's collector off.

    A Processing context that is freed on another thread deletes its layers there, and the desktop
    crashes on the events that follow.
    """
    if desktop() is not None and QThread.currentThread() == QCoreApplication.instance().thread():
        gc.collect()


class _Errand(QObject):
    asked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QCoreApplication.instance().thread())
        self.asked.connect(self._run, Qt.ConnectionType.QueuedConnection)

    @pyqtSlot(object)
    def _run(self, work: tuple[Callable[[], None], Future[None]]) -> None:
        if work[1].set_running_or_notify_cancel():
            fulfil(*work)


_errand = cache(_Errand)


def on_main_thread(function: Callable[[], None], patience: float, or_never: bool = False) -> None:
    """For what touches the project. It waits so many seconds for that thread to be free.

    After that the function is called whenever it is, or never.
    """
    if QThread.currentThread() == QCoreApplication.instance().thread():
        function()
        return
    future: Future[None] = Future()
    _errand().asked.emit((function, future))
    if wait([future], patience).done or (or_never and not future.cancel()):
        future.result()


def _keep_workers() -> None:
    """A model may open layers on Qt's worker before our step begins, so that one must last too."""
    pool = getattr(QgsApplication.taskManager(), "threadPool", QThreadPool.globalInstance)()
    pool.setExpiryTimeout(-1)


def on_lasting_thread(context: QgsProcessingContext, function: Callable[[], Result]) -> Result:
    """Call `function`, lending it the `context` and its layers. The main thread lasts already."""
    home, application = QThread.currentThread(), QCoreApplication.instance()
    if in_background() or application is None or home == application.thread():
        return function()
    if context.temporaryLayerStore().count():
        _keep_workers()
    try:
        thread = _idle.get_nowait()
    except Empty:
        thread = _LastingThread()
    lent = context.thread() == home

    def run() -> Result:
        try:
            return function()
        finally:
            if lent:
                context.pushToThread(home)

    if lent:
        context.pushToThread(thread.qt)
    try:
        return thread.call(run)
    finally:
        _idle.put(thread)
