"""The one lazy-loading mechanism, which keeps the scientific libraries out of QGIS's start-up."""

from __future__ import annotations

import ast
import importlib
from pathlib import Path
from typing import Any, Callable


def attach(package: str, file: str) -> tuple[Callable[[str], Any], list[str]]:
    """A package's ``__getattr__`` and ``__all__``, given its ``__name__`` and ``__file__``.

    The package lists its members once, as imports under ``if TYPE_CHECKING``, where type checkers
    and editors see them too. Each is imported when it is first used.
    """
    homes = {
        alias.name: node.module
        for block in ast.parse(Path(file).read_bytes()).body
        if isinstance(block, ast.If)
        for node in block.body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = importlib.import_module(f".{homes[name] or name}", package)
        return getattr(module, name) if homes[name] else module

    return load, list(homes)
