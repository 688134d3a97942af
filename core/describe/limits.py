"""The greatest stretch that the data still allow, where no direction was found."""

from __future__ import annotations

import numpy as np
from scipy.special import fdtri

from ..arrays import ratio
from ..axes import doubled
from .contest import Contest
from .ellipses import MAX_STRETCH, REAL, change_in, scores_at, top_of
from .fry import FryTable

_SIZES = np.geomspace(0.02, np.log(MAX_STRETCH), 12)  # the logs of the stretches that are tried
_AXES = doubled(np.arange(0, 180, 22.5))


def stretch_limit(contest: Contest) -> float:
    """The greatest length over width, of any clumps or spacing and along any axis.

    It is infinite if the points neither clump nor keep apart, or too little to bound it.
    """
    table = contest.table
    top, end = top_of(table), len(table.radii)
    there = [r for r in ((0, top, True), (top, end, False)) if change_in(table, *r) > REAL]
    return max((_limit(table, *rings, contest.alpha) for rings in there), default=np.inf)


def _limit(table: FryTable, first: int, last: int, hole: bool, alpha: float) -> float:
    """A stretch is ruled out if undoing it surely leaves the pattern stretched the other way."""
    parts = scores_at(table, first, last, hole, np.outer(_SIZES, _AXES).ravel())
    back = -(parts * np.tile(_AXES.conj(), len(_SIZES))[:, None]).real
    covariance, freedom = table.variation.covariance(back - back.mean(axis=1, keepdims=True))
    # The region is of two numbers, the stretch and its axis.
    reach = np.sqrt(2 * fdtri(2, freedom, 1 - alpha) * np.diag(covariance))
    sureness = ratio(back.sum(axis=1), reach).reshape(len(_SIZES), -1).min(axis=1)
    allowed = np.flatnonzero(np.r_[0, sureness[1:]] < 1)[-1]
    if allowed == len(_SIZES) - 1:
        return np.inf
    edge = slice(allowed, allowed + 2)
    return float(np.exp(np.interp(1, sureness[edge], _SIZES[edge])))
