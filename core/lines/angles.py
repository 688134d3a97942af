"""The test of traced lines' angles: whether they prefer one direction or two, each line one draw.

Lines are given by their two ends, as complex numbers.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..area import StudyArea
from ..arrays import as_complex, unit_vectors
from ..axes import angle_between, axial, axial_difference, halved, smooth_round, whole_degree
from ..inference import Stream
from ..inference.envelope import global_envelope
from ..inference.monte_carlo import p_value
from ..progress import Progress
from ..study import Study

WITHIN_A_SET = 20.0  # degrees to each side of its axis
_NARROW = 8.0  # degrees over which a set is pooled
_APART = 30.0  # the least between two sets
_BEND = 15.0  # degrees from one piece of a line to the next
_DEGREES = np.arange(180)
# The room for a line is measured for so many lengths and directions, from so many places.
_LENGTHS, _WAYS, _STARTS = 8, 18, 400
_TOGETHER = 50


@dataclass(frozen=True)
class Preference:
    axes: tuple[float, ...]  # none, one or two; that with more length first
    p_value: float  # NaN if they are all pieces of one line


def joined_up(ends: np.ndarray) -> np.ndarray:
    """With lines that run on from each other as one, since those are not independent."""
    from scipy.sparse.csgraph import connected_components

    spans, middles = ends[:, 1] - ends[:, 0], ends.mean(axis=1)
    gaps = np.abs(ends[:, None, :, None] - ends[None, :, None, :]).min(axis=(2, 3))
    turns, onward = (
        angle_between(np.angle(ways * spans.conj()[:, None], True), 0)
        for ways in (spans, middles - middles[:, None])
    )
    near = gaps < np.minimum.outer(np.abs(spans), np.abs(spans)) / 2
    chain = connected_components(near & (np.maximum(turns, onward) < _BEND), directed=False)[1]
    members = chain == np.arange(chain.max() + 1)[:, None]
    total, middle = members @ offsets_of(ends), members @ middles / members.sum(axis=1)
    return middle[:, None] + np.sqrt(total * np.abs(total))[:, None] * (-0.5, 0.5)


def offsets_of(ends: np.ndarray) -> np.ndarray:
    """Each line's length times its `doubled` angle."""
    spans = ends[..., 1] - ends[..., 0]
    return spans**2 / np.abs(spans)


def preference(study: Study, ends: np.ndarray, progress: Progress) -> Preference:
    """Against lines of these lengths that are dropped at random, wherever they fit in the area."""
    if len(ends) < 2:
        return Preference((), np.nan)
    null = _Dropped(ends, study.pattern.area, study.generator())
    others = study.simulate(
        null, _offsets, progress, lacking="", together=_TOGETHER, stream=Stream.SECOND_NULL
    )
    offsets, alpha = np.array([offsets_of(ends), *others]), study.test.alpha
    roses = _roses(halved(offsets), np.abs(offsets))
    first, second = roses.max(axis=1), _second_peaks(roses).max(axis=1)
    scores = np.column_stack([first, first + second, np.abs(offsets.sum(axis=1))])
    test = global_envelope(scores[0], scores[1:], alpha)
    if test.p_value > alpha:
        return Preference((), test.p_value)
    axis, other = roses[0].argmax(), _second_peaks(roses[:1])[0].argmax()
    dip = roses[0, whole_degree(axis + axial_difference(other, axis) / 2)] < roses[0, other] / 2
    surer = test.score[1] > test.score[0]
    if second[0] and dip and (surer or _is_a_set(offsets, axis, other, alpha)):
        axes = tuple(_mean(offsets[0], each, WITHIN_A_SET) for each in (axis, other))
        return Preference(axes, test.p_value)
    return Preference((_mean(offsets[0], axis, 2 * WITHIN_A_SET),), test.p_value)


class _Dropped:
    """Each line begins at one of the `starts`, and runs some way in which it fits."""

    def __init__(self, ends: np.ndarray, area: StudyArea, rng: np.random.Generator) -> None:
        lengths, starts = np.abs(ends[:, 1] - ends[:, 0]), area.sample(_STARTS, rng)
        tried = np.geomspace(lengths.min(), lengths.max(), _LENGTHS)
        spans = (tried[:, None, None] * unit_vectors(np.arange(_WAYS) * 180 / _WAYS))[:, :, None]
        middle, end = (area.contains((starts + share * spans).reshape(-1, 2)) for share in (0.5, 1))
        chances = (middle & end).reshape(_LENGTHS, -1) + 1 / _STARTS  # a long one may fit nowhere
        self.lengths, self.starts = lengths, as_complex(starts)
        self.classes = np.abs(np.log(lengths[:, None] / tried)).argmin(axis=1)  # of each length
        # By class, way and start: the chances, added up throughout.
        self.running = np.cumsum(chances / chances.sum(axis=1, keepdims=True))

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        choice, turn = rng.random((2, len(self.lengths)))
        way, start = np.divmod(self.running.searchsorted(self.classes + choice), _STARTS)
        spans = self.lengths * np.exp(1j * np.pi * (way % _WAYS + turn - 0.5) / _WAYS)
        return self.starts[start, None] + spans[:, None] * (0, 1)


def _offsets(patterns: list[np.ndarray], _: Progress) -> list[np.ndarray]:
    return list(offsets_of(np.array(patterns)))


def _is_a_set(offsets: np.ndarray, axis: float, other: int, alpha: float) -> bool:
    """Whether the lines outside the set round `axis` gather at the `other` more than by chance."""
    own = halved(offsets[0])
    rest = angle_between(own, axis) > WITHIN_A_SET
    drawn = axis + WITHIN_A_SET + halved(offsets[1:, rest]) * (1 - WITHIN_A_SET / 90)
    roses = _roses(np.vstack([own[rest], drawn]), np.abs(offsets[:, rest]))
    return bool(p_value(roses[0, other], roses[1:].max(axis=1)) <= alpha)


def _roses(degrees: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Length by whole degree, smoothed, for each row."""
    cells = whole_degree(degrees) + 180 * np.arange(len(degrees))[:, None]
    sums = np.bincount(cells.ravel(), lengths.ravel(), 180 * len(degrees))
    return smooth_round(sums.reshape(-1, 180), _NARROW)


def _second_peaks(roses: np.ndarray) -> np.ndarray:
    """With only those tops left that stand apart from the highest."""
    tops = (roses >= np.roll(roses, 1, axis=1)) & (roses > np.roll(roses, -1, axis=1))
    return roses * (tops & (angle_between(_DEGREES, roses.argmax(axis=1)[:, None]) >= _APART))


def _mean(offsets: np.ndarray, axis: float, reach: float) -> float:
    for _ in range(3):
        turns = axial_difference(halved(offsets), axis)
        axis += np.average(turns, weights=np.abs(offsets) * (np.abs(turns) <= reach))
    return float(axial(axis))
