"""The one finder of straight lines: from the best segments to whole lines and their members."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..area import StudyArea
from ..arrays import Finder, as_complex, as_pairs, best_runs
from ..progress import Progress, stage
from .segments import FEWEST, Background, Segments, fitted_lines, search

_THINNING = 4  # a band that is wider than its points are apart is a line among fewer of them
_FEWEST_THINNED = 30
_PROMISING = -2.0  # a score that is too low to be significant even among points that keep apart
_PLAIN = 3.5  # one that a twentieth of uniform patterns reach.
_MOST_ROUNDS = 30
_NEAR_THE_BEST = 0.6  # of a round's best score. Fainter lines are plainer once those have gone.
_MANY_GAPS = 6
_SHARED = 0.3  # a segment that has lost this share of its points waits for the next round


@dataclass(frozen=True, eq=False)
class Alignment:
    members: np.ndarray  # in order along it
    ends: np.ndarray
    width: float  # a standard deviation
    score: float
    level: int  # how often the points had been thinned
    filled: bool
    p_value: float = np.nan

    @property
    def is_plain(self) -> bool:
        """Whether chance seldom makes one like it, and it is more than a few clumps in line."""
        return self.score > _PLAIN and self.filled


def find_lines(
    points: np.ndarray, area: StudyArea, progress: Progress, length: float = 0
) -> tuple[list[Alignment], list[float]]:
    """Every likely line among distinct `points` in random order, and their `best_scores`.

    Given a `length`, it seeks only those that are plain and longer.
    """
    places = as_complex(points)
    searches = _searches(places, area, progress)
    lines = list(_peeled(places, area, searches, length, progress))
    return lines, [found.score.max() for _, found in searches]


def best_scores(area: StudyArea, points: np.ndarray, progress: Progress) -> list[float]:
    """Among all the points, and among ever fewer."""
    return [found.score.max() for _, found in _searches(as_complex(points), area, progress)]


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
        background = Background(places[:count], area)
        searches.append((background, search(background, area.size, progress)))
        count //= _THINNING
    return searches


def _peeled(
    places: np.ndarray,
    area: StudyArea,
    searches: list[tuple[Background, Segments]],
    length: float,
    progress: Progress,
) -> Iterator[Alignment]:
    """The best takes its points, then the next. What is left is searched again."""
    left = np.arange(len(places))
    for done in range(_MOST_ROUNDS):
        finder, free = searches[0][0].finder, np.ones(len(left), bool)
        levels = np.concatenate([np.full(len(s.score), i) for i, (_, s) in enumerate(searches)])
        segments = Segments.joined([found for _, found in searches])
        if length:
            long = (segments.length > length) & (segments.score > _PLAIN)
            levels, segments = levels[long], segments.take(long)
        best = segments.score.max(initial=-np.inf)
        least = _NEAR_THE_BEST * best if best > _PLAIN else max(best - _PLAIN, _PROMISING)
        least = _PLAIN if length else least
        for index in np.argsort(-segments.score, kind="stable")[: (segments.score > least).sum()]:
            progress(done / _MOST_ROUNDS)
            level, segment = int(levels[index]), segments.take(index)
            if line := _completed(segment, level, searches[level][0], finder, free):
                free[line.members] = False
                yield replace(line, members=left[line.members])
        left = left[free]
        if free.all() or best <= _PLAIN or len(left) < FEWEST:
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
        centre = centre + way * (middle + turned * (offsets.real[0] + offsets.real[-1]) / 2)
        way = way * turned
        # The first width stands in for the two points that fitting a line uses up.
        width = np.sqrt((shares @ offsets.imag**2 + 2 * segment.width**2) / shares.sum())
        rate = (shares.sum() - 1) / length
    members = near[odds > min(1, odds.max() / 10)]
    if len(members) < FEWEST:
        return None
    way = way if way.real > 0 else -way
    along = ((finder.places[members] - centre) / way).real
    ends = centre + way * np.array([along.min(), along.max()])
    members = members[np.argsort(along)]
    filled = _is_filled(finder.places[members])
    return Alignment(members, ends, float(width), float(segment.score), level, filled)
