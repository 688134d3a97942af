"""Independent pieces of work, on all cores or on any `concurrent.futures` executor."""

from __future__ import annotations

import os
import threading
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Callable, TypeVar

from .errors import Cancelled
from .progress import Progress, silent

Item = TypeVar("Item")
Result = TypeVar("Result")

_POLL_SECONDS = 0.1
_MEMORY = 2**30
_worker = threading.local()


def core_count() -> int:
    """The number of cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parallel_map(
    work: Callable[[Item, Progress], Result],
    items: Sequence[Item],
    progress: Progress = silent,
    executor: Executor | None = None,
    footprint: int = 0,
) -> list[Result]:
    """``[work(item, its_progress) for item in items]``, computed concurrently.

    `progress` is called only from the calling thread. Threads, not processes, are the default:
    the hot loops release the GIL, and a new process would start another QGIS. A call made from
    inside a piece of work runs in that thread, because the cores are already busy. Work with a
    large `footprint`, in bytes, gets fewer threads.
    """
    done = [0.0] * len(items)
    if executor is None and (len(items) == 1 or getattr(_worker, "busy", False)):
        return [
            work(item, partial(_report_share, progress, index, len(items)))
            for index, item in enumerate(items)
        ]

    stop = threading.Event()

    def report(index: int, fraction: float) -> None:
        if stop.is_set():
            raise Cancelled
        done[index] = fraction

    pool = executor or ThreadPoolExecutor(min(core_count(), _MEMORY // (footprint + 1) + 1))
    in_process = isinstance(pool, ThreadPoolExecutor)
    futures: list[Future[Result]] = []
    try:
        for index, item in enumerate(items):
            callback = partial(report, index) if in_process else silent
            futures.append(pool.submit(_as_worker, work, item, callback))
        pending = set(futures)
        while pending:
            finished, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
            for future in finished:
                future.result()
            progress(sum(1.0 if f.done() else d for f, d in zip(futures, done)) / len(items))
        return [future.result() for future in futures]
    finally:
        stop.set()
        for future in futures:
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)


def _report_share(progress: Progress, index: int, count: int, fraction: float) -> None:
    progress((index + fraction) / count)


def _as_worker(work: Callable[[Item, Progress], Result], item: Item, progress: Progress) -> Result:
    _worker.busy = True
    try:
        return work(item, progress)
    finally:
        _worker.busy = False
