"""Small patches in which the points line up, from which a block can be grown."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Finder, times

PATCH = 40  # points: enough to show rows, and too few for them to bend much
_MOST = 400  # patches that are looked at in one pass
_PARTS = 72  # into which a patch is cut, across and by direction
_RIVALS = 4  # directions from one patch. A grid has three along which a grower might walk.


@dataclass(frozen=True, eq=False)
class Seed:
    points: np.ndarray  # the middle one is first
    pitch: float  # the side of the square that each point has to itself
    trials: np.ndarray  # directions, as unit vectors. One is its own long axis, for an avenue.
    scores: np.ndarray  # of rows along each of those, over rows along a usual one

    def ways(self) -> list[complex]:
        """The likeliest directions of rows."""
        scores = self.scores
        peaks = np.flatnonzero((scores >= np.roll(scores, 1)) & (scores > np.roll(scores, -1)))
        peaks = peaks[scores[peaks] >= scores.max() / _RIVALS]
        return self.trials[peaks[np.argsort(-scores[peaks], kind="stable")[:_RIVALS]]].tolist()

    def way_near(self, way: complex, radians: float) -> complex:
        near = np.abs(np.angle((self.trials / way) ** 2)) <= 2 * radians
        return complex(self.trials[near][self.scores[near].argmax()])


def find_seeds(every: Finder, among: np.ndarray) -> list[Seed]:
    """Patches `among` some of the places, the most promising first."""
    places = every.places
    if len(among) > 2 * PATCH * _MOST:  # an index of them all, for each block, would be slow
        near = every.several(places[among[:: len(among) // _MOST]], 2 * PATCH)
        among = np.intersect1d(near, among)
    finder = Finder(places[among])
    # The tree's own order runs through the ground, so this is an even sample of it.
    middles = finder.places[finder.tree.indices[:: max(len(among) // _MOST, PATCH // 4)]]
    patches = among[finder.several(middles, PATCH)]
    offsets = places[patches] - middles[:, None]
    radii = np.abs(offsets[:, -1])
    centred = offsets - offsets.mean(axis=1, keepdims=True)
    spread, axes = np.mean(np.abs(centred) ** 2, axis=1), np.mean(centred**2, axis=1)
    # The area of the ellipse that the points fill, which in an avenue is a sliver of the circle.
    areas = 2 * np.pi * np.sqrt((spread**2 - np.abs(axes) ** 2).clip(0))
    pitches = np.maximum(np.sqrt(areas / patches.shape[1]), 2 * radii / patches.shape[1])
    trials = np.exp(0.5j * np.angle(axes)[:, None] + 1j * np.pi * np.arange(_PARTS) / _PARTS)
    scores = _scores(((offsets / radii[:, None])[:, None] / trials[..., None]).imag)
    scores -= np.median(scores, axis=1, keepdims=True)  # clumps score well in every direction
    return [
        Seed(patches[each], float(pitches[each]), trials[each], scores[each])
        for each in np.argsort(-scores.max(axis=1), kind="stable")
    ]


def _scores(across: np.ndarray) -> np.ndarray:
    """By patch and way: how well the other points foretell each one's position `across` it."""
    bins = ((across + 1) * _PARTS / 2).astype(np.intp).clip(0, _PARTS - 1)
    views = np.arange(len(across) * _PARTS).reshape(len(across), -1, 1)
    counts = np.bincount((views * _PARTS + bins).ravel(), minlength=views.size * _PARTS)
    counts = counts.reshape(len(across), -1, _PARTS).astype(float)
    apart = np.subtract.outer(np.arange(_PARTS), np.arange(_PARTS))
    narrow, wide = (np.exp(-((apart / width) ** 2) / 2) / width for width in (1, _PARTS / 8))
    on_rows, anywhere = (times(counts, each) - each[0, 0] for each in (narrow, wide))
    return (counts * np.log1p(on_rows.clip(0) / anywhere.clip(1e-9))).sum(axis=2)
