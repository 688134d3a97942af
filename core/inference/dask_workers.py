"""Running replicates on Dask workers, which needs the optional package ``distributed``."""

from __future__ import annotations

import hashlib
import importlib
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable

from ..errors import InputError, require

_CONNECT_SECONDS = 5
_LOCALLY = "or clear the scheduler's address to run on this computer"


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """An executor for `MonteCarlo`, on the scheduler at `address`, such as ``tcp://host:8786``.

    Work is sent as Python objects, and results come back so. Use only workers that you trust.
    """
    try:
        import distributed
    except ImportError:
        raise InputError(f"Install the Python package 'distributed', {_LOCALLY}.") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}' ({error}). Check the address and that it "
            f"is running, {_LOCALLY}."
        ) from None
    try:
        _check_workers(client)
        yield _SharingExecutor(client)
    except (distributed.KilledWorker, CancelledError, distributed.comm.CommClosedError) as error:
        raise InputError(
            f"Dask did not finish the work ({type(error).__name__}). Check that the scheduler is "
            f"running and that every worker has PointRose and enough memory, {_LOCALLY}."
        ) from None
    finally:
        client.close()


class _SharingExecutor(Executor):
    """Sends the first argument, which holds the data, once and not with every batch.

    It goes as a task and not by scattering, so that the scheduler can make it again if the worker
    that holds it is lost.
    """

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._last: tuple[Any, Any] = None, None

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if args[0] is not self._last[0]:
            self._last = args[0], self._client.submit(partial(_identity, args[0]), pure=False)
        return self._executor.submit(fn, self._last[1], *args[1:], **kwargs)


def _identity(value: Any) -> Any:
    return value


def _fingerprint() -> str:
    sources = sorted(Path(__file__).resolve().parents[1].rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256("".join(p.read_text("utf-8") for p in sources).encode()).hexdigest()


def _check_workers(client: Any) -> None:
    require(client.nthreads(), f"The Dask scheduler has no workers. Start some, {_LOCALLY}.")
    remedy = f"Install this version of PointRose there with pip, {_LOCALLY}."

    def has_package(name: str = __name__) -> bool:  # local, so that it travels without the package
        try:
            return bool(importlib.import_module(name))
        except ImportError:
            return False

    lacking = [f"worker {name}" for name, found in client.run(has_package).items() if not found]
    if not client.run_on_scheduler(has_package):
        lacking.append("scheduler")
    require(not lacking, f"The Dask {', '.join(lacking)} cannot import PointRose. {remedy}")
    other = [name for name, found in client.run(_fingerprint).items() if found != _fingerprint()]
    require(not other, f"The Dask worker {', '.join(other)} has another version. {remedy}")
