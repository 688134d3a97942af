"""From the best segments to whole lines with their members, and to each one's p-value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...area.study_area import StudyArea
from ...arrays import as_complex, as_pairs
from ...inference.monte_carlo import MonteCarlo, Stream, p_value
from ...nulls.choice import NullModel, NullSummary
from ...nulls.clusters import ClusterModel, fit_clusters, fit_spacing
from ...progress import Progress, announce, named_stages
from ..finder import Finder
from .background import Background
from .segments import FEWEST, Segments, best_runs, fitted_lines, search

_THINNING = 4  # a band that is wider than its points are apart is a line among fewer of them
_FEWEST_THINNED = 50
_HANDICAP = 1.5  # of each thinned search's score, so that most of alpha goes to thin lines
_PROMISING = 0.0  # the score that about half of all uniform patterns reach
_LEFT_OUT = 4.0  # and one that a twentieth reach. The null is fitted without such lines.
_MOST_ROUNDS = 12
_SHARED = 0.3  # a segment that has lost this share of its points waits for the next round
_STOP_EARLY = 2000  # points, beyond which a plain result is not worth every replicate
_BYTES_PER_POINT = 3000


@dataclass(frozen=True, eq=False)
class Alignment:
    members: np.ndarray  # in order along it
    ends: np.ndarray
    width: float  # a standard deviation
    score: float
    level: int  # how often the points had been thinned
    p_value: float = np.nan


@dataclass(frozen=True, eq=False)
class Alignments:
    lines: list[Alignment]  # the significant ones, surest first
    p_value: float
    replicates: int
    null: NullSummary


def find_alignments(
    points: np.ndarray, area: StudyArea, test: MonteCarlo, progress: Progress
) -> Alignments:
    """`points` must be distinct, and in random order."""
    step = named_stages(progress, trace=4, fit=1, null=test.replicates)
    places, rng = as_complex(points), test.generator(Stream.RESAMPLING)
    searches = _searches(places, area, step["trace"])
    own = [found.score.max() for _, found in searches]
    lines = list(_peeled(places, area, searches, step["trace"]))

    announce(progress, "Fitting the null model")
    taken = [line.members for line in lines if line.score > _LEFT_OUT]
    rest = np.delete(points, np.concatenate([np.empty(0, int), *taken]), axis=0)
    model = ClusterModel(area, len(points))
    if len(rest) >= 4 * FEWEST:
        model = fit_spacing(fit_clusters(rest, area), rest, rng, step["fit"])
        model = replace(model, count=len(points))

    announce(progress, f"Comparing with up to {test.replicates} patterns that have no lines")
    test = replace(test, stop_early=test.stop_early or len(points) > _STOP_EARLY)
    others = test.run_until_plain(
        partial(_best_scores, model),
        1,
        lambda others: _Yardstick.of(own, others).whole,
        step["null"],
        _BYTES_PER_POINT * len(points),
    )
    yardstick = _Yardstick.of(own, others)
    lines = [replace(line, p_value=yardstick.p_value(line)) for line in lines]
    significant = [line for line in lines if line.p_value <= test.alpha]
    return Alignments(
        sorted(significant, key=lambda line: (line.p_value, -line.score)),
        yardstick.whole,
        len(others),
        NullSummary(NullModel.ISOTROPIC, model.describe(), model.simulate(rng)),
    )


@dataclass(frozen=True, eq=False)
class _Yardstick:
    """Each pattern's best score, with every level's usual best taken off. The data's is first."""

    usual: np.ndarray
    best: np.ndarray

    @classmethod
    def of(cls, own: list[float], others: list[list[float]]) -> _Yardstick:
        scores = np.maximum([own, *others], -1e3)
        usual = np.median(scores, axis=0) + _HANDICAP * (np.arange(len(own)) > 0)
        return cls(usual, (scores - usual).max(axis=1))

    @property
    def whole(self) -> float:
        return float(p_value(self.best[0], self.best[1:]))

    def p_value(self, line: Alignment) -> float:
        return max(float(p_value(line.score - self.usual[line.level], self.best[1:])), self.whole)


