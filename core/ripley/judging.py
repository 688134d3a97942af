"""The test of K and g, and the distances at which they show clustering or spacing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import label

from ..arrays import product, ratio
from ..inference.envelope import global_envelope, standardise
from .curves import WIDTH, Curve, Curves, Span, Sums

_RING = 1.6  # the end over the start of a run that is only the first ring round a hole
_NOISE = 2.0  # a score that means little by itself


def judged(sets: list[Sums], replicates: np.ndarray, alpha: float) -> tuple[float, list[Curves]]:
    """One test of K and g, in all the `sets` at once. `replicates` are by pattern, set and ring.

    It is of their square roots, which vary about as much below their mean as above it.
    """
    own = [each.k_and_g(np.array([each.given, each.tested, each.chance])) for each in sets]
    if not len(replicates):
        return np.nan, [Curves(_unjudged(each[:, 0]), _unjudged(each[:, 1])) for each in own]
    kept = np.array([[each.is_tested] for each in sets])
    others = np.stack([each.k_and_g(replicates[:, i]) for i, each in enumerate(sets)], axis=1)
    data = np.array([each[1] for each in own])
    found = global_envelope(np.sqrt(data) * kept, np.sqrt(others) * kept, alpha, two_sided=True)
    limits = np.where(kept, np.maximum([found.lower, found.upper], 0) ** 2, np.nan)
    beyond, results = found.adjusted_p <= alpha * (1 + 1e-9), []
    for i, sums in enumerate(sets):
        k, g = (Curve(*own[i][:, j], *limits[:, i, j]) for j in range(2))
        reading = _Reading(
            sums, k, g, found.score[i], beyond[i], found.spread[i, 0], replicates[:, i]
        )
        results.append(Curves(k, g, reading.spans()))
    return found.p_value, results


def _unjudged(rows: np.ndarray) -> Curve:
    return Curve(rows[0], rows[1], rows[2], rows[0] * np.nan, rows[0] * np.nan)


@dataclass(frozen=True, eq=False)
class _Reading:
    sums: Sums
    k: Curve
    g: Curve
    scores: np.ndarray  # of K and of g
    beyond: np.ndarray  # whether each is significant
    spread: np.ndarray  # of the square root of K
    replicates: np.ndarray  # their sums, by ring

    def spans(self) -> tuple[Span, ...]:
        """Clumps have gaps between them, and even spacing makes rings of neighbours.

        So a run of g counts only if discs of about its size vary in their counts the same way, and
        is no thin ring round a hole. Where g has no such run, K may show what is too faint for it.
        """
        r = self.sums.distances
        shares = np.minimum((r - r[0] / 2) / r[:, None], 1)
        overlaps = np.arccos(shares) - shares * np.sqrt(1 - shares**2)
        each = product(np.vstack([self.sums.tested, self.replicates]), overlaps.T)
        variation = standardise(each)[0][0]
        past_clumps = np.cumsum(self.beyond[0] & (self.scores[0] > 0)) > 0
        holes = [own for own in self._runs(-1) if (variation < -_NOISE * past_clumps)[own].any()]
        found = self._one(-1, holes, variation * ~past_clumps)
        clumps = [
            own
            for own in self._runs(1)
            if (variation[own[0] : 2 * own[-1] + 2] > 0).any()
            and not (found and r[own[-1]] < _RING * r[own[0]] and r[own[-1]] > found[0].end)
        ]
        found += self._one(1, clumps, variation - _NOISE * len(found))  # K has the rings too
        if self.beyond.any() and not found:
            side = int(np.sign(self.scores.flat[np.abs(self.scores).argmax()]))
            found = self._one(side, self._runs(side), np.full(len(r), side))
        found.sort(key=lambda span: span.end)
        return (*found[:1], *(s._replace(start=max(s.start, found[0].end)) for s in found[1:]))

    def _runs(self, side: int) -> list[np.ndarray]:
        """The significant rings of g on that `side`.

        Only noise parts two runs if the rings between have half the excess of the second.
        """
        scores, sums = side * self.scores[1] * self.beyond[1], self.sums

        def excess(rings: Any) -> float:
            return side * float(ratio(sums.tested[rings].sum(), sums.chance[rings].sum()) - 1)

        numbers, count = label(scores > 0)
        runs: list[np.ndarray] = []
        for own in (np.flatnonzero(numbers == number + 1) for number in range(count)):
            gaps = [slice(run[-1] + 1, own[0]) for run in runs]
            joins = (
                i
                for i, gap in enumerate(gaps)
                if scores[gap].min() >= 0 and 2 * excess(gap) >= excess(own)
            )
            first = next(joins, len(runs))
            runs[first:] = [np.concatenate([*runs[first:], own])]
        return runs

    def _one(self, side: int, runs: list[np.ndarray], variation: np.ndarray) -> list[Span]:
        """From the nearest of the `runs`, or else from K, or none."""
        if runs:
            return [self._span(side, runs[0][0], runs[0][-1], self._start(side, runs[0][0]))]
        scores = side * self.scores[0] * (self.beyond[0] & (side * variation > 0))
        last = int(scores.argmax())
        return [self._span(side, last, last, 0)] if scores[last] > 0 else []

    def _start(self, side: int, first: int) -> float:
        """0, unless the pairs that are nearer than the `first` ring plainly have no share in it."""
        nearer = 3 * first // 4
        if not self.sums.is_tested[nearer]:
            return 0.0
        level = ratio(self.g.tested[first], self.g.chance[first])
        short = np.sqrt(level * self.k.chance[nearer]) - np.sqrt(self.k.tested[nearer])
        return float(self.sums.distances[first] * (side * short > _NOISE * self.spread[nearer]))

    def _span(self, side: int, first: int, last: int, start: float) -> Span:
        r = self.sums.distances
        if side < 0:  # the kernel blurs the rim of a hole, beyond which the lack stops growing
            lack = (self.k.chance - self.k.tested)[last : int((last + 1) / (1 - WIDTH)) + 1]
            last += int(lack.argmax())
        start *= start > WIDTH**2 * r[last]
        clearest = first + np.argmax(side * self.scores[0, first : last + 1])
        ring = round_ring(r, r[clearest], last)
        if is_ring := bool(side * self.scores[0, ring] < _NOISE):
            ring = round_ring(
                r, r[first + np.argmax(side * self.scores[1, first : last + 1])], last
            )
        curve = self.g if is_ring else self.k
        times = float(ratio(curve.tested[ring], curve.chance[ring]))
        return Span(side > 0, start, float(r[last]), float(r[ring]), times, is_ring)


def round_ring(distances: np.ndarray, near: float, last: int) -> int:
    """Up to the `last`: that whose distance is nearest to `near`, of those with two figures."""
    own = distances[: last + 1]
    rounded = np.isclose(own, [float(f"{each:.2g}") for each in own], rtol=1e-9, atol=0)
    return int(np.argmin(np.where(rounded, np.abs(own - near), np.inf)))
