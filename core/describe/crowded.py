"""A stretched hole among points that also crowd together, as long objects of varied size do.

Small ones lie closer side by side than large ones do end to end, and dense patches add near pairs
at every angle. The profile of pairs by distance may then be level, and say nothing of the hole.
So this one is fitted only to the angles of the pairs at each distance.
"""

from __future__ import annotations

import numpy as np
from scipy.special import expit, xlogy

from ..arrays import overlaps, ratio, shares
from ..axes import angle_between
from .ellipses import Ellipse, bounded, rising, shift_of
from .fry import ANGLES, DOUBT, OCTAVE, FryTable

_STRETCH = np.log(3)  # a usual one, from which the fit starts
_BLURS = np.log([1, OCTAVE / 2])  # the least and most rings by which varied sizes blur the rim
_PRIOR = np.array(
    [0.25, 0.25, 1 / OCTAVE**2, 2]
)  # one over each parameter's variance, to steady it
_NUDGES = 0.01 * np.vstack([np.zeros(4), np.eye(4)])
_STEPS = 8
_ALONG = 22.5  # degrees to each side of an axis, which hold a quarter of all directions


def fit_crowded_hole(table: FryTable) -> Ellipse:
    """By Fisher's scoring of the stretch, as two numbers, and the place and blur of the rim."""
    start = own = _first_guess(table)
    for _ in range(_STEPS):
        scores, information, _ = _scored(table, own)
        step = np.linalg.solve(information, scores[0] - _PRIOR * (own - start) * (0, 0, 1, 1))
        own = own + step / max(3 * np.sqrt(_PRIOR @ step**2), 1)
        shape = bounded(own[0] + 1j * own[1])
        own[:2] = shape.real, shape.imag
        own[2:] = own[2:].clip((0, _BLURS[0]), (len(table.radii) - 1, _BLURS[1]))
    scores, information, logs = _scored(table, own)
    parts = np.linalg.solve(information, (scores[1:] - scores[1:].mean(axis=0)).T).T
    # Without a block, the fit also loses the other halves of the pairs that join it to the rest.
    near = slice(int(own[2]) + OCTAVE)
    lost = ratio(table.touching[0, near].sum(), table.counts[0, near].sum())
    density = np.exp(logs[0] - lost * np.tensordot(np.vstack([0 * own, parts]), logs[1:], 1))
    return Ellipse(True, (0, int(own[2])), complex(*own[:2]), parts[:, :2] @ (1, 1j), density)


def depth_seen(table: FryTable, hole: Ellipse) -> float:
    """The share of its depth that shows along its own axis, as a rise of pairs with distance.

    Angles alone cannot tell it from companions across it, but those leave no gap along it.
    """
    along = angle_between(ANGLES, hole.direction) < _ALONG
    cells = np.ix_(np.arange(_end_of(table, hole)), along)
    density, trust = hole.density[0][cells], table.trust[cells[0]]
    pairs, ground = table.counts[0][cells] * trust, table.exposure[0][cells] * trust
    seen, level, due = (
        shares(v.ravel()) @ np.log(density.ravel()) for v in (pairs, ground, ground * density)
    )
    return float(ratio(seen - level, due - level)) if pairs.any() else 0.0


def second_rim(table: FryTable, hole: Ellipse) -> float:
    """The gain in log likelihood if, the hole apart, pairs may grow denser with distance.

    Crowding can only thin them. Companions within a round hole leave a gap before its rim.
    """
    inwards = np.arange(_end_of(table, hole))[::-1]
    cells = table.counts[0], table.exposure[0] * hole.density[0]
    pairs, ground = ((each.sum(axis=1) * table.trust)[inwards] for each in cells)
    return float(
        xlogy(pairs, ratio(pairs, ground * rising(pairs[None], ground[None])[0]) + 1e-9).sum()
    )


def _end_of(table: FryTable, hole: Ellipse) -> int:
    """The ring after those that hold its whole length and a little more."""
    length = hole.rings[1] + int(OCTAVE * abs(hole.shape) / np.log(4))
    return min(length + OCTAVE // 2 + 1, len(table.radii))


def _first_guess(table: FryTable) -> np.ndarray:
    """The best rim, of holes that each lie across the pairs within them."""
    rims = np.arange(len(table.radii))
    shapes = -_STRETCH * np.exp(1j * np.angle(np.cumsum(table.harmonics[0])))
    trials = np.column_stack([shapes.real, shapes.imag, rims, np.full(len(rims), _BLURS.mean())])
    density = _densities(table, trials)
    density /= (table.even[0] * density).sum(axis=2, keepdims=True) + 1e-9
    return trials[((table.counts[0] * np.log(density)).sum(axis=2) @ table.trust).argmax()]


def _densities(table: FryTable, trials: np.ndarray) -> np.ndarray:
    """By trial, ring and angle: a logistic curve in the log of the squeezed distance."""
    rings = np.arange(len(table.radii))[:, None] + shift_of(trials[:, :2] @ (1, 1j))[:, None]
    rim, blur = trials[:, 2:].T[..., None, None]
    return DOUBT + expit((rings - rim) / np.exp(blur))


def _scored(table: FryTable, own: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The scores by part, the information, and the log of the density followed by its slopes."""
    logs = np.log(_densities(table, own + _NUDGES))
    logs[1:] = (logs[1:] - logs[0]) / _NUDGES.max()
    due = shares(table.exposure[0] * np.exp(logs[0]))
    slopes = logs[1:] - (due * logs[1:]).sum(axis=2, keepdims=True)
    weighted = slopes * table.trust[:, None]
    scores = overlaps(table.excess(np.exp(logs[0])), weighted)
    expected = table.counts[0].sum(axis=1, keepdims=True) * due
    information = overlaps(expected * slopes, weighted)
    return scores, information + np.diag(_PRIOR), logs
