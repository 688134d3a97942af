"""The HTML report and its figures."""

from typing import TYPE_CHECKING

from ...core.lazy import attach

if TYPE_CHECKING:
    from . import figures, groups, quantities, report

__getattr__, __all__ = attach(__name__, __file__)
