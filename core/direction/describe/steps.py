"""The even step at which points follow each other along a row or chain."""

from __future__ import annotations

import numpy as np

_REGULAR = 0.35  # the least mean cosine of the gaps, taken as angles in which a step is a full turn
_FOCI = 5000


def step_of(gaps: np.ndarray) -> float:
    """NaN unless the `gaps` between neighbours are whole numbers of one step."""
    if len(gaps := gaps[gaps > 0][:_FOCI]) < 5:
        return np.nan
    trials = np.exp(
        np.linspace(np.log(np.quantile(gaps, 0.1)), np.log(np.quantile(gaps, 0.7)), 40)
    )[:, None]
    # Gaps of under half a step would fit any long one.
    fits = (np.cos(2 * np.pi * np.maximum(gaps / trials, 0.5))).mean(axis=1)
    if fits.max() < _REGULAR + 1 / np.sqrt(len(gaps)):
        return np.nan
    steps = gaps / trials[fits.argmax()]
    whole = (np.abs(steps - steps.round()) < 0.25) & (steps > 0.5)
    return float(gaps[whole].sum() / steps[whole].round().sum())


def step_along(places: np.ndarray, width: float, reach: float) -> float:
    """Of chains of this `width`, from `places` along and across them, in random order."""
    from scipy.spatial import cKDTree

    ranks = range(2, min(10, len(places) + 1))
    others = cKDTree(places, balanced_tree=False).query(places[:_FOCI], ranks)[1]
    along, across = (places[others] - places[:_FOCI, None]).T
    gaps = np.where(np.abs(across) < np.minimum(2 * width, along / 2), along, np.inf).min(axis=0)
    return step_of(gaps[gaps < reach])
