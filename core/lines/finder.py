"""From the best segments to whole lines with their members, and to each one's p-value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..area.study_area import StudyArea
from ..arrays import Finder, as_complex, as_pairs, best_runs
from ..inference.monte_carlo import MonteCarlo, Stream, p_value
from ..nulls.choice import NullModel, NullSummary
from ..nulls.clusters import ClusterModel, fit_clusters, fit_spacing
from ..progress import Progress, announce, named_stages, stage
from .background import Background
from .segments import FEWEST, Segments, fitted_lines, search

_THINNING = 4  # a band that is wider than its points are apart is a line among fewer of them
_FEWEST_THINNED = 30
_HANDICAP = 1.5  # of each thinned search's score, so that most of alpha goes to thin lines
_PROMISING = -2.0  # a score that is too low to be significant even among points that keep apart
_LEFT_OUT = 3.5  # one that a twentieth of uniform patterns reach. The null is fitted without those.
_MOST_ROUNDS = 30
_NEAR_THE_BEST = 0.6  # of a round's best score. Fainter lines are plainer once those have gone.
_MANY_GAPS = 6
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
    taken = [e.members for e in lines if e.score > _LEFT_OUT and _is_filled(places[e.members])]
    rest = np.delete(points, np.concatenate([np.empty(0, int), *taken]), axis=0)
    model = ClusterModel(area, len(rest))
    if len(rest) >= 4 * FEWEST:
        model = fit_spacing(fit_clusters(rest, area), rest, rng, step["fit"])
    null = _Null(model, len(points) - len(rest))

    announce(progress, f"Comparing with up to {test.replicates} patterns that have no lines")
    test = replace(test, stop_early=test.stop_early or len(points) > _STOP_EARLY)
    others = test.run_until_plain(
        null.best_scores,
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
        NullSummary(NullModel.ISOTROPIC, model.describe(), null.simulate(rng)),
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


@dataclass(frozen=True, eq=False)
class _Null:
    """Lines would pass for tight clumps in a model, so their points are `scattered` at random."""

    model: ClusterModel
    scattered: int

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        parts = self.model.simulate(rng), self.model.area.sample(self.scattered, rng)
        return rng.permutation(np.vstack(parts))

    def best_scores(
        self, generators: Sequence[np.random.Generator], progress: Progress
    ) -> list[list[float]]:
        each = (
            _searches(as_complex(self.simulate(g)), self.model.area, progress) for g in generators
        )
        return [[found.score.max() for _, found in searches] for searches in each]


def _is_filled(places: np.ndarray) -> bool:
    """Whether a line's points, in order, are spread along it, and not only in a few clumps."""
    gaps = np.abs(np.diff(places))
    return bool(gaps.sum() ** 2 / (gaps @ gaps) >= min(len(places) / 4, _MANY_GAPS))


def _searches(
    places: np.ndarray, area: StudyArea, progress: Progress
) -> list[tuple[Background, Segments]]:
    """Among all the points, and then among ever fewer."""
    searches: list[tuple[Background, Segments]] = []
    count = len(places)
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
        segments = Segments.joined([found for _, found in searches])
        best = segments.score.max()
        least = _NEAR_THE_BEST * best if best > _LEFT_OUT else max(best - _LEFT_OUT, _PROMISING)
        for index in np.argsort(-segments.score, kind="stable")[: (segments.score > least).sum()]:
            progress(done / _MOST_ROUNDS)
            level, segment = int(levels[index]), segments.take(index)
            if line := _completed(segment, level, searches[level][0], finder, free):
                free[line.members] = False
                yield replace(line, members=left[line.members])
        left = left[free]
        if free.all() or best <= _LEFT_OUT or len(left) < FEWEST:
            return
        searches = _searches(places[left], area, stage(progress, done / _MOST_ROUNDS, 1))


def _completed(
    segment: Segments, level: int, background: Background, finder: Finder, free: np.ndarray
) -> Alignment | None:
    """Its ends, width and rate, refitted among all the `free` points by the EM algorithm."""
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
        # The first width stands in for the two points that fitting a line uses up.
        width = np.sqrt((shares @ offsets.imag**2 + 2 * segment.width**2) / shares.sum())
        rate = (shares.sum() - 1) / length
    members = near[odds > min(1, odds.max() / 10)]
    if len(members) < FEWEST:
        return None
    way = way if way.real > 0 else -way
    along = ((finder.places[members] - centre) / way).real
    ends = centre + way * np.array([along.min(), along.max()])
    return Alignment(members[np.argsort(along)], ends, float(width), float(segment.score), level)
