"""The odds that a grid was planted and not left by rounding. docs/methods.md has the two models."""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import binom, gammaln, log_softmax, logsumexp

from ..area.pattern import distinct
from .lattices import middle

# Chances in a planting and in rounding. They are judgements, which benchmarks/rounding.py tries.
_TRAITS = [
    (0.6, 0.003),  # points scatter about their nodes
    (0.4, 0.001),  # the cell is slanted
    (0.5, 0.9),  # its sides are equal
    (0.3, 0.7),  # they run along the axes of the map or the globe
    (0.1, 0.6),  # they are round: a power of ten of units, minutes or seconds, or whole hundreds
    (0.0003, 0.3),  # the nodes that are taken form ragged patches, as under clumps
]
_SPACED = 0.05  # that rounded points keep apart
_ONE_EACH = 0.025, 0.04  # that they are thinned to one a square, at any step and at a round one
_EVENNESS = {0: 0.2, 0.5: 0.2, 1: 0.4, 2: 0.1, 4: 0.1}  # of counts; 1 is Poisson's
_AGAIN = 0.2  # the chance that a file holds one more census
_LOST = np.array([0.01, 0.1, 0.3, 1])  # how much rarer a plant is for each census that it misses
_SLIPS = 0.02  # the usual share of plants that are entered twice
_EXACT, _NEAR = 0.005, 0.2  # in steps: what a projection's bending explains, and what scatter does
_CONVERGENCE = 0.06  # radians, by which a meridian commonly leans on a map
_SAMPLE, _REACH = 500, 3  # records, and steps round each: enough to tell, and hardly bent
_OFFSETS = np.array([*filter(any, product(range(-_REACH, _REACH + 1), repeat=2))])
_SPARSEST = 1e-4  # the least share of its nodes that rounding takes, as far as it matters
_MOST = 30  # records at a node, which is more than there are censuses


def planting_odds(points: np.ndarray, cell: np.ndarray, steps: np.ndarray) -> tuple[float, bool]:
    """The log odds, and whether `cell` would be the planting's own. `steps` are as recorded."""
    copies = np.gcd.reduce(np.r_[np.flatnonzero(distinct(points)), len(points)])  # of every record
    tree = cKDTree((middle(points[::copies], 4 * _SAMPLE) - points[0]) @ np.linalg.inv(cell))
    own, sides = tree.data[:_SAMPLE], np.hypot(*cell.T)
    if stride := _stride(own, sides):
        return np.inf, stride == 2  # staggered rows
    counts, in_cell = (tree.query_ball_point(own, r, return_length=True) for r in (_NEAR, 0.7))
    is_own = bool(np.median(in_cell / counts) < 2)
    weight = 1 / counts.clip(max=_MOST)  # so that each node counts once

    (found, within), lengths = _look(tree, own, _OFFSETS), np.hypot(*(_OFFSETS @ cell).T)
    # From the middle of two opposite neighbours, which a projection hardly moves.
    scatter = np.linalg.norm((found + found[::-1]) / 2 - own, axis=2)
    is_taken = np.isfinite(found[..., 0])
    tried, taken = within @ weight / 2, is_taken @ weight / 2
    share, beside = max(taken.sum() / (tried.sum() + 1), _SPARSEST), lengths < 1.1 * min(lengths)
    expected = share * tried[beside].sum()
    lack = max(expected - taken[beside].sum(), 0) ** 2 / (2 * expected * (1 - share) + 1)

    powers = np.log10(np.outer([1, 60, 3600], steps))
    decimal = (np.abs(powers - powers.round()) < _EXACT).all(axis=1).any()
    is_round = bool(decimal or np.allclose(steps.round(-2), steps, _EXACT, 0))
    traits = [
        (scatter > _EXACT).sum() > 3 * (scatter <= _EXACT).sum(),
        abs(cell[0] @ cell[1]) > _NEAR * sides.prod(),
        np.ptp(steps) < _EXACT * steps.sum(),
        (np.abs(cell).min(axis=1) < _CONVERGENCE * sides).all(),
        is_round,
        _in_ragged_patches(tree, own, weight, is_taken),
    ]
    planted, rounded = np.log(np.where(np.c_[traits], _TRAITS, np.subtract(1, _TRAITS))).sum(axis=0)
    # Densities of the log of the share taken. Plantings are well filled, and a third nearly full.
    planted += np.log(2 / 3 * 2 * share**2 + 1 / 3 * 20 * share**20)
    rounded += np.log(-1 / np.log(_SPARSEST))
    rounded += np.logaddexp(np.log(1 - _SPACED), np.log(_SPACED) + lack)
    nodes = np.bincount(counts.clip(max=_MOST), weight, _MOST + 1)[1:]
    rounded += np.logaddexp(np.log(_ONE_EACH[is_round]), _chance_over_census(nodes, share))
    return float(planted - rounded), is_own


