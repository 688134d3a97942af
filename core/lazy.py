"""The one lazy-loading mechanism, which keeps the scientific libraries out of QGIS's start-up."""

from __future__ import annotations

import ast
import importlib
from pathlib import Path
from types import ModuleType
from typing import Callable


def attach(package: str, file: str) -> tuple[Callable[[str], ModuleType], list[str]]:
    """A package's ``__getattr__`` and ``__all__``, given its ``__name__`` and ``__file__``.

    The package lists its modules once, as ``from . import ...`` under ``if TYPE_CHECKING``, where
    type checkers and editors see them too. Each is imported when it is first used.
    """
    names = [
        alias.name
        for node in ast.walk(ast.parse(Path(file).read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.level == 1 and node.module is None
        for alias in node.names
    ]

    def load(name: str) -> ModuleType:
        if name not in names:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return importlib.import_module(f".{name}", package)

    return load, list(names)
