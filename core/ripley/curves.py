"""K, L and g from the rings' sums, their envelopes, and the distances at which they show."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import label

from ..arrays import ratio
from ..inference.envelope import global_envelope

_WIDTH = 1 / 6  # of g's kernel on each side, as a share of the distance
_NOISE = 2.0  # a score that means little by itself


class Curve(NamedTuple):
    """By distance. The limits are NaN at one that is too short to test, or if there is no test."""

    value: np.ndarray  # of the points as they were given
    tested: np.ndarray  # the same unless they are rounded or repeated
    chance: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Span(NamedTuple):
    """Distances at which there are significantly more neighbours than by chance, or fewer."""

    is_more: bool
    start: float  # 0 if the shortest distances share in it
    end: float
    within: float  # a round distance at which it is plain
    times: float  # the neighbours within that, as a multiple of chance
    again: tuple[float, ...] = ()  # the ends of any such distances farther out, beyond a gap


@dataclass(frozen=True, eq=False)
class Curves:
    """Ripley's K and the pair correlation g of one set of pairs."""

    k: Curve
    g: Curve
    spans: tuple[Span, ...] = ()  # the nearest first, and at most one of each sort

    @property
    def besag_l(self) -> Curve:
        """Besag's (1977) L, the square root of K over pi, which chance makes the distance."""
        return Curve(*np.sqrt(np.array(self.k) / np.pi))


@dataclass(frozen=True, eq=False)
class Sums:
    """What each ring adds to K for one set of pairs, in the data and by chance."""

    distances: np.ndarray
    given: np.ndarray
    tested: np.ndarray
    chance: np.ndarray
    finest: float  # the least distance that is tested, and the least half-width of g's kernel

    @property
    def is_tested(self) -> np.ndarray:
        return self.distances >= min(self.finest, self.distances[-1])

    def k_and_g(self, sums: np.ndarray) -> np.ndarray:
        """Of rows of `sums`. g is their mean by Epanechnikov's kernel, over that of the rings."""
        r = self.distances
        widths = np.maximum(_WIDTH * r, max(self.finest, r[0]))
        kernel = (1 - ((r - r[:, None] + r[0] / 2) / widths) ** 2).clip(0)
        kernel /= ring_areas(r) @ kernel
        return np.stack([sums.cumsum(axis=-1), np.einsum("...i,ij->...j", sums, kernel)], axis=-2)


def ring_areas(distances: np.ndarray) -> np.ndarray:
    return np.pi * np.diff(distances**2, prepend=0)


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
        reading = _Reading(sums, k, g, found.score[i], beyond[i], found.spread[i, 0])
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

    def spans(self) -> tuple[Span, ...]:
        """Clumps have gaps between them, and even spacing makes rings of neighbours.

        So a run of g counts only if discs of about its size vary in their counts the same way.
        Where g has no such run, K may still show what is spread too thinly for it.
        """
        r, found = self.sums.distances, []
        shares = np.minimum((r - r[0] / 2) / r[:, None], 1)
        overlaps = np.arccos(shares) - shares * np.sqrt(1 - shares**2)
        variation = np.sign(overlaps @ (self.sums.tested - self.sums.chance))
        for side in 1, -1:
            (by_k, by_g), agrees = self.beyond & (side * self.scores > 0), variation == side
            runs = label(by_g | (side * self.scores[1] > _NOISE))[0]
            each = (np.flatnonzero(by_g & (runs == run)) for run in np.unique(runs[by_g]))
            if real := [own for own in each if agrees[own[0] : 2 * own[-1] + 2].any()]:
                span = self._span(side, real[0][0], real[0][-1], self._start(side, real[0][0]))
                later = [float(r[ring]) for own in real[1:] for ring in own if r[ring] > span.end]
                found.append(span._replace(again=(*later[:1], *later[-1:])))
            elif (by_k & agrees).any():
                last = int(np.argmax(side * self.scores[0] * (by_k & agrees)))
                found.append(self._span(side, last, last, 0))
        if self.beyond.any() and not found:
            last = int(np.abs(self.scores[0]).argmax())
            found.append(self._span(int(np.sign(self.scores[0, last])), last, last, 0))
        found.sort(key=lambda span: span.end)
        return (*found[:1], *(s._replace(start=max(s.start, found[0].end)) for s in found[1:]))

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
            lack = (self.k.chance - self.k.tested)[last : int((last + 1) / (1 - _WIDTH)) + 1]
            last += int(lack.argmax())
        start *= start > _WIDTH**2 * r[last]
        clearest = first + np.argmax(side * self.scores[0, first : last + 1])
        ring = round_ring(r, r[clearest], last)
        times = ratio(self.k.tested[ring], self.k.chance[ring])
        return Span(side > 0, start, float(r[last]), float(r[ring]), float(times))


def round_ring(distances: np.ndarray, near: float, last: int) -> int:
    """Up to the `last`: that whose distance is nearest to `near`, of those with two figures."""
    own = distances[: last + 1]
    rounded = np.isclose(own, [float(f"{each:.2g}") for each in own], rtol=1e-9, atol=0)
    return int(np.argmin(np.where(rounded, np.abs(own - near), np.inf)))
