"""Spatial analysis by distance indices (Perry 1995; Perry, Winder, Holland and Alston 1999)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import limits
from ..arrays import canonical_order, product, ratio
from ..errors import require
from ..inference.monte_carlo import MonteCarlo, p_value
from ..progress import Progress, silent, stages
from .curves import checked_series

_NEAREST = 12  # routes per unit that the first, small programme is given


@dataclass(frozen=True, eq=False)
class Flows:
    """The cheapest moves to equal counts, between rows of the input."""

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


@dataclass(frozen=True, eq=False)
class SadieResult:
    """The indices and p-values are NaN without replicates. Indices above 1 mean aggregation."""

    flows: Flows
    ia: float
    p_value: float
    crowding: float  # the distance to gather everything in the best one unit
    ja: float
    crowding_p: float
    cluster_index: np.ndarray  # above 1.5 a unit is in a patch, below -1.5 in a gap
    patch: tuple[float, float]  # the mean index of the units above the mean, and its p-value
    gap: tuple[float, float]


def sadie(
    locations: np.ndarray,
    counts: np.ndarray,
    *,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> SadieResult:
    """How far `counts` at `locations` are from equal, against the same counts rearranged."""
    locations = np.asarray(locations, float)
    (counts,) = checked_series(counts)
    limits.check_count(len(counts), limits.MAX_SADIE_UNITS, "sample units", "Use larger quadrats.")
    require(
        np.isfinite(locations).all() and (counts >= 0).all(),
        "Every unit needs a location and a count of 0 or more.",
    )
    require(np.ptp(locations, axis=0).any(), "All the sample units are at the same location.")
    order = np.argsort(counts, kind="stable")
    order = order[canonical_order(locations[order])]
    (x, y), counts = locations[order].T, counts[order]
    distances = np.hypot(x[:, None] - x, y[:, None] - y)

    observing, testing = stages(progress, [1, test.replicates])
    flows = cheapest_flows(distances, counts, observing)
    crowding = product(distances, counts).min()
    given = Flows(order[flows.source], order[flows.target], flows.amount, flows.length)
    if not test.replicates:
        nothing = np.nan, np.nan
        return SadieResult(given, *nothing, crowding, *nothing, counts * np.nan, nothing, nothing)

    null = test.run(partial(_rearranged, distances, counts), testing)
    regular, crowded, lengths, held = (np.array(column) for column in zip(*null))
    index, sides = _cluster_indices(counts, flows.mean_lengths(len(counts)), lengths, held)
    return SadieResult(
        flows=given,
        ia=flows.distance / regular.mean(),
        p_value=float(p_value(flows.distance, regular)),
        crowding=crowding,
        ja=crowded.mean() / crowding if crowding else np.nan,
        crowding_p=float(p_value(-crowding, -crowded)),
        cluster_index=index[0, np.argsort(order)],
        patch=_mean_index(index, sides, 1),
        gap=_mean_index(index, sides, -1),
    )


def _cluster_indices(
    counts: np.ndarray, observed: np.ndarray, lengths: np.ndarray, held: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's index, and its side of the mean count, in the data and then each rearrangement.

    A unit's mean flow length is judged against the `lengths` of its place and of its count among
    the rearrangements. `held` says whose count each unit held in them.
    """
    kinds = np.unique(counts, return_inverse=True)[1]
    seen = kinds[held].ravel()
    of_count = np.bincount(seen, lengths.ravel()) / np.bincount(seen)
    arranged = np.vstack([kinds, kinds[held]])
    sides = np.sign(np.unique(counts) - counts.mean())[arranged]
    scale = ratio(lengths.mean(), lengths.mean(axis=0) * of_count[arranged])
    return sides * np.vstack([observed, lengths]) * scale, sides


def _mean_index(index: np.ndarray, sides: np.ndarray, side: int) -> tuple[float, float]:
    """The mean index of the units on one `side` of the mean count, and its p-value."""
    means = np.abs(index).mean(axis=1, where=sides == side)
    return side * means[0], float(p_value(means[0], means[1:]))


def cheapest_flows(distances: np.ndarray, counts: np.ndarray, progress: Progress = silent) -> Flows:
    """Solve the transport problem exactly.

    Few routes carry anything. So a large problem starts from the short ones and a feasible set,
    and adds those that the dual prices show to be worth having until there are none.
    """
    from scipy import optimize, sparse

    excess = counts - counts.mean()
    sources, targets = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
    lengths = distances[np.ix_(sources, targets)]
    unit = np.abs(excess).mean()
    cost, demand = lengths / distances.max(), np.abs(excess[np.r_[sources, targets]]) / unit
    routes = np.ones(cost.shape, bool) if cost.size < 2500 else _first_routes(cost, demand)
    while True:
        progress(0.0)
        i, j = np.nonzero(routes)
        ends = np.column_stack([i, len(sources) + j]).ravel()
        balance = sparse.csc_matrix((np.ones(len(ends)), ends, np.arange(0, len(ends) + 1, 2)))
        solved = optimize.linprog(
            cost[i, j], A_eq=balance, b_eq=demand, method="highs-ds", options={"presolve": False}
        )
        require(
            solved.success, f"The flows could not be found ({solved.message}). Check the counts."
        )
        leaving, arriving = np.split(solved.eqlin.marginals, [len(sources)])
        saving = np.where(routes, 0, leaving[:, None] + arriving - cost)
        if saving.max() < 1e-9:
            used = solved.x > 1e-9
            i, j = i[used], j[used]
            return Flows(sources[i], targets[j], solved.x[used] * unit, lengths[i, j])
        routes |= _best(-saving) & (saving >= 1e-9)


def _best(cost: np.ndarray) -> np.ndarray:
    """The cheapest few routes from every source and to every target."""
    ranks = (np.argsort(np.argsort(cost, axis, kind="stable"), axis) for axis in (0, 1))
    return np.minimum(*ranks) < _NEAREST


def _first_routes(cost: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """Short routes, and those of the north-west corner rule, which alone can carry everything."""
    routes = _best(cost)
    sent, received = (np.cumsum(part) for part in np.split(demand, [len(cost)]))
    marks = np.r_[0, np.sort(np.r_[sent[:-1], received[:-1]])]
    routes[
        np.searchsorted(sent[:-1], marks, "right"), np.searchsorted(received[:-1], marks, "right")
    ] = True
    return routes


def _rearranged(
    distances: np.ndarray, counts: np.ndarray, rng: np.random.Generator, progress: Progress
) -> tuple[float, float, np.ndarray, np.ndarray]:
    held = rng.permutation(len(counts))
    flows = cheapest_flows(distances, counts[held], progress)
    return (
        flows.distance,
        product(distances, counts[held]).min(),
        flows.mean_lengths(len(held)),
        held,
    )
