"""Linking plants into chains, across the shortest gaps first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ...arrays import Finder, facing
from ...progress import Progress

_SMOOTHING = 3  # plants to each side, that steady a plant's place
_TOO_CLOSE = 0.55  # steps: of two points so near, only one is a plant of the row
_SURE, _LIKELY = 0.33, 0.45  # steps by which a plant may miss its place, at first and in the end
_USUAL_SCATTER = 0.17  # steps, with a jitter of a tenth. Rougher rows get more tolerance.
_LONGEST_GAP = 30  # steps
_RARE = 0.002  # the chance of a run of missing plants that ends a short row
_GAP_SHARE = 1 / 3  # a longer gap is crossed if it is under this share of the pieces that it joins
# The most steps that a link may span, the fewest plants on each side, and its tolerance. A stray
# could lead from one row to the next, so pieces are joined before lone points are.
_FIRST_ROUNDS = (1, 1, _SURE), (2, 1, _SURE)
_SECOND_ROUNDS = (3, 2, _LIKELY), (3, 1, _LIKELY), (6, 1, _LIKELY)
_LAST_ROUNDS = (10, 3, _LIKELY), (_LONGEST_GAP, 3, _LIKELY), (3, 1, _LIKELY), (8, 1, _LIKELY)
_FITTED_LINKS = 20
_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Chains:
    """Arrays by plant, chain after chain and in order along each. A lone point is a chain too."""

    point: np.ndarray
    chain: np.ndarray
    place: np.ndarray  # in steps, from the chain's first plant
    position: np.ndarray
    step: np.ndarray  # pointing along the chain

    @cached_property
    def first(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.chain, prepend=-1))

    @cached_property
    def last(self) -> np.ndarray:
        return np.r_[self.first[1:], len(self.chain)] - 1

    @cached_property
    def steadied(self) -> np.ndarray:
        """Each plant's position, averaged with where its neighbours in the chain would put it."""
        moves = np.diff(self.place).clip(0) * (self.step[1:] + self.step[:-1]) / 2
        course = np.r_[0, moves.cumsum()]
        sums, index = np.r_[0, (self.position - course).cumsum()], np.arange(len(course))
        low = np.maximum(index - _SMOOTHING, self.first[self.chain])
        high = np.minimum(index + _SMOOTHING, self.last[self.chain]) + 1
        return course + (sums[high] - sums[low]) / (high - low)


def link_plants(places: np.ndarray, steps: np.ndarray, progress: Progress) -> Chains:
    """`steps` are those expected at each place, with either sign."""
    kept = np.flatnonzero(_better_of_close_pairs(places, steps))
    places, steps = places[kept], steps[kept]
    room, reports = _room(places, steps), iter(np.linspace(0, 1, 9))

    def linked(
        links: np.ndarray, rounds: Sequence[tuple[int, int, float]], slack: float
    ) -> np.ndarray:
        for reach, fewest, tolerance in rounds:
            progress(next(reports))
            usual = _usual_gap(links[2]) if reach > _SMOOTHING else reach
            chains = _in_order(places, steps, links)
            more = _joins(chains, reach, usual, fewest, tolerance, room, slack)
            links = _without_loops(np.hstack([links, more]), len(places))
        return links

    links = linked(np.empty((3, 0), np.intp), _FIRST_ROUNDS, 1)  # two plants, and their steps
    steps = _refined(places, steps, links)
    slack = float(np.clip(_scatter(places, steps) / _USUAL_SCATTER, 1, 2))
    links = linked(links, _SECOND_ROUNDS, slack)
    links = linked(_without_tips(links, _in_order(places, steps, links)), _LAST_ROUNDS, slack)
    chains = _in_order(places, steps, links)
    return replace(chains, point=kept[chains.point])


