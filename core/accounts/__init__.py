"""Each result's sentences and main figure, which a notebook and the toolbox share."""

from __future__ import annotations

from typing import Any

from ..area.planes import Plane
from ..direction import AngularResult, MapResult, ScalogramResult, SearchResult, SpectrumResult
from ..drawing.view import Labels, View
from ..hypotheses import FollowingResult, SideResult
from ..marks import EllipseResult, FeatureResult, ValueResult
from ..ripley import RipleyResult
from ..tracing import TraceResult
from . import (
    ellipse,
    features,
    following,
    published,
    ripley,
    search,
    sides,
    tracing,
    values,
    windows,
)
from .account import Account

_ACCOUNTS: dict[type, type[Account]] = {
    SearchResult: search.SearchAccount,
    MapResult: windows.MapAccount,
    TraceResult: tracing.TraceAccount,
    FollowingResult: following.FollowingAccount,
    SideResult: sides.SideAccount,
    FeatureResult: features.FeatureAccount,
    EllipseResult: ellipse.EllipseAccount,
    ValueResult: values.ValueAccount,
    RipleyResult: ripley.RipleyAccount,
    AngularResult: published.AngularAccount,
    ScalogramResult: published.ScalogramAccount,
    SpectrumResult: published.SpectrumAccount,
}


def account_of(result: Any, view: View | None = None) -> Account:
    """With no `view`, that of the result's own plane."""
    if view is None:
        ground, plane = result.extent, result.pattern.plane if result.pattern else Plane()
        view = View(plane, ground.centre, ground.bounds, Labels())
    return _ACCOUNTS[type(result)](result, view)