def _best_scores(
    model: ClusterModel, generators: Sequence[np.random.Generator], progress: Progress
) -> list[list[float]]:
    patterns = (as_complex(rng.permutation(model.simulate(rng))) for rng in generators)
    return [
        [found.score.max() for _, found in _searches(p, model.area, progress)] for p in patterns
    ]


def _searches(
    places: np.ndarray, area: StudyArea, progress: Progress
) -> list[tuple[Background, Segments]]:
    """Among all the points, and then among ever fewer."""
    searches, count = [], len(places)
    while not searches or count >= _FEWEST_THINNED:
        progress(0.0)
        background = Background.of(places[:count], area)
        searches.append((background, search(background, area.size, progress)))
        count //= _THINNING
    return searches


def _peeled(
    places: np.ndarray,
    area: StudyArea,
    searches: list[tuple[Background, Segments]],
    progress: Progress,
) -> Iterator[Alignment]:
    """The best takes its points, then the next. What is left is searched again."""
    left = np.arange(len(places))
    for done in range(_MOST_ROUNDS):
        finder, free = searches[0][0].finder, np.ones(len(left), bool)
        levels = np.concatenate([np.full(len(s.score), i) for i, (_, s) in enumerate(searches)])
        segments, sure = Segments.joined([found for _, found in searches]), False
        for index in np.argsort(-segments.score, kind="stable")[
            : (segments.score > _PROMISING).sum()
        ]:
            progress(done / _MOST_ROUNDS)
            level, segment = int(levels[index]), segments.take(index)
            if line := _completed(segment, level, searches[level][0], finder, free):
                free[line.members], sure = False, sure or line.score > _LEFT_OUT
                yield replace(line, members=left[line.members])
        left = left[free]
        if not sure or len(left) < FEWEST:
            return
        searches = _searches(places[left], area, lambda _, done=done: progress(done / _MOST_ROUNDS))


def _completed(
    segment: Segments, level: int, background: Background, finder: Finder, free: np.ndarray
) -> Alignment | None:
    """Its ends, width and rate refitted among all the `free` points, by expectation-maximisation."""
    centre, way, length, width = segment.centre, segment.way, segment.length, segment.width
    rate = segment.rate * _THINNING**level
    for step in range(6):
        near = np.array(finder.tree.query_ball_point(as_pairs(centre), 1.5 * length), np.intp)
        offsets = (finder.places[near] - centre) / way
        inside = (np.abs(offsets.imag) < 2 * width) & (np.abs(offsets.real) <= length / 2)
        if not step and (~free[near[inside]]).sum() >= _SHARED * inside.sum():
            return None
        close = np.flatnonzero((np.abs(offsets.imag) < 5 * width) & free[near])
        close = close[np.argsort(offsets.real[close])]
        near, offsets = near[close], offsets[close]
        if len(near) < FEWEST:
            return None
        density = background.density(background.finder.nearest(finder.places[near])[1], way)
        normal = np.exp(-((offsets.imag / width) ** 2) / 2) / (np.sqrt(2 * np.pi) * width)
        odds = rate * normal / (density * _THINNING**level)
        first, last, _ = best_runs(np.log1p(odds), rate * offsets.real)
        near, offsets, odds = (values[first : last + 1] for values in (near, offsets, odds))
        if len(near) < FEWEST:
            return None
        shares, length = odds / (1 + odds), np.ptp(offsets.real)
        middle, turned = fitted_lines(offsets, shares)
        offsets = (offsets - middle) / turned
        centre, way = (
            centre + way * (middle + turned * (offsets.real[0] + offsets.real[-1]) / 2),
            way * turned,
        )
        # The width that was found counts as two points, for the two that fitting a line uses up.
        width = np.sqrt((shares @ offsets.imag**2 + 2 * segment.width**2) / shares.sum())
        rate = (shares.sum() - 1) / length
    members = near[odds > min(1, odds.max() / 10)]
    if len(members) < FEWEST:
        return None
    way = way if way.real > 0 else -way
    along = ((finder.places[members] - centre) / way).real
    ends = centre + way * np.array([along.min(), along.max()])
    return Alignment(members[np.argsort(along)], ends, float(width), float(segment.score), level)
