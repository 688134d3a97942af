"""The hot loops, compiled by numba on first use.

Callers ask `load` for a module of loops and use their NumPy version when they get None.
Setting the environment variable ``POINTROSE_NO_NUMBA`` forces that.
"""

from __future__ import annotations

import functools
import importlib
import os
import sys
import threading
import warnings
from types import ModuleType

from ..versions import too_old

COMPILING = "Compiling the fast loops. This happens once, on first use, and takes some seconds."

__all__ = ["compilations", "load", "notice", "why_unavailable"]

_lock = threading.Lock()


def load(name: str) -> ModuleType | None:
    """The module of compiled loops called `name`, or None where numba cannot be used."""
    return None if why_unavailable() else _module(name)


def compilations() -> int:
    """How many loops have begun to compile, as opposed to being read from the cache."""
    return getattr(sys.modules.get(f"{__name__}.compiler"), "begun", 0)


def notice() -> str | None:
    """What to tell the user if loops were wanted and are not to be had."""
    tried = _try_numba.cache_info().currsize or os.environ.get("POINTROSE_NO_NUMBA")
    if tried and (reason := why_unavailable()):
        return f"numba cannot be used ({reason}). The results are the same, but take longer."
    return None


def why_unavailable() -> str | None:
    """What stops numba from being used, or None if it works."""
    if os.environ.get("POINTROSE_NO_NUMBA"):
        return "POINTROSE_NO_NUMBA is set"
    with _lock:
        return _try_numba()


@functools.cache
def _module(name: str) -> ModuleType:
    return importlib.import_module(f".{name}", __name__)


@functools.cache
def _try_numba() -> str | None:
    try:
        with warnings.catch_warnings():  # QGIS would show llvmlite's warnings to the user
            warnings.simplefilter("ignore", DeprecationWarning)
            if reason := too_old("numba", importlib.import_module("numba").__version__):
                return reason
            importlib.import_module(".compiler", __name__).probe(1)
    except Exception as error:  # A numba that mismatches numpy raises nearly anything.
        absent = isinstance(error, ModuleNotFoundError) and error.name == "numba"
        return "it is not installed" if absent else f"{type(error).__name__}: {error}"
    return None