def _look(tree: cKDTree, own: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By offset and record: the record there, or NaN, and whether the place is among the rest."""
    places = own + offsets[:, None]
    found = np.r_[tree.data, [[np.nan] * 2]][tree.query(places, distance_upper_bound=_NEAR)[1]]
    return found, ((places > tree.mins - _NEAR) & (places < tree.maxes + _NEAR)).all(axis=2)


def _in_ragged_patches(
    tree: cKDTree, own: np.ndarray, weight: np.ndarray, is_taken: np.ndarray
) -> bool:
    """Rows run on, or else they end at the edges of blocks, which leave few plants alone."""
    steps = np.abs(_OFFSETS).max(axis=1)
    near = is_taken[steps == 1]
    found, within = _look(tree, own, 4 * _OFFSETS[steps == _REACH])
    far = (np.isfinite(found[..., 0]) @ weight + 1) / (within @ weight + 1)
    alone = np.average(near.sum(axis=0) < 2, weights=weight)
    return bool(far.max() < np.average(near.mean(axis=0), weights=weight) / 2 and alone > 0.03)


def _stride(nodes: np.ndarray, sides: np.ndarray) -> float:
    """If rows keep to every second or later node, as no rounding does, which. Otherwise 0."""
    along, across = nodes.round().T[np.argsort(sides)]
    order = np.lexsort((along, across))
    gaps = np.diff(along[order])[np.diff(across[order]) == 0]
    stride = np.quantile(gaps[gaps > 0], 0.2) if np.count_nonzero(gaps) >= 15 else 0
    if not 2 <= stride < 3 * sides.max() / sides.min():  # beyond that, spreading keeps the rows
        return 0
    multiples = gaps[gaps > 0] / stride
    return stride if (np.abs(multiples - multiples.round()) < _NEAR / 2).mean() > 0.9 else 0


def _chance_over_census(nodes: np.ndarray, share: float) -> float:
    """The log likelihood ratio of so many `nodes` with 1, 2, ... records, and a `share` taken."""
    counts = np.arange(1, _MOST + 1)
    evenness, log_rate, count = np.ix_(np.array([*_EVENNESS]), np.arange(-10, 15, 0.1), counts)
    logs = count * log_rate - evenness * gammaln(count + 1)
    # Clusters may take more nodes than their surroundings suggest, but not fewer.
    taken = np.minimum(1 / (1 + np.exp(-logsumexp(logs, -1))), share)
    too_few = np.log(taken / share) + (1 / share - 1) * np.log((1 - taken) / (1 - share))
    chance = (log_softmax(logs, -1) @ nodes + too_few * nodes.sum()).max(axis=1)

    slips = _SLIPS * np.array([0.1, 0.5, 1, 2, 4, 8])
    # Plants are lost for good, or else each census overlooks its own, in any of so many ways.
    censuses, lost, slip, anew, count = np.ix_(counts[:20], _LOST, slips, np.arange(2.0), counts)
    logs = abs(count - censuses) * np.log(np.where(count < censuses, lost, slip))
    logs = logs + anew * np.log(binom(censuses, np.minimum(count, censuses)))
    prior = (_AGAIN**censuses / (1 + (slip / _SLIPS) ** 2) * np.ones_like(lost + anew))[..., 0]
    census = logsumexp(log_softmax(logs, -1) @ nodes, b=prior / prior.sum())
    return logsumexp(chance, b=list(_EVENNESS.values())) - census
