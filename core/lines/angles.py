"""Whether straight lines prefer one direction or two, with each line as one draw."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..area.study_area import StudyArea
from ..arrays import unit_vectors
from ..axes import angle_between, axial, axial_difference, halved, smooth_round, whole_degree
from ..inference.monte_carlo import p_value

WITHIN_A_SET = 20.0  # degrees to each side of its axis

_NARROW = 8.0  # degrees over which a set is pooled
_APART = 30.0  # the least between two sets
_BEND = 15.0  # degrees from one piece of a line to the next
_DRAWS = 999
_DEGREES = np.arange(180)
_TRIED = np.arange(0, 180, 10.0)  # the directions in which the room for a line is measured
_LENGTHS = 8


@dataclass(frozen=True)
class Preference:
    axes: tuple[float, ...]  # none, one or two; that with more length first
    p_value: float  # NaN if they are all pieces of one line


def as_draws(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The directions and lengths of lines, with those that run on from each other as one.

    `ends` are by line, as complex numbers. The pieces of one bent line are not independent.
    """
    from scipy.sparse.csgraph import connected_components

    spans, middles = ends[:, 1] - ends[:, 0], ends.mean(axis=1)
    gaps = np.abs(ends[:, None, :, None] - ends[None, :, None, :]).min(axis=(2, 3))
    turns, onward = (
        angle_between(np.angle(ways * spans.conj()[:, None], True), 0)
        for ways in (spans, middles - middles[:, None])
    )
    near = gaps < np.minimum.outer(np.abs(spans), np.abs(spans)) / 2
    chain = connected_components(near & (np.maximum(turns, onward) < _BEND), directed=False)[1]
    doubled = np.zeros(chain.max() + 1, complex)
    np.add.at(doubled, chain, spans**2 / np.abs(spans))
    return halved(doubled), np.abs(doubled)


def preference(
    directions: np.ndarray,
    lengths: np.ndarray,
    area: StudyArea,
    alpha: float,
    rng: np.random.Generator,
) -> Preference:
    """Against lines of these lengths that are dropped at random, wherever they fit in the area."""
    if len(directions) < 2:
        return Preference((), np.nan)
    own = whole_degree(directions)
    chances = _room(lengths, area, rng)
    roses = _roses(np.vstack([own, _drawn(chances, rng)]), lengths)
    first, second = _peaks(roses)
    broad = np.abs(roses @ np.exp(2j * np.radians(_DEGREES)))
    scores = np.array([first.max(axis=1), first.max(axis=1) + second.max(axis=1), broad])
    # Each pattern is as odd as its best rank among the three scores.
    oddness = np.array(
        [np.searchsorted(np.sort(each), each + 1e-9 * each.max()) for each in -scores]
    ).min(axis=0)
    p = float(p_value(-oddness[0], -oddness[1:]))
    if p > alpha:
        return Preference((), p)
    axis, other = first[0].argmax(), second[0].argmax()
    outside = angle_between(_DEGREES, axis) > WITHIN_A_SET
    rest = outside[own]
    if rest.any() and second[0].any():
        others = _roses(np.vstack([own[rest], _drawn(chances[rest] * outside, rng)]), lengths[rest])
        between = angle_between(_DEGREES, axis + axial_difference(other, axis) / 2).argmin()
        alone = p_value(others[0, other], others[1:].max(axis=1)) <= alpha
        together = p_value(scores[1, 0], scores[1, 1:]) < p_value(scores[0, 0], scores[0, 1:])
        if (alone or together) and roses[0, between] < roses[0, other] / 2:
            return Preference(
                tuple(_mean(directions, lengths, a, WITHIN_A_SET) for a in (axis, other)), p
            )
    return Preference((_mean(directions, lengths, axis, 2 * WITHIN_A_SET),), p)


def _room(lengths: np.ndarray, area: StudyArea, rng: np.random.Generator) -> np.ndarray:
    """By line and whole degree: the share of the area from which its middle and end lie inside."""
    classes, starts = np.geomspace(lengths.min(), lengths.max(), _LENGTHS), area.sample(400, rng)
    spans = (classes[:, None, None] * unit_vectors(_TRIED))[:, :, None]
    middle, end = (area.contains((starts + share * spans).reshape(-1, 2)) for share in (0.5, 1))
    room = (middle & end).reshape(_LENGTHS, len(_TRIED), -1).mean(axis=2) + 1 / len(starts)
    room = np.array([np.interp(_DEGREES, _TRIED, each, period=180) for each in room])
    return room[np.abs(np.log(lengths[:, None] / classes)).argmin(axis=1)]


def _drawn(chances: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.transpose([rng.choice(180, _DRAWS, p=each / each.sum()) for each in chances])


def _roses(degrees: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Length by whole degree, smoothed, for each row of `degrees`."""
    cells = degrees + 180 * np.arange(len(degrees))[:, None]
    sums = np.bincount(cells.ravel(), np.tile(lengths, len(degrees)), 180 * len(degrees))
    return smooth_round(sums.reshape(-1, 180), _NARROW)


def _peaks(roses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The roses, and the same with only those tops left that stand apart from the highest."""
    tops = (roses >= np.roll(roses, 1, axis=1)) & (roses > np.roll(roses, -1, axis=1))
    apart = angle_between(_DEGREES, roses.argmax(axis=1)[:, None]) >= _APART
    return roses, roses * (tops & apart)


def _mean(directions: np.ndarray, lengths: np.ndarray, axis: float, reach: float) -> float:
    for _ in range(3):
        turns = axial_difference(directions, axis)
        axis += np.average(turns, weights=lengths * (np.abs(turns) <= reach))
    return float(axial(axis))
