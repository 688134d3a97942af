"""What the results of the direction tools have in common: they can speak for themselves."""

from __future__ import annotations

import importlib
import textwrap
from typing import TYPE_CHECKING, Any

from .errors import Remark, counted
from .inference import MonteCarlo
from .inference.profiles import Profile

_WIDTH, _LINES = 88, 4  # of a repr


class Result:
    """Its words and its main figure come from a module of `core.accounts`.

    The toolbox gives each method a `view`, which knows its layer's north, unit and names.
    """

    @property
    def extent(self) -> Any:
        """The study area, or a raster's grid: it has `bounds` and a `centre`."""
        return self.pattern.area  # type: ignore[attr-defined]

    def summary(self, view: Any = None) -> str:
        """The verdict in plain words, as the toolbox gives it. Warnings are in `notes`."""
        return self._account(view).verdict()

    def paragraph(self, view: Any = None) -> str:
        """The same for a paper's results, with the size of the sample and no advice."""
        return self._account(view).paragraph()

    def plot(self, view: Any = None) -> Any:
        """The main figure of the toolbox's report: a matplotlib Figure, with its `caption`."""
        return self._account(view).drawing().figure()

    def __repr__(self) -> str:
        account = self._account()
        lines = textwrap.wrap(account.verdict(), _WIDTH, max_lines=_LINES, placeholder=" ...")
        warnings = sum(not isinstance(note, Remark) for note in account.result.notes)
        more = f"; see its notes for {counted(warnings, 'warning')}" * bool(warnings)
        return "\n".join([f"<{type(self).__name__}{more}>", *lines])

    def _account(self, view: Any = None) -> Any:
        return importlib.import_module(".accounts", __package__).account_of(self, view)


class RoseResult(Result):
    """One whose test and rose are in its `profile`."""

    if TYPE_CHECKING:
        profile: Profile

    @property
    def p_value(self) -> float:
        """Of the whole test, or NaN if none was run."""
        return self.profile.p_value

    @property
    def significant(self) -> bool:
        return self.profile.significant


class MarkResult(Result):
    """One of what is known of each feature. It has no null model of the points themselves."""

    null = None
    if TYPE_CHECKING:
        p_value: float
        test: MonteCarlo

    @property
    def significant(self) -> bool:
        return bool(self.p_value <= self.test.alpha)
