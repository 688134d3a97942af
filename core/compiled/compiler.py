"""How every loop is compiled."""

from __future__ import annotations

from typing import Any, Callable

import numba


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
        try:
            return numba.njit(cache=True, **settings)(function)
        except RuntimeError:  # No folder is writable.
            return numba.njit(**settings)(function)

    return compile_function


@compiled_loop()
def probe(value: int) -> int:
    """The least that a working numba can compile."""
    return value + 1
