"""The test of a side: a null that turns points round their sources, and what it is judged by."""

from __future__ import annotations

import numpy as np

from ..arrays import Finder, as_pairs, ratio
from ..describe.blocks import blocks_of
from .shadows import Scene, Shadow

NEAREST = 12  # sources that a point is seen from, in the test
_TRIES = 12  # at a new place, after which a point stays where it is
_SCALES = 6
_COARSEST = 8  # blocks
_WHOLE = 0.5  # the share of any clumping that blocks can be relied on to show: their edges cut it


class Turner:
    """Each point is given a source, by the chance that it came from it, and keeps its distance.

    Its angle is drawn anew, in proportion to the ground there. A point of the background is turned
    round its nearest source, but only to where that is still the nearest.
    """

    def __init__(self, scene: Scene, shadow: Shadow, rng: np.random.Generator) -> None:
        shares, count = shadow.shares(scene.offsets)[0], len(scene.places)
        running = shares.transpose(1, 0, 2).reshape(count, -1).cumsum(axis=1)
        chosen = (running < rng.random((count, 1))).sum(axis=1)
        cloud, source = np.divmod(chosen, scene.offsets.shape[1])
        offsets = scene.offsets[np.arange(count), source] - np.r_[shadow.shifts, 0][cloud]
        self.scene, self.slope = scene, shadow.slope
        self.parents = scene.places - offsets  # by point: the middle of its cloud
        self.free = cloud == len(shadow.shifts)  # whether it is of the background
        rings = self.parents[:, None] + offsets[:, None] * np.exp(2j * np.pi * np.arange(24) / 24)
        self.highest = scene.chance(rings, shadow.slope).max(axis=1)  # of any place it may go to

    def describe(self) -> str:
        return "each point turned at random round the source that it may have come from"

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        places, waiting = self.scene.places.copy(), np.arange(len(self.parents))
        for _ in range(_TRIES):
            if not len(waiting):
                break
            # Where few are left, each has several tries at once.
            own = np.repeat(waiting, min(len(places) // len(waiting), _TRIES))
            offsets = (places - self.parents)[own] * np.exp(2j * np.pi * rng.random(len(own)))
            tried = self.parents[own] + offsets
            kept = rng.random(len(own)) * self.highest[own] < self.scene.chance(tried, self.slope)
            if (free := kept & self.free[own]).any():
                away = self.scene.sources.nearest(tried[free])[0]
                kept[free] = away > 0.9999 * np.abs(offsets[free])
            places[own[kept]] = tried[kept]
            waiting = np.setdiff1d(waiting, own[kept])
        return as_pairs(places)


class Dipoles:
    """The score for moving a round cloud of each of several sizes to one side of every source.

    It is summed in blocks of ground, so that clumps of the points' own can be told from a side.
    """

    def __init__(self, scene: Scene, shadow: Shadow, pilots: list[np.ndarray]) -> None:
        """`pilots` are some replicates of the null, and are not among those of the test."""
        marks, *pilots = pilots  # places that have nothing to do with the data's side
        self.sources, self.shadow, self.marks = scene.sources, shadow, Finder(marks)
        # By mark. Any place has the block of the nearest.
        self.block = blocks_of(as_pairs(marks), len(marks), 32)[0]
        away = self.sources.nearest(marks)[0]
        widest = min(scene.reach / 2.5, 2 * np.quantile(away, 0.9))
        finest = max(np.quantile(away, min(15 / len(away), 0.5)), widest / 32)
        self.spreads = np.unique(np.geomspace(min(finest, widest), widest, _SCALES))
        sums, squares = np.transpose([self._sums(each) for each in pilots], (1, 0, 2, 3))
        # By size and block: the sum with no side, and the sum of squares.
        self.due, self.information = sums.mean(axis=0), squares.real.mean(axis=0)

    def scores(self, places: np.ndarray) -> np.ndarray:
        """By size: the evidence, in squared standard errors, if the points are independent."""
        excess = (self._sums(places)[0] - self.due).sum(axis=1)
        return ratio(2 * np.abs(excess) ** 2, self.information.sum(axis=1))

    def clumping(self, places: np.ndarray, alike: list[np.ndarray]) -> np.ndarray:
        """By size: how many times more the blocks disagree than those of independent points.

        The patterns that are `alike` have the same side as the `places`, but no clumps.
        """
        if self.block.max() + 1 < _COARSEST:
            return np.ones(len(self.spreads))
        sums = np.array([self._sums(each)[0] for each in (places, *alike)])
        left = np.array([self._disagreement(each) for each in sums - sums[1:].mean(axis=0)])
        # Those gave their own mean, so they stray from it less than a new pattern does.
        left[1:] *= (len(alike) + 1) / (len(alike) - 1)
        seen = ratio(left, left[1:].mean(axis=0)).mean(axis=2)
        # One clump may fill a small cloud, where nothing disagrees. The other sizes show it.
        own, *others = np.maximum(seen, np.median(seen, axis=1, keepdims=True))
        return 1 + (own - np.quantile(others, 0.75, axis=0)).clip(0) / _WHOLE

    def _sums(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        offsets = places[:, None] - self.sources.places[self.sources.several(places, NEAREST)]
        squared = (offsets.real**2 + offsets.imag**2).astype(np.float32)
        density, block = self.shadow.shares(offsets)[1], self.block[self.marks.nearest(places)[1]]
        sums = []
        for spread in self.spreads:
            clouds = np.exp((squared * np.float32(-0.5 / spread**2)).clip(-40))
            # A faint share of each cloud is added to the density, so that no far point can rule.
            faint = 0.05 * len(places) / len(self.sources.places) / (2 * np.pi * spread**2)
            score = (clouds * offsets).sum(axis=1) / (density + faint * clouds.sum(axis=1))
            parts = score.real, score.imag, np.abs(score) ** 2
            east, north, square = (np.bincount(block, v, self.block.max() + 1) for v in parts)
            sums.append((east + 1j * north, square))
        return tuple(np.transpose(sums, (1, 0, 2)))

    def _disagreement(self, excess: np.ndarray) -> np.ndarray:
        """By size and level: the sum of squares left in the blocks once one side is fitted."""
        shares = ratio(self.information, self.information.sum(axis=1, keepdims=True))
        left = excess - shares * excess.sum(axis=1, keepdims=True)
        levels: list[np.ndarray] = []
        while not levels or left.shape[1] >= _COARSEST:
            levels.append((np.abs(left) ** 2).sum(axis=1))
            half = -(-left.shape[1] // 2)  # the halves of a block are that far apart
            left = left[:, :half] + np.pad(left[:, half:], ((0, 0), (0, 2 * half - left.shape[1])))
        return np.transpose(levels)
