"""The greatest stretch that the data still allow, where no direction was found."""

from __future__ import annotations

import numpy as np
from scipy.special import stdtrit

from ..arrays import ratio, shares
from ..axes import doubled
from .contest import Contest
from .ellipses import MAX_STRETCH, REAL, change_in, scores_at, top_of
from .fry import FryTable

_SIZES = np.geomspace(0.02, np.log(MAX_STRETCH), 12)  # the logs of the stretches that are tried
_AXES = doubled(np.arange(0, 180, 22.5))


def stretch_limit(contest: Contest) -> float:
    """The greatest length over width, of any plain clumps or spacing and along any axis.

    It is infinite if the points neither clump nor keep apart, or too little to bound it.
    """
    table = contest.table
    top, end = top_of(table), len(table.radii)
    # Chance often gives a few close pairs the gain that is real, and nothing bounds their stretch.
    there = [r for r in ((0, top, True), (top, end, False)) if change_in(table, *r) > 2 * REAL]
    return max((_limit(table, *rings, contest.alpha) for rings in there), default=np.inf)


def _limit(table: FryTable, first: int, last: int, hole: bool, alpha: float) -> float:
    """A stretch is ruled out if undoing it surely leaves the pattern stretched the other way."""
    parts = scores_at(table, first, last, hole, np.outer(_SIZES, _AXES).ravel())
    back = -(parts.reshape(len(_SIZES), len(_AXES), -1) * _AXES.conj()[:, None]).real
    totals = back.sum(axis=2)
    # Blocks with more clumps or closer spacing answer more to any stretch, which is no variation.
    left = back - totals[..., None] * shares(np.abs(back.mean(axis=1, keepdims=True)))
    covariance = table.variation.covariance(left.reshape(-1, table.blocks))
    margins = stdtrit(table.variation.freedom, 1 - alpha / 2) * np.sqrt(np.diag(covariance))
    sureness = ratio(totals, margins.reshape(totals.shape)).min(axis=1)
    if not (ruled_out := np.flatnonzero(sureness[1:] >= 1)).size:
        return np.inf
    edge = slice(ruled_out[0], ruled_out[0] + 2)
    return float(np.exp(np.interp(1, sureness[edge], _SIZES[edge])))
