"""What chance gives each ring, as a share of its area, where the edge correction leaves a bias."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..area import StudyArea
from ..area.scatter import fill
from ..arrays import ratio, unit_vectors
from ..axes import axial_difference

SECTOR = 45  # degrees: the whole width of a sector, which has an opposite one too

_SAMPLE, _BANDS, _RAYS = 4000, 8, 24  # places, distances and ways at which the ground is measured


def evenness(area: StudyArea, distances: np.ndarray, heaviest: float) -> np.ndarray:
    """1 if the weights undo any intensity. They cannot where it is 0, or too low for `heaviest`."""
    if (intensity := area.intensity) is None:
        return np.ones(1)

    def due(values: np.ndarray) -> np.ndarray:
        """The weight of the points on a unit of such ground."""
        return np.minimum(values * min(heaviest, 1e100), 1)

    def is_kept(places: np.ndarray) -> np.ndarray:
        return rng.random(len(places)) < due(intensity.at(places))

    if (mean := np.average(due(intensity.values), weights=intensity.coverage)) > 1 - 1e-6:
        return np.ones(1)
    rng, found = np.random.default_rng(0), []
    radii = distances[-1] * np.linspace(0, 1, 2 * _BANDS) ** 2
    places = fill(_SAMPLE, partial(area.sample, rng=rng), is_kept, mean)
    ways = unit_vectors(np.arange(_RAYS)[:, None] * 360 / _RAYS + rng.uniform(0, 360, _SAMPLE))
    for radius in radii:
        around = (places + radius * ways).reshape(-1, 2)
        inside = area.contains(around).reshape(_RAYS, -1)
        sums = (due(intensity.at(around)).reshape(_RAYS, -1) * inside).sum(axis=0)
        found.append(np.mean(ratio(sums, inside.sum(axis=0))) / mean)
    return np.maximum(np.interp(distances - distances[0] / 2, radii, found), 1e-6)


def sector_shares(area: StudyArea, distances: np.ndarray, direction: float | None) -> np.ndarray:
    """Of a random pattern's corrected pairs: all, and those along and across any `direction`.

    A long plot has more along it than across it.
    """
    if direction is None:
        return np.ones((1, 1))
    places = area.sample(_SAMPLE, np.random.default_rng(0))
    limits, rays = np.linspace(0, distances[-1], _BANDS + 1), np.arange(180)
    ground = area.crossings(180, cast=False).sector_areas(places, limits)
    by_ray = ratio(ground, ground.sum(axis=1, keepdims=True)).mean(axis=2)
    middles, shares = np.r_[0, limits[1:] - limits[1] / 2], [np.ones(len(distances))]
    for axis in direction, direction + 90:
        within = (SECTOR / 2 + 0.5 - np.abs(axial_difference(rays, axis))).clip(0, 1)
        own = np.r_[SECTOR / 180, np.maximum(by_ray @ within, 1e-3)]
        shares.append(np.interp(distances, middles, own))
    return np.array(shares)
