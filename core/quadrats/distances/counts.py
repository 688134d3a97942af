"""Spatial analysis by distance indices (Perry 1995; Perry, Winder, Holland and Alston 1999)."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ... import limits
from ...area.given import located
from ...arrays import canonical_order, product, ratio
from ...errors import require
from ...inference.monte_carlo import MonteCarlo, p_value
from ...progress import Progress, silent, stages
from ..curves import checked_series
from .transport import Flows, cheapest_flows, has_pot

_CLUSTER = 1.5  # Perry et al. (1999)
_BYTES_PER_ROUTE = 50
_CHUNK = 500  # units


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
    to_crowding: Flows | None = None  # the moves that gather everything
    places: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))  # that flows are between
    notes: tuple[str, ...] = ()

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
    locations = located(locations, "locations").coordinates
    (counts,) = checked_series(counts)
    _check_size(len(counts))
    require(
        np.isfinite(locations).all() and (counts >= 0).all(),
        "Every unit needs a location and a count of 0 or more.",
    )
    require(np.ptp(locations, axis=0).any(), "All the sample units are at the same location.")
    order = np.argsort(counts, kind="stable")
    order = order[canonical_order(locations[order])]
    places, counts = locations[order], counts[order]

    observing, testing = stages(progress, [1, test.replicates])
    flows = cheapest_flows(places, counts, observing)
    footprint = _BYTES_PER_ROUTE * len(counts) ** 2 // 4
    null = test.run(partial(_rearranged, places, counts), testing, footprint=footprint)
    regular, crowded = (
        Flows(order[moves.source], order[moves.target], moves.amount, moves.length)
        for moves in (flows, to_crowding(places, counts))
    )
    result = judged(regular, crowded, null, test)
    result = replace(result, cluster_index=counts * np.nan, places=locations)
    if not null:
        return result
    lengths, held = (np.array([each[column] for each in null]) for column in (2, 3))
    index, sides = _cluster_indices(counts, flows.mean_lengths(len(counts)), lengths, held)
    return replace(
        result,
        cluster_index=index[0, np.argsort(order)],
        patch=_mean_index(index, sides, 1),
        gap=_mean_index(index, sides, -1),
    )


def to_crowding(places: np.ndarray, counts: np.ndarray) -> Flows:
    """The moves that gather everything at whichever of the `places` is nearest in all."""
    from scipy.spatial.distance import cdist

    held = np.flatnonzero(counts)
    parts = (cdist(places[at : at + _CHUNK], places[held]) for at in range(0, len(places), _CHUNK))
    focus = int(np.concatenate([product(part, counts[held]) for part in parts]).argmin())
    held = held[held != focus]
    lengths = np.hypot(*(places[held] - places[focus]).T)
    return Flows(held, np.full(len(held), focus), counts[held], lengths)


def judged(flows: Flows, gathering: Flows, null: list[Any], test: MonteCarlo) -> SadieResult:
    """The indices, given replicates that begin with their distances to regularity and crowding."""
    nothing, crowding = (np.nan, np.nan), gathering.distance
    result = SadieResult(
        flows, *nothing, crowding, *nothing, np.empty(0), nothing, nothing, to_crowding=gathering
    )
    if not null:
        return result
    regular, crowded = np.transpose([each[:2] for each in null])
    more, less = (float(p_value(s * flows.distance, s * regular)) for s in (1, -1))
    return replace(
        result,
        ia=flows.distance / regular.mean(),
        p_value=more,
        ja=crowded.mean() / crowding if crowding else np.nan,
        crowding_p=float(p_value(-crowding, -crowded)),
        regular_p=less,
        pattern=_pattern(more, less, test),
    )


def _check_size(units: int) -> None:
    if units <= limits.MAX_SADIE_UNITS:
        return
    most = limits.MAX_SADIE_UNITS_WITH_POT
    if not has_pot():
        remedy = f"Use larger quadrats, or install the Python package POT, which allows {most:,}."
        limits.check_count(units, limits.MAX_SADIE_UNITS, "sample units", remedy)
    limits.check_count(units, most, "sample units", "Use larger quadrats.")
    if "SC_PHYS_PAGES" in getattr(os, "sysconf_names", ()):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        most = int(np.sqrt(2 * memory / _BYTES_PER_ROUTE))  # whose routes take half of it
        limits.check_count(units, most, "sample units", "This computer's memory holds no more.")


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
    places: np.ndarray, counts: np.ndarray, rng: np.random.Generator, progress: Progress
) -> tuple[float, float, np.ndarray, np.ndarray]:
    held = rng.permutation(len(counts))
    flows = cheapest_flows(places, counts[held], progress)
    crowding = to_crowding(places, counts[held]).distance
    return flows.distance, crowding, flows.mean_lengths(len(held)), held
