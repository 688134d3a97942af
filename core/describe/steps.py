"""The even step at which points follow each other along a row or chain."""

from __future__ import annotations

import numpy as np

from ..pairs.neighbours import SAMPLE
from .fry import CROWD

_REGULAR = 0.35  # the least mean cosine of the gaps, taken as angles in which a step is a full turn
_TRIALS = np.linspace(0, 1, 20)[2:-2]  # the quantiles of the gaps that are tried as the step


def step_of(gaps: np.ndarray) -> float:
    """NaN unless the `gaps` between neighbours are whole numbers of one step."""
    if not len(gaps := gaps[gaps > 0][:SAMPLE]):
        return np.nan
    trials = np.quantile(gaps, _TRIALS)[:, None]
    # Gaps of under half a step would fit any long one.
    fits = (np.cos(2 * np.pi * np.maximum(gaps / trials, 0.5))).mean(axis=1)
    if fits.max() < _REGULAR + 1 / np.sqrt(len(gaps)):
        return np.nan
    steps = gaps / trials[fits.argmax()]
    whole = (np.cos(2 * np.pi * steps) > 0) & (steps > 0.5)
    return float(gaps[whole].sum() / steps[whole].round().sum())


def step_along(places: np.ndarray, width: float, reach: float) -> float:
    """Of chains of this `width`, from `places` along and across them, in random order."""
    from scipy.spatial import cKDTree

    ranks, foci = range(2, min(CROWD // 2, len(places) + 1)), places[: SAMPLE // CROWD]
    others = cKDTree(places, balanced_tree=False).query(foci, ranks)[1]
    along, across = (places[others] - foci[:, None]).T
    gaps = np.where(np.abs(across) < np.minimum(2 * width, along / 2), along, np.inf).min(axis=0)
    return step_of(gaps[gaps < reach])