def _better_of_close_pairs(places: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """True but for a point that has a close neighbour which is better in step with the row."""
    finder = Finder(places)
    other = finder.several(places, 2)[:, -1]
    close = np.flatnonzero(np.abs((places[other] - places) / steps) < _TOO_CLOSE)

    def misfit(points: np.ndarray) -> np.ndarray:
        probes = places[points, None] + steps[close, None] * np.array([-3, -2, -1, 1, 2, 3])
        away = finder.nearest(probes)[0] / np.abs(steps[close, None])
        return (np.minimum(away, _TOO_CLOSE) ** 2).sum(axis=1) + 1e-12 * points

    kept = np.ones(len(places), bool)
    kept[close] = misfit(close) <= misfit(other[close])
    return kept


def _room(places: np.ndarray, steps: np.ndarray) -> float:
    """The usual distance to the next row, in steps, from 1 to 3."""
    own = slice(None, None, len(places) // _AT_ONCE + 1)
    near = places[Finder(places).several(places[own], 12)]
    offsets = (near - places[own, None]) / steps[own, None]
    across = np.abs(offsets.imag)
    beside = (across > _TOO_CLOSE) & (np.abs(offsets.real) < 2)
    return float(np.clip(np.median(np.where(beside, across, np.inf).min(axis=1)), 1, 3))


def _scatter(places: np.ndarray, steps: np.ndarray) -> float:
    """The usual distance, in steps, from one step on to a plant that is about there."""
    own = slice(None, None, len(places) // _AT_ONCE + 1)
    away = Finder(places).nearest(places[own] + steps[own])[0] / np.abs(steps[own])
    return float(np.median(np.r_[0, away[away < _TOO_CLOSE]]))


def _refined(places: np.ndarray, steps: np.ndarray, links: np.ndarray) -> np.ndarray:
    """The step at each place, from a plane fitted through the nearest links.

    Patches lag behind a curve, above all at the edge of a field.
    """
    if links.shape[1] < _FITTED_LINKS / 2:
        return steps
    first, second = places[links[:2]]
    finder, found, refined = Finder((first + second) / 2), (second - first) / links[2], []
    for start in range(0, len(places), _AT_ONCE):
        own, step = (values[start : start + _AT_ONCE, None] for values in (places, steps))
        near = finder.several(own[:, 0], _FITTED_LINKS)
        away, change = (finder.places[near] - own) / step, facing(found[near], step) / step - 1
        terms = np.stack([np.ones(near.shape), away.real, away.imag], axis=1)
        weighted = terms * (links[2][near] / (1 + np.abs(away / _SMOOTHING) ** 2))[:, None]
        # The ridge keeps the fit steady where the links lie along one row.
        moments = weighted @ terms.transpose(0, 2, 1) + np.diag([0.5, 3, 3])
        plane = np.linalg.solve(moments, weighted @ change[..., None])
        refined.append(step[:, 0] * (1 + plane[:, 0, 0]))
    return np.concatenate(refined)


def _usual_gap(spans: np.ndarray) -> int:
    """The most steps between plants that chance explains, at the rate that plants are missing."""
    missing = np.clip((spans == 2).sum() / max((spans == 1).sum(), 1), _RARE, 0.7)
    return 1 + int(np.log(_RARE) / np.log(missing))


def _joins(
    chains: Chains, reach: int, usual: int, fewest: int, tolerance: float, room: float, slack: float
) -> np.ndarray:
    """Links between ends that face each other, and are each other's best."""
    sizes = np.tile(chains.last - chains.first + 1, 2)
    ends = np.r_[chains.first, chains.last]
    ways = chains.step[ends] * np.repeat([-1, 1], len(chains.first))
    ends, ways, sizes = (values[sizes >= fewest] for values in (ends, ways, sizes))
    if not len(ends):
        return np.empty((3, 0), np.intp)
    tips, found = chains.steadied[ends], []
    finder = Finder(tips)
    for span in range(1, reach + 1):
        # Of any two ends that a long gap may join, one has a long piece behind it.
        own = np.flatnonzero((span <= usual) | (span <= 2 * _GAP_SHARE * sizes))
        near = finder.several(tips[own] + span * ways[own], 4)
        a, b = np.repeat(own, near.shape[1]), near.ravel()
        a, b = (each[(ways[a] * ways[b].conj()).real < 0] for each in (a, b))
        # On a circle, the chord runs midway between the tangents at its ends.
        way = (ways[a] - ways[b]) / 2
        offset = (tips[b] - tips[a]) / way
        spans = offset.real.round().clip(1)
        # Two pieces of one row need not be in step, and have more room where rows are far apart.
        pieces = (np.minimum(sizes[a], sizes[b]) >= _SMOOTHING) & (offset.real > 0)
        alone = np.hypot(offset.real - spans, offset.imag / min(room, slack)) / slack**0.5
        miss = np.where(pieces, np.abs(offset.imag) / room, alone)
        longest = np.maximum(usual, _GAP_SHARE * (sizes[a] + sizes[b]) * pieces).clip(0, reach)
        fits = (miss < tolerance) & (spans <= longest) & (ends[a] != ends[b])
        found.append(np.array([a, b, spans, spans + miss])[:, fits])
    a, b, spans, cost = np.hstack([*found, *(each[[1, 0, 2, 3]] for each in found)])
    order = np.lexsort((cost, a))
    best = order[np.diff(a[order], prepend=-1) > 0]
    a, b, spans = (values[best].astype(np.intp) for values in (a, b, spans))
    choice = np.full(len(ends), -1)
    choice[a] = b
    mutual = (choice[b] == a) & (a < b)
    return np.array([chains.point[ends[a]], chains.point[ends[b]], spans])[:, mutual]


def _without_tips(links: np.ndarray, chains: Chains) -> np.ndarray:
    """A stray at the tip of one piece may overlap the next piece, which would keep them apart."""
    long = chains.last - chains.first > 2 * _SMOOTHING
    tips = chains.point[np.r_[chains.first[long], chains.last[long]]]
    return links[:, ~np.isin(links[:2], tips).any(axis=0)]


def _graph(links: np.ndarray, count: int) -> csr_matrix:
    return csr_matrix((links[2], (links[0], links[1])), (count, count))


def _without_loops(links: np.ndarray, count: int) -> np.ndarray:
    """A row that closes on itself is cut at its longest gap."""
    chains, chain = connected_components(_graph(links, count), directed=False)
    closed = np.bincount(chain[links[0]], minlength=chains) >= np.bincount(chain)
    on_loops = np.flatnonzero(closed[chain[links[0]]])
    on_loops = on_loops[np.argsort(-links[2, on_loops], kind="stable")]
    cuts = on_loops[np.unique(chain[links[0, on_loops]], return_index=True)[1]]
    return np.delete(links, cuts, axis=1)


def _in_order(places: np.ndarray, steps: np.ndarray, links: np.ndarray) -> Chains:
    count = len(places)
    chain = connected_components(_graph(links, count), directed=False)[1]
    ends = np.flatnonzero(np.bincount(links[:2].ravel(), minlength=count) < 2)
    heads = ends[np.unique(chain[ends], return_index=True)[1]]
    # One walk, from a root that is joined to the head of each, puts all the chains in order.
    rooted = np.hstack([links, [heads, np.full(len(heads), count), np.ones(len(heads), int)]])
    walk, before = breadth_first_order(_graph(rooted, count + 1), count, directed=False)
    point = walk[1:][np.argsort(chain[walk[1:]], kind="stable")]
    spans = np.zeros(count, int)
    spans[np.where(before[links[0]] == links[1], links[0], links[1])] = links[2]
    total, position, chain = spans[point].cumsum(), places[point], chain[point]
    moves = np.diff(position) * (np.diff(chain) == 0)
    step = facing(steps[point], np.r_[0, moves] + np.r_[moves, 0])
    return Chains(point, chain, total - total[spans[point] == 0][chain], position, step)
