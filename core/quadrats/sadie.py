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
from .transport import Flows, cheapest_flows

_CLUSTER = 1.5  # Perry et al. (1999)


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
    regular_p: float = np.nan  # of the other tail from `p_value`
    pattern: str = ""  # "aggregated" or "regular", if either is significant

    @property
    def kinds(self) -> np.ndarray:
        """Whether each unit is in a "patch", a "gap" or "neither". Only aggregation has any."""
        index = self.cluster_index * (self.pattern == "aggregated")
        return np.select([index > _CLUSTER, index < -_CLUSTER], ["patch", "gap"], "neither")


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
    more, less = (float(p_value(s * flows.distance, s * regular)) for s in (1, -1))
    return SadieResult(
        flows=given,
        ia=flows.distance / regular.mean(),
        p_value=more,
        crowding=crowding,
        ja=crowded.mean() / crowding if crowding else np.nan,
        crowding_p=float(p_value(-crowding, -crowded)),
        cluster_index=index[0, np.argsort(order)],
        patch=_mean_index(index, sides, 1),
        gap=_mean_index(index, sides, -1),
        regular_p=less,
        pattern=_pattern(more, less, test),
    )


def _pattern(more: float, less: float, test: MonteCarlo) -> str:
    """Aggregation has all of alpha, as its p-value says. So regularity is held to a fifth of it,
    or with few replicates to the least p that they allow, up to a half."""
    if more <= test.alpha:
        return "aggregated"
    level = np.clip(1 / (test.replicates + 1), test.alpha / 5, test.alpha / 2)
    return "regular" if less <= level + 1e-12 else ""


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
