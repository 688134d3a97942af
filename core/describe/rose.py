"""The pairs themselves by direction, at the distances of a finding, for its rose."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import ratio, shares
from ..axes import axial_difference, smooth_round
from .findings import Finding, Form, Model
from .fry import ANGLES, OCTAVE, FryTable

_BROAD, _SHARP = 7.0, 2.0  # degrees over which pairs are pooled, for a stretch and for lines


def neighbours_by_direction(table: FryTable, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """By whole degree: neighbours over what no direction would give, and its standard error.

    For spacing it is how far apart points keep, over the same for all directions.
    """
    form, (counts, exposure) = model[0].form, table.folds
    width = _SHARP if form in (Form.PLANTED, Form.LINES, Form.CHAINS) else _BROAD
    expected = counts.sum(axis=2, keepdims=True) * shares(exposure)
    low, high = reach_of(model)
    nearness = np.abs(np.log(table.radii / np.clip(table.radii, low, high)))
    own = nearness <= nearness.min()
    if form is Form.SPACING:
        found = smooth_round(counts * ratio(exposure.mean(axis=2, keepdims=True), exposure), width)
        ring = int(np.abs(np.log(table.radii / model[0].scale)).argmin())
        values = _reach_of_a_count(found.cumsum(axis=1), ring)
    else:
        found, due = (smooth_round(v[:, own].sum(axis=1), width) for v in (counts, expected))
        values = np.where(due > 0, ratio(found, due), 1)
    error = np.sqrt((table.blocks - 1) * np.var(values[1:], axis=0).mean())
    return np.interp(np.arange(180), ANGLES, values[0], period=180), np.full(180, error)


def reach_of(model: Model) -> tuple[float, float]:
    """The distances of the pairs that show it. Rows show in the neighbours next along them."""
    if model[0].form is not Form.PLANTED:
        return min(f.distances[0] for f in model), max(f.distances[1] for f in model)
    steps = [feature.step for feature in model]
    return (0, 1.05 * max(steps)) if np.isfinite(steps).all() else (0, 2 * model[0].scale)


def _reach_of_a_count(running: np.ndarray, ring: int) -> np.ndarray:
    """By fold and angle: the distance that holds as many pairs as `ring` does on average."""
    wanted, rings = running[:, ring].mean(axis=1), np.arange(running.shape[1])
    places = [
        [np.interp(count, line, rings) for line in fold.T] for count, fold in zip(wanted, running)
    ]
    distances = 2 ** (np.array(places) / OCTAVE)
    return distances / distances.mean(axis=1, keepdims=True)


def lobes(relative: np.ndarray, findings: Sequence[Finding]) -> np.ndarray:
    """By whole degree of a rose: a finding's p-value in the lobe round it, and elsewhere NaN."""
    p_values = np.full(180, np.nan)
    for found in findings:
        turns = axial_difference(np.arange(180), found.direction)
        top = relative[np.abs(turns) <= max(min(found.half_width, 15), 1)].max()
        low = turns[relative < (1 + top) / 2]
        lobe = (turns > low[low < -1].max(initial=-45)) & (turns < low[low > 1].min(initial=45))
        p_values[lobe] = found.p_value
    return p_values
