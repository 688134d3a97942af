"""The HTML report and its figures."""

from typing import TYPE_CHECKING

from ...core.lazy import attach

if TYPE_CHECKING:
    from . import report, runner

__getattr__, __all__ = attach(__name__, __file__)
