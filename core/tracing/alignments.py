"""Alignments: the straight lines that a pattern with no lines would seldom show."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..area import StudyArea
from ..inference import Stream
from ..inference.monte_carlo import p_value
from ..lines.finder import Alignment, best_scores, find_lines
from ..lines.segments import FEWEST
from ..nulls import Null, NullSummary
from ..nulls.clusters import ClusterModel
from ..progress import Progress, named_stages
from ..study import Study

_HANDICAP = 1.5  # of each thinned search's score, so that most of alpha goes to thin lines
_STOP_EARLY = 2000  # points, beyond which a plain result is not worth every replicate
_BYTES_PER_POINT = 3000


@dataclass(frozen=True, eq=False)
class Alignments:
    lines: list[Alignment]  # the significant ones, surest first
    p_value: float
    replicates: int
    null: NullSummary


def find_alignments(study: Study, points: np.ndarray, progress: Progress) -> Alignments:
    """Among some of the study's `points`, which must be distinct and in random order."""
    test, area = study.test, study.pattern.area
    step = named_stages(progress, trace=4, fit=1, null=test.replicates)
    lines, own = find_lines(points, area, step["trace"])
    null = _without(study, points, [line for line in lines if line.is_plain], step["fit"])

    hasty = replace(test, stop_early=test.stop_early or len(points) > _STOP_EARLY)
    others = study.using(test=hasty).simulate(
        null,
        partial(best_scores, area),
        step["null"],
        lacking="lines",
        p_value_of=lambda others: _Yardstick(own, others).whole,
        footprint=_BYTES_PER_POINT * len(points),
    )
    yardstick = _Yardstick(own, others)
    lines = [replace(line, p_value=yardstick.p_value(line)) for line in lines]
    significant = [line for line in lines if line.p_value <= test.alpha]
    significant.sort(key=lambda line: (line.p_value, -line.score))
    summary = study.summary_of(null.model, null.simulate(test.generator(Stream.RESAMPLING)))
    return Alignments(significant, yardstick.whole, len(others), summary)


def _without(study: Study, points: np.ndarray, lines: list[Alignment], progress: Progress) -> _Null:
    """Lines would pass for tight clumps in a model, so it is fitted to the other points."""
    taken = np.concatenate([np.empty(0, int), *(line.members for line in lines)])
    rest, area = np.delete(points, taken, axis=0), study.pattern.area
    if len(rest) < 4 * FEWEST:
        return _Null(ClusterModel(area, len(rest)), area, len(points))
    others = study.among(rest)
    return _Null(others.null(progress).model, others.area, len(points))


@dataclass(frozen=True, eq=False)
class _Null:
    """The patterns of a `model`, made up to a `count` with points placed at random."""

    model: Null
    area: StudyArea
    count: int

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        own = self.model.simulate(rng)
        return rng.permutation(np.vstack([own, self.area.sample(self.count - len(own), rng)]))


class _Yardstick:
    """Each pattern's best score, with every level's usual best taken off. The data's is first."""

    def __init__(self, own: list[float], others: list[list[float]]) -> None:
        scores = np.maximum([own, *others], -1e3)
        self.usual = np.median(scores, axis=0) + _HANDICAP * (np.arange(len(own)) > 0)
        self.best = (scores - self.usual).max(axis=1)
        self.whole = float(p_value(self.best[0], self.best[1:]))

    def p_value(self, line: Alignment) -> float:
        return max(float(p_value(line.score - self.usual[line.level], self.best[1:])), self.whole)
