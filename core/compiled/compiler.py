"""How every loop is compiled."""

from __future__ import annotations

import logging
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable

import numba
from numba.core import event
from numba.misc.appdirs import AppDirs

from ..folders import try_writing_in
from . import COMPILING

begun = 0  # compilations


class _Counter(event.Listener):
    def on_start(self, happening: Any) -> None:
        global begun
        if happening.data["dispatcher"].py_func.__qualname__.startswith(f"{__package__}."):
            begun += 1
            if begun == 1:
                logging.getLogger("pointrose").warning(COMPILING)

    def on_end(self, happening: Any) -> None:
        """Only beginnings are counted."""


event.register("numba:compile", _Counter())


def compiled_loop(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function without the GIL, and cache it on disk where that is possible.

    Loops run on a thread pool and never use ``parallel=True``, which aborts the process when
    two analyses run at once on numba's default threading layer.
    """

    def compile_function(function: Callable[..., Any]) -> Any:
        # Cache files are named after the function but refer to this package, whose name changes
        # with that of the plugin's folder.
        function.__qualname__ = f"{__package__}.{function.__name__}"
        settings = {"nogil": True, "error_model": "numpy", **options}
        folder = _cache_folder(Path(function.__code__.co_filename).parent)
        if folder is None:
            return numba.njit(**settings)(function)
        # numba tries each folder with `tempfile`, so it is sent straight to one that will do.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            return numba.njit(cache=True, **settings)(function)
        except RuntimeError:  # It found no folder after all.
            return numba.njit(**settings)(function)
        finally:
            numba.config.CACHE_DIR = theirs

    return compile_function


def _cache_folder(source: Path) -> str | None:
    """The first that can be written to, in numba's order. An empty name is beside the source."""
    own = [numba.config.CACHE_DIR] if numba.config.CACHE_DIR else []
    for name in (*own, "", AppDirs("numba", False).user_cache_dir):
        folder = Path(name) if name else source / "__pycache__"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            try_writing_in(folder)
            return name
    return None


@compiled_loop()
def probe(value: int) -> int:
    """The least that a working numba can compile."""
    return value + 1
