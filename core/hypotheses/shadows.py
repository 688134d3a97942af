"""A model of points that fall round sources, perhaps to one side, among others that do not.

The density is a background plus, round every source, a mixture of round normal clouds that each
have a shift of their own. A log-linear slope and any intensity multiply the whole.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ..area import StudyArea
from ..arrays import Finder, as_complex, as_pairs, ratio
from ..progress import Progress, silent, stages

_NODES = 6000  # places that measure how much of the clouds lies in the study area
_MOST_CLOUDS = 3
_PRICE = 2.5  # of a cloud in log likelihood, over the log of the number of points
_ROUNDS, _STEPS = 12, 5  # the study area is measured once a round
_SETTLED = 0.02  # a round's gain in log likelihood
_USUAL_SLOPE = 3.0  # in log density across the area, as a prior's standard deviation
_STEEPEST = 6.0  # and at most, since a steep enough slope can move any cloud
_PLAIN_SLOPE = 3.0  # in log likelihood


@dataclass(frozen=True, eq=False)
class Scene:
    """Places are complex numbers."""

    places: np.ndarray
    offsets: np.ndarray  # by place, from its nearest sources
    sources: Finder
    area: StudyArea
    reach: float

    def chance(self, places: np.ndarray, slope: complex) -> np.ndarray:
        """How likely a point is to be found there, apart from the sources."""
        points = as_pairs(places.ravel())
        chance = 1.0 * self.area.contains(points)
        if self.area.intensity:
            chance *= self.area.intensity.at(points)
        return chance.reshape(places.shape) * self.rise(places, slope)

    def rise(self, places: np.ndarray, slope: complex) -> np.ndarray:
        return np.exp(((places - as_complex(self.area.centre)) * np.conj(slope)).real.clip(-30, 30))

    @cached_property
    def ground(self) -> np.ndarray:
        """An even sample of the study area."""
        return as_complex(self.area.sample(_NODES, np.random.default_rng(0)))

    @cached_property
    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Sources in turn, and with each an offset. Together those are a standard normal cloud."""
        index = np.arange(_NODES)
        offsets = np.sqrt(-2 * np.log((index + 0.5) / _NODES)) * np.exp(2.39996j * index)
        # In fours, so that a source in the open has no side by the luck of its nodes.
        sources = np.resize(np.random.default_rng(0).permutation(self.sources.places), _NODES // 4)
        return np.repeat(sources, 4), np.outer(offsets[2::4], (1, 1j, -1, -1j)).ravel()


@dataclass(frozen=True, eq=False)
class Shadow:
    """Arrays by cloud. Levels are densities for the background, and points a source for a cloud."""

    shifts: np.ndarray
    spreads: np.ndarray
    levels: np.ndarray
    background: float
    slope: complex = 0j
    likelihood: float = -np.inf

    @property
    def shift(self) -> complex:
        """The mean displacement from a source."""
        return complex(np.average(self.shifts, weights=self.levels))

    @property
    def spread(self) -> float:
        return float(np.average(self.spreads, weights=self.levels))

    def clouds(self, offsets: np.ndarray) -> np.ndarray:
        """By cloud, place and source: the density that each adds."""
        spreads, levels = self.spreads[:, None, None], self.levels[:, None, None]
        away = offsets - self.shifts[:, None, None]
        squared = ((away.real**2 + away.imag**2) / spreads**2).clip(0, 1000)
        return levels / (2 * np.pi * spreads**2) * np.exp(-squared / 2)

    def shares(self, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The `clouds` over the whole density at each place, and that density."""
        clouds = self.clouds(offsets)
        density = self.background + clouds.sum(axis=(0, 2))
        return clouds / density[:, None], density


class _Free(NamedTuple):
    """What a fit may change, beside the clouds' sizes."""

    slope: bool
    shifts: bool


_CENTRED, _SHIFTED, _SLOPING = _Free(False, False), _Free(False, True), _Free(True, True)


def fit_shadow(scene: Scene, progress: Progress) -> Shadow:
    """A slope is kept only if no shift or further cloud can stand in for it."""
    density = len(scene.places) / scene.area.area
    bare = Shadow(np.empty(0, complex), np.empty(0), np.empty(0), density)
    first, second = stages(progress, [2, 1])
    level = _grown(scene, bare, _SHIFTED, first)
    trials = [_fitted(scene, start, _SLOPING) for start in (level, bare)]
    sloping = max(trials, key=lambda trial: trial.likelihood)
    if sloping.likelihood < level.likelihood + _PLAIN_SLOPE or _is_a_tail(scene, level, sloping):
        return level
    # The slope may have been standing in for a cloud, or a cloud for it.
    return _grown(scene, sloping if len(sloping.levels) == 1 else bare, _SLOPING, second)


def _is_a_tail(scene: Scene, level: Shadow, sloping: Shadow) -> bool:
    """A sloping background can also pass for the long tail of a cloud that has no side."""
    plain = _with_another(scene, fit_without_side(scene, level, silent), False)
    price = _PLAIN_SLOPE + 2 * len(sloping.levels)
    return sloping.likelihood < _fitted(scene, plain, _CENTRED).likelihood + price


def fit_without_side(scene: Scene, shadow: Shadow, progress: Progress) -> Shadow:
    """The best model with the same slope and no shifts."""
    spreads = np.sqrt(shadow.spreads**2 + np.abs(shadow.shifts) ** 2 / 2)
    start = replace(shadow, shifts=0 * shadow.shifts, spreads=spreads)
    return _grown(scene, start, _CENTRED, progress)


def _grown(scene: Scene, start: Shadow, free: _Free, progress: Progress) -> Shadow:
    """Clouds are added while they pay."""
    best = _fitted(scene, start, free)
    for done in range(len(best.levels), _MOST_CLOUDS):
        progress(done / _MOST_CLOUDS)
        trial = _fitted(scene, _with_another(scene, best, free.shifts), free)
        if trial.likelihood < best.likelihood + _PRICE * np.log(len(scene.places)):
            break
        best = trial
    return best


def shift_covariance(scene: Scene, shadow: Shadow) -> np.ndarray:
    """Of the mean displacement's x and y, if the points are independent."""
    shares, clouds = shadow.levels / shadow.levels.sum(), len(shadow.levels)
    change = np.r_[shares, 1j * shares, np.zeros(clouds), shares * (shadow.shifts - shadow.shift)]
    covariance = _covariance(scene, shadow)[: 4 * clouds, : 4 * clouds]
    return as_pairs(change).T @ covariance @ as_pairs(change)


def _covariance(scene: Scene, shadow: Shadow) -> np.ndarray:
    """Of the shifts' x and y, the logs of spreads and levels, and any slope, from the scores."""
    shares, _ = shadow.shares(scene.offsets)
    spreads = shadow.spreads[:, None, None]
    away = (scene.offsets - shadow.shifts[:, None, None]) / spreads
    terms = away.real / spreads, away.imag / spreads, np.abs(away) ** 2 - 2, 1
    scores = [row for term in terms for row in (shares * term).sum(axis=2)]
    prior = [*np.tile(scene.reach, 2 * len(spreads)), *np.full(2 * len(spreads), 3.0)]
    if shadow.slope:
        scores += [scene.places.real, scene.places.imag]
        prior += [_USUAL_SLOPE / scene.area.size] * 2
    information = np.cov(scores) * len(scene.places) * np.outer(prior, prior)
    return np.linalg.inv(information + np.eye(len(prior))) * np.outer(prior, prior)


def _with_another(scene: Scene, shadow: Shadow, moving: bool) -> Shadow:
    """The new cloud is of the size, and at the side, where it gains most at once."""
    density, count = shadow.shares(scene.offsets)[1], len(scene.places)
    finest = np.quantile(np.abs(scene.offsets[:, 0]), 0.02) + scene.reach / 1000
    trials = []
    whole = scene.places.mean() - scene.sources.places.mean()
    spreads = np.geomspace(min(finest, scene.reach / 8), scene.reach / 3, 7)
    for spread, shift in product(spreads, [0j, whole][: 1 + moving]):
        cloud = Shadow(np.array([shift]), np.array([spread]), np.ones(1), 0, shadow.slope)
        found = _seen(scene, cloud)[0][0] * len(scene.sources.places)
        added = cloud.clouds(scene.offsets).sum(axis=(0, 2)) * count / max(found, 1e-9)
        for share in 0.1, 0.5:
            gain = np.log(1 - share + share * added / density).sum()
            trials.append((gain, spread, shift, share, share * count / max(found, 1e-9)))
    _, spread, shift, share, level = max(trials, key=lambda trial: trial[0])
    shifts, spreads = np.r_[shadow.shifts, shift], np.r_[shadow.spreads, spread]
    levels = np.r_[shadow.levels * (1 - share), level]
    return Shadow(shifts, spreads, levels, shadow.background * (1 - share), shadow.slope)


def _seen(scene: Scene, shadow: Shadow) -> tuple[np.ndarray, ...]:
    """By cloud: how much of it is found, and of that part the mean and half the mean square of
    the standard offset, and the mean and mean square of the source's place.
    """
    sources, offsets = scene.nodes
    moves = shadow.shifts[:, None] + shadow.spreads[:, None] * offsets
    chance = scene.chance(sources + moves, shadow.slope) + 1e-12
    weights, places = chance / chance.sum(axis=1, keepdims=True), sources - scene.places.mean()
    terms = offsets, np.abs(offsets) ** 2 / 2, places, np.abs(places) ** 2
    return chance.mean(axis=1), *((weights * term).sum(axis=1) for term in terms)


def _fitted(scene: Scene, shadow: Shadow, free: _Free) -> Shadow:
    """By the EM algorithm, with each moment matched to what the study area lets be seen of it.

    The slope is matched to the places of the background and of the sources, which a shift leaves
    as they are.
    """
    count, last, middle = len(scene.places), -np.inf, scene.places.mean()
    even = scene.chance(scene.ground, 0j)
    for _ in range(_ROUNDS):
        (seen, mean, square, source, source_square), start = _seen(scene, shadow), shadow
        chance = even * scene.rise(scene.ground, shadow.slope)
        ground = chance.mean() * scene.area.area
        for _ in range(_STEPS):
            shares, density = shadow.shares(scene.offsets)
            counts = shares.sum(axis=(1, 2)) + 1e-9
            offset = (shares * scene.offsets).sum(axis=(1, 2)) / counts * free.shifts
            scatter = (shares * np.abs(scene.offsets - offset[:, None, None]) ** 2).sum(axis=(1, 2))
            seen_scatter = np.maximum(square - free.shifts * np.abs(mean) ** 2 / 2, 0.1)
            spreads = np.sqrt(scatter / counts / 2 / seen_scatter)
            spreads = spreads.clip(scene.reach / 1000, scene.reach / 2)
            shifts = offset - spreads * mean * free.shifts
            shifts = shifts / np.maximum(np.abs(shifts) / scene.reach, 1)
            rest = max(count - counts.sum(), 0.5)
            levels = counts / (seen * len(scene.sources.places))
            shadow = Shadow(shifts, spreads, levels, rest / ground, start.slope)
        likelihood = np.log(density * scene.rise(scene.places, start.slope)).sum()
        shadow = replace(shadow, likelihood=float(likelihood))
        if abs(likelihood - last) < _SETTLED:
            break
        last = likelihood
        if free.slope:
            places, weights = scene.ground - middle, chance / chance.sum()
            amounts, means = np.r_[counts, rest], np.r_[source, weights @ places]
            squares = np.r_[source_square, weights @ np.abs(places) ** 2]
            prior = (scene.area.size / _USUAL_SLOPE) ** 2
            pull = -(shares * scene.offsets).sum() - amounts @ means - prior * start.slope
            between = amounts @ np.abs(means - ratio(amounts, amounts.sum()) @ means) ** 2
            stiffness = prior + amounts @ (squares - np.abs(means) ** 2) + between
            slope = start.slope + pull / stiffness
            shadow = replace(shadow, slope=slope / max(abs(slope) * scene.area.size / _STEEPEST, 1))
    return shadow
