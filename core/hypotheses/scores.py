"""The one test: how surely pairs keep an angle to a reference, over any run of distances."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..arrays import as_complex, ratio
from ..errors import require
from ..inference.envelope import critical_value
from ..inference.monte_carlo import p_value
from ..nulls.choice import Null
from ..pairs import bands as B
from ..pairs.bands import CrossScan
from ..pairs.neighbours import nearest_neighbours, ring_radii_for
from ..pairs.rings import STEP, Ring, RingScan, Turn
from ..progress import Progress
from .crowding import Allowance
from .references import Reference, Turns

_RUNS = 1, 3, 6  # bands that are pooled
_OVERLAP = 0.6, 0.2  # the correlation of a band with the next, and with the one after
_OBLIQUE, _TWO_AXES = 3.0, 2.0
_SMOOTHER = 1, 2, 4  # times the pairs' length, over which a line is read for the description
_SIX_FOCI, _SIX_RANK = 500, 3  # a triangular grid is plain from so many points and neighbours
_BYTES_PER_POINT = 350


@dataclass(frozen=True, eq=False)
class Evidence:
    """The test, and its highest score."""

    p_value: float
    limit: float  # the size of a significant score along or across the reference
    replicates: int
    by_band: np.ndarray  # complex scores. A positive one is of pairs along the reference.
    layer: int  # which score is highest
    score: complex
    strength: float
    folds: int  # 2 for one axis, 4 for two at right angles, and 6 for three
    distances: tuple[float, float]

    @property
    def scale(self) -> float:
        return float(np.sqrt(np.prod(self.distances)))

    @property
    def axis(self) -> float:
        """Anticlockwise from the reference."""
        return float(np.angle(self.score, True)) / self.folds

    @property
    def half_width(self) -> float:
        """Farther from the `axis`, the part of the score that is left over would be significant."""
        return float(np.degrees(np.arcsin(min(self.limit / abs(self.score), 1)))) / self.folds


class Scorer:
    """Scores each run of bands, and then the four-fold and six-fold axes of near neighbours."""

    def __init__(
        self, allowance: Allowance, reference: Reference, nearest: float, farthest: float
    ) -> None:
        self.allowance, study = allowance, allowance.plain
        area, blur, points = study.area, study.tested.blur, study.steady
        radii = ring_radii_for(study.near, max(nearest, blur), farthest)
        require(
            len(radii), "The distances leave no pairs to test. Widen them, or check the precision."
        )
        self.rings = RingScan.of(area, radii, len(points))
        self.turns = Turns.of(reference, area, len(points))
        crosses = CrossScan.of(len(points), max(nearest, 2 * blur), farthest)
        steps = [step for _, step in crosses.bands(points)]
        self.sums = _Sums(
            self.rings,
            crosses,
            np.array([*steps, steps[0]]),
            tuple(self.turns.over(r) for r in (*radii, *steps, steps[0])),
        )
        bands = np.arange(len(radii))
        spans = [(first, first + run) for run in _RUNS for first in range(len(bands) - run + 1)]
        runs = np.array([(bands >= first) & (bands < end) for first, end in spans])
        counts = runs.sum(axis=1, keepdims=True)
        shared = sum(2 * each * (counts - lag).clip(0) for lag, each in enumerate(_OVERLAP, 1))
        self.pooling = runs / np.sqrt(counts + shared)
        self.folds = np.repeat([2, 4, 6], [len(spans), len(steps), 1])
        self.distances = [(radii[a] / STEP**2, radii[b - 1] * STEP) for a, b in spans]
        self.distances += [(step / STEP, step * STEP) for step in self.sums.steps]

    def tested(self, null: Null, progress: Progress) -> Evidence:
        """The highest score, ranked among those of patterns from the `null`."""
        study = self.allowance.crowded
        own = self.sums(study.steady, progress)

        def ranked(others: list[np.ndarray]) -> float:
            highest = self._strengths(self._scores([own, *others])).max(axis=1)
            return float(p_value(highest[0], highest[1:])) if others else np.nan

        footprint = _BYTES_PER_POINT * len(study.steady)
        others = study.simulate(null, self.sums, progress, p_value_of=ranked, footprint=footprint)
        strengths = self._strengths(scores := self._scores([own, *others]))
        critical = critical_value(strengths[1:].max(axis=1), study.test.alpha) if others else np.nan
        best = int(strengths[0].argmax())
        return Evidence(
            p_value=ranked(others),
            limit=float(np.sqrt(np.maximum(critical, 0))),
            replicates=len(others),
            by_band=scores[0, : len(self.rings.radii)],
            layer=best,
            score=complex(scores[0, best]),
            strength=float(strengths[0, best]),
            folds=int(self.folds[best]),
            distances=self.distances[best],
        )

    def best_turns(self, evidence: Evidence) -> Turns:
        """The reference as the pairs of the highest score follow it best.

        A line's wobbles may be only those of its digitising, so smoother readings are tried too.
        """
        readings = [self.turns.over(times * evidence.scale) for times in _SMOOTHER]
        if readings[0] is self.turns or evidence.folds > 2:
            return readings[0]
        rings = compress(
            self.rings.rings(self.allowance.crowded.steady), self.pooling[evidence.layer]
        )
        sums = [[ring.harmonic @ turn(ring.places) for turn in readings] for ring in rings]
        return readings[np.abs(np.sum(sums, axis=0)).argmax()]

    def _scores(self, sums: list[np.ndarray]) -> np.ndarray:
        """By pattern, in standard errors, less as much as crowding could explain.

        Crowding that thins the points gives their pairs the replicates' mean axis. Crowding of
        whole clumps leaves each one round, and gives less. So any share of it may be taken out.
        """
        total, weight, error = np.transpose(sums, (1, 0, 2))
        if len(sums) > 1 and not self.allowance.is_flat:
            leaning = ratio(weight.real, weight.real.sum(axis=0)) * total.sum(axis=0)
            share = ratio((total * leaning.conj()).real, np.abs(leaning) ** 2)
            total = total - share.clip(0, 1) * leaning
        scaled, n = total * ratio(np.ones(error.shape), error.real), len(self.rings.radii)
        return np.c_[scaled[:, :n] @ self.pooling.T, scaled[:, n:]]

    def _strengths(self, scores: np.ndarray) -> np.ndarray:
        strength = np.maximum(scores.real**2, np.abs(scores) ** 2 - _OBLIQUE)
        return strength - _TWO_AXES * (self.folds > 2)


@dataclass(frozen=True, eq=False)
class _Sums:
    rings: RingScan
    crosses: CrossScan
    steps: np.ndarray
    turns: tuple[Turn, ...]

    def __call__(self, points: np.ndarray, _: Progress) -> np.ndarray:
        out, turns = [], iter(self.turns)
        for rings, radii, power in (
            (self.rings.rings(points), self.rings.radii, 1),
            ((r for r, _ in self.crosses.bands(points)), self.steps[:-1], 2),
            ([_sixth_harmonics(points, self.crosses)], self.steps[-1:], 3),
        ):
            corner, cell, parts = B._empty_grids(points, len(radii))
            for ring, sums, turn in zip(rings, parts, turns):
                B._add(B._turned(ring, turn, power), corner, cell, sums)
            totals, moments = B._block_moments(parts, power == 1)
            bands = B._judged(totals, moments, radii / cell, 2 * power)
            out.append([bands.total, totals[0], np.sqrt(bands.variance / 2)])
        return np.concatenate(out, axis=1)


def _sixth_harmonics(points: np.ndarray, scan: CrossScan) -> Ring:
    distance, others = nearest_neighbours(points, _SIX_RANK, _SIX_FOCI)
    places, weight = as_complex(points), (distance > scan.nearest) & (distance <= scan.farthest)
    ways = (places[others] - places[: len(others), None]) * ratio(1.0 * weight, distance)
    return Ring(points[: len(others)], 1.0 * weight.sum(axis=1), (ways**6).sum(axis=1))
