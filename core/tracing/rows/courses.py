"""Where a step repeats from plant to plant, and how it turns across the ground.

Small patches each offer their commonest steps. Steps that agree from patch to patch make a course,
so a course follows a curve but ends where a block of another direction begins.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.special import bdtrc

from ...arrays import Finder, facing
from ...axes import halved
from ...progress import Progress, stages

_EVERY, _PATCH = 6, 30  # one point in so many is the middle of a patch of so many
_NEIGHBOURS = 6  # of each point, whose offsets are counted
_OFFERED = 3  # steps from each patch, as a triangular grid has
_ALIKE = 0.3  # of a step: offsets that differ by less are the same
_POOLED = 1.4  # times as many of them give its mean
_LENGTH_OVER_TURN = 1.5  # from patch to patch, a row may turn more freely than its step may change
_LEAST_SHARE = 0.25  # of a patch's points, that must have a neighbour one step on
_OF_THE_BEST = 0.65  # and a step must be so common beside the patch's commonest
# Two steps on, where a row has a plant, and four places round that, where it has none.
_PROBES = 2 + np.array([0, 0.5, -0.5, 0.5j, -0.5j])
_PROBE_RADIUS = 0.25
# Choosing the steps from the points makes the first up to 1.4 times as full, with no rows at all.
_CONTRAST = 1.6
_MUCH_FEWER, _RIVAL_STEP = 0.65, 1.6  # times as many plants, and times as long
_MOST_PROBED = 4000
_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class Course:
    """Patches that share a step."""

    centres: np.ndarray
    steps: np.ndarray  # by patch; the sign means nothing
    members: np.ndarray  # the points of all its patches
    tests: int  # how many steps were offered in the whole pattern

    @cached_property
    def step(self) -> float:
        return float(np.median(np.abs(self.steps)))

    @cached_property
    def direction(self) -> float:
        return float(halved(np.sum(self.steps**2)))

    @cached_property
    def _patches(self) -> Finder:
        return Finder(self.centres)

    def steps_at(self, places: np.ndarray) -> np.ndarray:
        """A mean of the nearest patches' that agree with the very nearest."""
        near = self._patches.several(places, 4)
        first = self.steps[near[:, :1]]
        steps = facing(self.steps[near], first)
        away = np.abs((self.centres[near] - places[:, None]) / first)
        weights = (np.abs(steps / first - 1) < 2 * _ALIKE) / (1 + away**2)
        return (weights * steps).sum(axis=1) / weights.sum(axis=1)

    def is_short(self, finder: Finder) -> bool:
        """Whether its lines mostly end after one step, as those across a few long rows do."""
        places = finder.places[self.members]
        one, two = self._probed(places, finder, np.array([1, 2]), _PROBE_RADIUS)
        return bool(two < _MUCH_FEWER * one)

    def is_outdone(self, rival: Course, finder: Finder) -> bool:
        """Whether its ground has many more plants in step with a `rival`, whose step is not long.

        Rows that are out of step also offer a step from each to the next, which holds only in part.
        """
        sample = self.members[:: len(self.members) // _AT_ONCE + 1]
        shared = sample[np.isin(sample, rival.members)]
        if rival.step > _RIVAL_STEP * self.step or 2 * len(shared) < len(sample):
            return False
        reach, places = _PROBE_RADIUS * min(self.step, rival.step), finder.places[shared]
        own = self._probed(places, finder, np.array([2]), reach / self.step)
        theirs = rival._probed(places, finder, np.array([2]), reach / rival.step)
        return bool(own < _MUCH_FEWER * theirs)

    def p_value(self, own: np.ndarray, finder: Finder) -> float:
        """That points two steps on from `own` are hardly commoner than beside that place."""
        on, *beside = self._probed(own, finder, _PROBES, _PROBE_RADIUS)
        chance = bdtrc(on - 1, on + sum(beside), _CONTRAST / (_CONTRAST + len(beside)))
        return float(min(self.tests * chance, 1))

    def _probed(
        self, own: np.ndarray, finder: Finder, probes: np.ndarray, radius: float
    ) -> np.ndarray:
        """For each of the `probes`, in steps, how many of `own` have a point there."""
        own = own[:: len(own) // _MOST_PROBED + 1]
        steps = facing(self.steps_at(own), np.exp(1j * np.radians(self.direction)))[:, None]
        away = finder.nearest(own[:, None] + steps * probes)[0]
        return (away < radius * np.abs(steps)).sum(axis=0)


def find_courses(finder: Finder, progress: Progress) -> list[Course]:
    """Every one that is offered. Few or none of them will pass their test."""
    places, (looking, offering) = finder.places, stages(progress, [1, 3])
    offsets = np.empty((len(places), min(_NEIGHBOURS, len(places) - 1)), np.complex64)
    for start in range(0, len(places), _AT_ONCE * _PATCH):
        looking(start / len(places))
        own = places[start : start + _AT_ONCE * _PATCH]
        near = finder.several(own, _NEIGHBOURS + 1)[:, 1:]
        offsets[start : start + len(own)] = places[near] - own[:, None]
    # The tree's own order runs through the ground, so this is an even sample of it.
    patches = finder.several(places[finder.tree.indices[::_EVERY]], _PATCH)
    steps = np.empty((len(patches), _OFFERED), complex)
    for start in range(0, len(patches), _AT_ONCE):
        offering(start / len(patches))
        steps[start : start + _AT_ONCE] = _commonest(offsets[patches[start : start + _AT_ONCE]])
    centres = places[patches].mean(axis=1)
    # A point in a corner of the field may be in no patch. It goes with the nearest.
    lone = np.flatnonzero(np.bincount(patches.ravel(), minlength=len(places)) == 0)
    home = Finder(centres).nearest(places[lone])[1]
    courses = []
    for own, which in _agreeing(centres, steps):
        members = np.union1d(patches[own], lone[np.isin(home, own)])
        courses.append(Course(centres[own], steps[own, which], members, steps.size))
    return courses


def _commonest(offsets: np.ndarray) -> np.ndarray:
    """By patch, from offsets by patch, point and neighbour. A step that is too rare is 0."""
    count, points = offsets.shape[:2]
    radius = _ALIKE * np.quantile(np.abs(offsets[..., 0]), 0.75, axis=1, keepdims=True)
    trials = offsets[:, : _EVERY + 2, :_OFFERED].reshape(count, -1)
    every = offsets.reshape(count, -1)
    # Squaring makes an offset and its reverse one.
    apart = np.abs((trials**2)[..., None] - (every**2)[:, None])
    support = (apart < (2 * radius * np.abs(trials))[..., None]).sum(axis=2)
    steps, counts = [], []
    for _ in range(_OFFERED):
        step = np.take_along_axis(trials, support.argmax(axis=1)[:, None], axis=1)
        for _ in range(3):
            turned = facing(every, step)
            near = np.abs(turned - step) < _POOLED * radius
            pooled = near.sum(axis=1, keepdims=True).clip(1)
            step = (turned * near).sum(axis=1, keepdims=True) / pooled
        steps.append(step[:, 0])
        counts.append(near.sum(axis=1) * (support.max(axis=1) > 0))
        support[np.abs(facing(trials, step) - step) < 2 * radius] = 0
    least = np.maximum(2 * _LEAST_SHARE * points, _OF_THE_BEST * np.max(counts, axis=0))
    return np.transpose(steps * (counts >= least))


def _agreeing(centres: np.ndarray, steps: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each course, its patches and which of their steps it has.

    Each joins the larger neighbour that it agrees with best, along all of their border. So a few
    muddled patches between two blocks cannot make them one.
    """
    agreement, course = _agreement(centres, steps), np.arange(steps.size)
    while True:
        pairs, rank = agreement.tocoo(), np.bincount(course).argsort(kind="stable").argsort()
        order = np.flatnonzero((pairs.data > 0) & (rank[pairs.row] < rank[pairs.col]))
        if not len(order):
            break
        order = order[np.lexsort((-pairs.data[order], pairs.row[order]))]
        best = order[np.diff(pairs.row[order], prepend=-1) > 0]
        joins = csr_matrix((pairs.data[best], (pairs.row[best], pairs.col[best])), pairs.shape)
        merged = connected_components(joins, directed=False)[1]
        into = csr_matrix((np.ones(len(merged), np.float32), (np.arange(len(merged)), merged)))
        agreement, course = into.T @ agreement @ into, merged[course]
    offered = np.flatnonzero(steps)
    offered = offered[np.argsort(course[offered], kind="stable")]
    parts = np.split(offered, np.flatnonzero(np.diff(course[offered])) + 1)
    return [np.divmod(part, _OFFERED) for part in parts if len(part)]


def _agreement(centres: np.ndarray, steps: np.ndarray) -> csr_matrix:
    """A sparse table of all the steps of neighbouring patches: above 0 where two are alike."""
    number, table = np.arange(steps.size).reshape(steps.shape), 0
    for other in Finder(centres).several(centres, _EVERY + 2).T:
        patch, first, second = np.nonzero(steps[:, :, None] * steps[other][:, None])
        own, theirs = steps[patch, first], steps[other[patch], second]
        change = np.log(facing(theirs, own) / own)
        unlike = np.hypot(change.real * _LENGTH_OVER_TURN, change.imag / _LENGTH_OVER_TURN)
        values = (_ALIKE - unlike).clip(-_ALIKE).astype(np.float32)
        pairs = number[patch, first], number[other[patch], second]
        table += csr_matrix((values, pairs), (steps.size,) * 2)
    return table + csr_matrix(table).T
