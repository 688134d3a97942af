"""Letting windows share what they know of the scale, and testing them all together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import ratio, times
from ...inference.envelope import false_discovery, global_envelope
from .squares import Axes, Squares

_EVEN_SHARE = 0.15  # of the weight, kept for scales that no other window shows
_MOST_EVIDENCE = 12.0  # that one window lends
_TEMPERING = 0.7  # under 1, so that several bands that agree count for more than one alone
_MAX_POOLED = 200_000
_CHUNK = 50


@dataclass(frozen=True, eq=False)
class Odds:
    """One pattern's windows of one width. Arrays are by window and band."""

    evidence: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, squares: Squares, axes: Axes) -> Odds:
        """Weight each window's bands by the evidence of the windows that it does not overlap.

        So looking at many scales costs little where the rest of the map agrees on one, and a
        window's own noise has no say in its weights. Directions are never shared.
        """
        excess, near = np.minimum(axes.evidence, _MOST_EVIDENCE) - 1, squares.neighbours()
        others = excess.sum(axis=0) - (excess[near] * (near >= 0)[..., None]).sum(axis=1)
        count = len(excess) - (near >= 0).sum(axis=1, keepdims=True)
        favour = 1 + (others.clip(0) / np.sqrt(np.maximum(count, 1)) / 2) ** 4
        shares = (1 - _EVEN_SHARE) * favour / favour.sum(axis=1, keepdims=True)
        weights = shares + _EVEN_SHARE / shares.shape[1]
        return cls(axes.evidence.astype("f4"), weights.astype("f4"))

    @property
    def values(self) -> np.ndarray:
        """About the likelihood ratio for an axis."""
        return np.exp(_TEMPERING * np.minimum(self.evidence, 100))

    @property
    def scores(self) -> np.ndarray:
        return (self.values * self.weights).sum(axis=1, dtype=float)

    @property
    def bands(self) -> np.ndarray:
        """Those that give most of each score."""
        return (self.values * self.weights).argmax(axis=1)

    def p_values(self, replicates: Sequence[Odds]) -> np.ndarray:
        """Each window's rank among all those of the replicates, scored with its own weights.

        They can be pooled because the odds hardly depend on how many points a window has.
        """
        pooled = np.concatenate([other.values for other in replicates])[:_MAX_POOLED]
        scores, above = self.scores, []
        for at in range(0, len(scores), _CHUNK):
            theirs = times(pooled, self.weights[at : at + _CHUNK].T)
            above.append((theirs >= scores[at : at + _CHUNK] * (1 - 1e-5)).sum(axis=0))
        return (1 + np.concatenate(above)) / (1 + len(pooled))


def q_of(p_values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's q-values, with each window weighted by its number of points.

    That is valid (Genovese, Roeder and Wasserman 2006), and keeps the many thin windows at the edge
    of a pattern from hiding what its full ones show.
    """
    return np.clip(false_discovery(p_values * counts.mean() / counts), p_values, 1)


def overall_p(patterns: Sequence[Sequence[Odds]], alpha: float) -> float:
    """Whether any window of any width has a direction. `patterns` are by width, the data first."""
    means = np.transpose([_log_means(own, others) for own, *others in zip(*patterns)])
    return global_envelope(means[0], means[1:], alpha).p_value


def _log_means(own: Odds, others: Sequence[Odds]) -> np.ndarray:
    """Of each pattern's scores, with the replicates' evidence raised to the data's general level.

    A null model of the wrong shape may give calmer windows than the data's, with no direction in
    either. So this is Devlin and Roeder's (1999) genomic control. But a band's level counts only
    up to what chance gives in theory, 1 and a standard error, since more may be a direction.
    """
    theirs = np.concatenate([other.evidence for other in others])
    level = own.evidence.mean(axis=0).clip(max=1 + len(own.evidence) ** -0.5).sum()
    lift = max(float(ratio(level * len(theirs), theirs.sum(dtype=float))), 1)
    lifted = (replace(other, evidence=lift * other.evidence) for other in others)
    return np.log([np.r_[1, odds.scores].mean() for odds in (own, *lifted)])
