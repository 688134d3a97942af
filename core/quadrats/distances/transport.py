"""SADIE's transport problem: the cheapest moves that make all counts equal."""

from __future__ import annotations

import functools
import importlib
import os
from dataclasses import dataclass

import numpy as np
import scipy

from ...arrays import ratio
from ...errors import require
from ...progress import Progress, silent
from ...versions import at_least

_NEAREST = 12  # routes per unit that the first, small programme is given
_NOTHING = 1e-9  # of the mean amount that a unit sends or receives
_UNSOLVED = "The flows could not be found ({}). Check the counts."

Solution = tuple[np.ndarray, np.ndarray, np.ndarray]  # each flow's source, target and amount


@dataclass(frozen=True, eq=False)
class Flows:
    """Moves of individuals, between rows of the input."""

    source: np.ndarray
    target: np.ndarray
    amount: np.ndarray
    length: np.ndarray

    @property
    def distance(self) -> float:
        """D (Dale and Fortin 2014, equation 5.15)."""
        return float(np.sum(self.amount * self.length))

    def mean_lengths(self, units: int) -> np.ndarray:
        """How far each unit's individuals leave or arrive, on average."""
        ends, amount = np.r_[self.source, self.target], np.tile(self.amount, 2)
        moved = np.bincount(ends, amount * np.tile(self.length, 2), units)
        return ratio(moved, np.bincount(ends, amount, units))


def cheapest_flows(locations: np.ndarray, counts: np.ndarray, progress: Progress = silent) -> Flows:
    """Solve the transport problem exactly."""
    from scipy.spatial.distance import cdist

    excess = counts - counts.mean()
    sources, targets = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
    cost, unit = cdist(locations[sources], locations[targets]), np.abs(excess).mean()
    cost /= cost.max() or 1
    # scipy has HiGHS, with its dual prices, from 1.7 on.
    solve = by_linear_programme if at_least(scipy.__version__, "1.7") else by_shortest_paths
    solve = by_network_simplex if has_pot() else solve
    i, j, amount = solve(cost, np.abs(excess[np.r_[sources, targets]]) / unit, progress)
    i, j = sources[i], targets[j]
    return Flows(i, j, amount * unit, np.hypot(*(locations[i] - locations[j]).T))


def has_pot() -> bool:
    """Whether the package POT can be used. Setting ``POINTROSE_NO_POT`` says that it cannot."""
    return not os.environ.get("POINTROSE_NO_POT") and _pot_loads()


@functools.cache
def _pot_loads() -> bool:
    try:
        return bool(importlib.import_module("ot").emd([1.0], [1.0], [[0.0]]).any())
    except Exception:  # One built for another numpy raises nearly anything.
        return False


def by_network_simplex(cost: np.ndarray, demand: np.ndarray, progress: Progress) -> Solution:
    """As `by_linear_programme`, through POT, which is many times faster."""
    surplus, room = np.split(demand, [len(cost)])
    room = room * surplus.sum() / room.sum()
    flow, log = importlib.import_module("ot").emd(surplus, room, cost, 2**31 - 1, log=True)
    require(not log["warning"], _UNSOLVED.format(log["warning"]))
    i, j = np.nonzero(flow > _NOTHING)
    return i, j, flow[i, j]


def by_linear_programme(cost: np.ndarray, demand: np.ndarray, progress: Progress) -> Solution:
    """The cheapest flows. `demand` is the sources' and then the targets'.

    Few routes carry anything. So a large problem starts from the short ones and a feasible set,
    and adds those that the dual prices show to be worth having until there are none.
    """
    from scipy import optimize, sparse

    routes = np.ones(cost.shape, bool) if cost.size < 2500 else _first_routes(cost, demand)
    while True:
        progress(0.0)
        i, j = np.nonzero(routes)
        ends = np.column_stack([i, len(cost) + j]).ravel()
        balance = sparse.csc_matrix((np.ones(len(ends)), ends, np.arange(0, len(ends) + 1, 2)))
        solved = optimize.linprog(
            cost[i, j], A_eq=balance, b_eq=demand, method="highs-ds", options={"presolve": False}
        )
        require(solved.success, _UNSOLVED.format(solved.message))
        leaving, arriving = np.split(solved.eqlin.marginals, [len(cost)])
        saving = np.where(routes, 0, leaving[:, None] + arriving - cost)
        if saving.max() < 1e-9:
            used = solved.x > _NOTHING
            return i[used], j[used], solved.x[used]
        routes |= _best(-saving) & (saving >= 1e-9)


def by_shortest_paths(cost: np.ndarray, demand: np.ndarray, progress: Progress) -> Solution:
    """The same, by sending each source's surplus along the cheapest way to a target with room.

    A way may turn back earlier flows. The prices keep every step's cost at 0 or more, so that
    Dijkstra's search finds it.
    """
    surplus, room = np.split(demand.copy(), [len(cost)])
    flow, prices = np.zeros(cost.shape), (np.zeros(len(surplus)), np.zeros(len(room)))
    for source in range(len(surplus)):
        while surplus[source] > _NOTHING and room.max() > _NOTHING:
            progress(source / len(surplus))
            onward, back = _cheapest_way(cost, flow, prices, source, room > _NOTHING)
            amount = min(surplus[source], room[onward[1][0]], flow[back].min(initial=np.inf))
            flow[onward] += amount
            flow[back] -= amount
            surplus[source] -= amount
            room[onward[1][0]] -= amount
    i, j = np.nonzero(flow > _NOTHING)
    return i, j, flow[i, j]


def _cheapest_way(
    cost: np.ndarray,
    flow: np.ndarray,
    prices: tuple[np.ndarray, np.ndarray],
    source: int,
    has_room: np.ndarray,
) -> tuple[tuple[list[int], list[int]], tuple[list[int], list[int]]]:
    """The routes to add to, from the last, and those to take from. It updates the `prices`."""
    leaving, arriving = prices
    to_source, via_target = {source: 0.0}, {}
    to_target = cost[source] - leaving[source] - arriving
    via_source, settled = np.full(len(arriving), source), np.zeros(len(arriving), bool)
    while not has_room[(target := int(np.where(settled, np.inf, to_target).argmin()))]:
        settled[target] = True
        for other in np.flatnonzero(flow[:, target] > _NOTHING).tolist():
            if other not in to_source:
                to_source[other], via_target[other] = to_target[target], target
                through = to_target[target] + cost[other] - leaving[other] - arriving
                nearer = (through < to_target) & ~settled
                to_target[nearer], via_source[nearer] = through[nearer], other
    for other, distance in to_source.items():
        leaving[other] += to_target[target] - distance
    arriving[settled] -= to_target[target] - to_target[settled]

    sources, targets = [int(via_source[target])], [target]
    while sources[-1] != source:
        targets.append(via_target[sources[-1]])
        sources.append(int(via_source[targets[-1]]))
    return (sources, targets), (sources[:-1], targets[1:])


def _best(cost: np.ndarray) -> np.ndarray:
    """The cheapest few routes from every source and to every target."""
    ranks = (np.argsort(np.argsort(cost, axis, kind="stable"), axis) for axis in (0, 1))
    return np.minimum(*ranks) < _NEAREST


def _first_routes(cost: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """Short routes, and those of the north-west corner rule, which alone can carry everything."""
    routes = _best(cost)
    sent, received = (np.cumsum(part)[:-1] for part in np.split(demand, [len(cost)]))
    marks = np.r_[0, np.sort(np.r_[sent, received])]
    routes[np.searchsorted(sent, marks, "right"), np.searchsorted(received, marks, "right")] = True
    return routes
