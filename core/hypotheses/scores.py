"""The one test: how surely pairs keep an angle to a reference, over any run of distances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ..arrays import ratio
from ..errors import InputError
from ..inference.envelope import critical_value
from ..inference.monte_carlo import p_value
from ..pairs.bands import BandScan, BandSums, together
from ..pairs.rings import STEP, RingTurns
from ..parallel import parallel_map
from ..progress import Progress, stages
from ..study import Study
from .crowding import Allowance
from .references import Reference, Turns

_OBLIQUE = 3.0  # is taken off a squared score, at an angle that was not foretold
_PILOTS = 10  # patterns from the null, whose mean shows what crowding does to each band
_SMOOTHER = 1, 2, 4  # times the pairs' length, over which a line is read for the description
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
    sums: BandSums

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


@dataclass(frozen=True, eq=False)
class Scorer:
    """Gives complex scores in standard errors, by band of the `scan`."""

    scan: BandScan
    turns: Turns
    by_ring: RingTurns
    leanings: np.ndarray  # by band: the mean harmonic of a pair, from crowding alone

    @classmethod
    def of(cls, study: Study, reference: Reference, nearest: float, farthest: float) -> Scorer:
        if (scan := BandScan.of(study.near, nearest, farthest, study.tested.blur)) is None:
            raise InputError(
                "The distances leave no pairs to test. Widen them, or check the precision."
            )
        turns = Turns.of(reference, study.area, len(study.steady))
        return cls(scan, turns, turns.by_ring(scan.rings.radii), np.zeros(len(scan.folds), complex))

    @property
    def radii(self) -> np.ndarray:
        """Of the rings at which the first bands end."""
        return np.unique(self.scan.distances[:, 1])

    def tested(self, allowance: Allowance, progress: Progress) -> Evidence:
        """The highest score, ranked among those of patterns from the null."""
        study = allowance.crowded
        piloting, testing = stages(progress, [_PILOTS, study.test.replicates + 1])
        null, scorer = study.null().model, self.allowing_for(allowance, piloting)
        sums = scorer.sums(study.steady)
        scores = sums.scores()
        strengths = _strengths(scores)
        best = int(strengths.argmax())

        def ranked(others: list[float]) -> float:
            return float(p_value(strengths[best], np.array(others))) if others else np.nan

        count = len(study.steady)
        others = study.simulate(
            null,
            scorer.highest,
            testing,
            p_value_of=ranked,
            together=together(count),
            footprint=_BYTES_PER_POINT * count,
        )
        critical = critical_value(np.array(others), study.test.alpha) if others else np.nan
        return Evidence(
            p_value=ranked(others),
            limit=float(np.sqrt(np.maximum(critical, 0))),
            replicates=len(others),
            by_band=scores[: len(self.radii)],
            layer=best,
            score=complex(scores[best]),
            strength=float(strengths[best]),
            folds=int(self.scan.folds[best]),
            distances=self._distances(best, study.steady),
            sums=sums,
        )

    def sums(self, points: np.ndarray) -> BandSums:
        return self._uncrowded(self.scan.sums(points, self.by_ring))

    def highest(self, patterns: Sequence[np.ndarray], _: Progress) -> list[float]:
        each = map(self._uncrowded, self.scan.sums_of_each(patterns, self.by_ring))
        return [float(_strengths(sums.scores()).max()) for sums in each]

    def _uncrowded(self, sums: BandSums) -> BandSums:
        """Less as much as crowding could explain.

        Crowding that thins the points gives their pairs the null's mean axis. Crowding of whole
        clumps leaves each one round, and gives less. So any share of it may be taken out.
        """
        due = self.leanings * sums.weights.sum(axis=1)
        share = ratio((sums.parts.sum(axis=1) * due.conj()).real, np.abs(due) ** 2).clip(0, 1)
        left = sums.parts - (share * self.leanings)[:, None] * sums.weights
        return sums._replace(parts=left)

    def best_turns(self, points: np.ndarray, evidence: Evidence) -> Turns:
        """The reference as the pairs of the highest score follow it best.

        A line's wobbles may be only those of its digitising, so smoother readings are tried too.
        """
        readings = [self.turns.over(times * evidence.scale) for times in _SMOOTHER]
        if readings[0] is self.turns or evidence.folds > 2:
            return readings[0]
        rings = compress(self.scan.rings.rings(points), self.scan.runs[evidence.layer])
        sums = [[ring.harmonic @ turn(ring.places) for turn in readings] for ring in rings]
        return readings[np.abs(np.sum(sums, axis=0)).argmax()]

    def allowing_for(self, allowance: Allowance, progress: Progress) -> Scorer:
        """With the `leanings` of any crowding."""
        if allowance.is_flat:
            return self
        null, rng = allowance.crowded.null().model, allowance.crowded.generator()

        def totals(points: np.ndarray, _: Progress) -> list[np.ndarray]:
            sums = self.scan.sums(points, self.by_ring)
            return [sums.parts.sum(axis=1), sums.weights.sum(axis=1)]

        pilots = [null.simulate(rng) for _ in range(_PILOTS)]
        room = _BYTES_PER_POINT * len(allowance.crowded.steady)
        harmonics, weights = np.sum(parallel_map(totals, pilots, progress, None, room), axis=0)
        return replace(self, leanings=harmonics / np.maximum(weights.real, 1e-300))

    def _distances(self, band: int, points: np.ndarray) -> tuple[float, float]:
        if band < len(self.scan.runs):
            first, last = self.scan.distances[band]
        else:
            first = last = [*self.scan.neighbours(points)][band - len(self.scan.runs)][2]
        return float(first / STEP), float(last * STEP)


def _strengths(scores: np.ndarray) -> np.ndarray:
    return np.maximum(scores.real**2, np.abs(scores) ** 2 - _OBLIQUE)
