"""Those of Test a direction, and of Which side?"""

from typing import TYPE_CHECKING

from .....core.lazy import attach

if TYPE_CHECKING:
    from . import following, following_report, sides, sides_report

__getattr__, __all__ = attach(__name__, __file__)
