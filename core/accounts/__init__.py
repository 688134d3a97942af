"""Each result's sentences and main figure, which a notebook and the toolbox share."""

from __future__ import annotations

from typing import Any

from ..area.planes import Plane
from ..drawing.view import Labels, View
from . import following, published, search, sides, tracing, windows
from .account import Account

_ACCOUNTS = {
    "search": search.SearchAccount,
    "windows": windows.MapAccount,
    "tracing": tracing.TraceAccount,
    "following": following.FollowingAccount,
    "sides": sides.SideAccount,
    "angular": published.AngularAccount,
    "scalogram": published.ScalogramAccount,
    "spectrum": published.SpectrumAccount,
}


def account_of(result: Any, view: View | None = None) -> Account:
    """With no `view`, that of the result's own plane."""
    if view is None:
        ground, plane = result.extent, result.pattern.plane if result.pattern else Plane()
        view = View(plane, ground.centre, ground.bounds, Labels())
    return _ACCOUNTS[result.ACCOUNT](result, view)
