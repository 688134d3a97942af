"""The search for straight segments, and each one's likelihood against the ground beside it.

A segment adds points at an even rate along it, with normal errors across it, to a Poisson
background. Every point proposes one. The best are followed into ever wider neighbourhoods.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..area import StudyArea
from ..arrays import Finder, as_pairs, best_runs
from ..progress import Progress

NEIGHBOURS = 32

_AXES = np.exp(1j * np.pi * np.arange(12) / 12)
_WEDGE = np.radians(25)  # to each side of an axis, which is left to the line's own points
_RANKS = 4, 10  # the neighbours on one side whose distances measure its density
_TWINS = 3
# Places that sample a disc evenly, as a sunflower's seeds do.
_DISC = np.sqrt((np.arange(16) + 0.5) / 16) * np.exp(2.39996j * np.arange(16))
_AT_ONCE = 2000
FEWEST = 5  # points of a line

# In units of the spacing of the points round about.
_WIDTHS = np.geomspace(2.0**-9, 2.0**-2, 7).astype(np.float32)[:, None, None]
_RATES = np.array([0.7, 2, 6], np.float32)[:, None]
_PROPOSING = 1 / 8, 1 / 300  # the widest and the finest miss that count towards a proposal
_SLENDER = 20.0  # standard deviations across, that a line is long. A shorter thing is a clump.
_FOLLOWED = 4  # one in so many goes on to a neighbourhood with so many times the points
_LEAST_FOLLOWED = 12
_CLOSEST = 24  # points to a segment's line are used, and twice as many at each further step
_VALUES = 300_000  # that are worked on at a time


class Background:
    """Arrays by point."""

    def __init__(self, places: np.ndarray, area: StudyArea) -> None:
        """A clump is dense on at least one side of any line through it, and a line on neither."""
        self.finder = Finder(places)
        others = self.finder.several(places, 2 * NEIGHBOURS)[:, 1:]
        offsets = (places[others] - places[:, None]).astype(np.complex64)
        self.offsets = offsets[:, :NEIGHBOURS]  # to the nearest neighbours, in order
        reach = np.abs(offsets[:, -1])
        inside = area.contains(as_pairs(places[:, None] + reach[:, None] * _DISC).reshape(-1, 2))
        hits = inside.reshape(len(places), -1).sum(axis=1)
        ground = np.pi * reach**2 * (hits + 1) / (len(_DISC) + 1)
        self.wide = offsets.shape[1] / ground  # the density round it, in all directions
        chunks = np.split(self.offsets, range(_AT_ONCE, len(places), _AT_ONCE))
        # The density on the denser side of a line through it, by the line's axis.
        self.beside = np.maximum(np.concatenate([*map(_denser_side, chunks)]), self.wide[:, None])

    def density(self, points: np.ndarray, ways: np.ndarray) -> np.ndarray:
        """At these points, beside lines that run these `ways`."""
        axes = np.round(np.angle(ways) / np.pi * len(_AXES)).astype(int) % len(_AXES)
        return self.beside[points, axes]


def _denser_side(offsets: np.ndarray) -> np.ndarray:
    distances = np.abs(offsets)
    sines = ((offsets / distances)[:, None] * _AXES.conj()[:, None].astype(np.complex64)).imag
    density, last = np.zeros(sines.shape[:2]), offsets.shape[1] - 1
    for side in sines > np.sin(_WEDGE), sines < -np.sin(_WEDGE):
        counts = side.cumsum(axis=2, dtype=np.int8)
        for rank in _RANKS:
            reached = np.minimum((counts < rank).sum(axis=2), last)
            ground = (np.pi / 2 - _WEDGE) * np.take_along_axis(distances, reached, axis=1) ** 2
            density = np.maximum(density, (np.minimum(counts[..., -1], rank) - 1) / ground)
    return density


@dataclass(frozen=True, eq=False)
class Segments:
    """Arrays by segment."""

    centre: np.ndarray
    way: np.ndarray  # of length 1
    length: np.ndarray
    width: np.ndarray  # a standard deviation
    rate: np.ndarray  # points per unit of length
    score: np.ndarray  # the log likelihood ratio, less the log of how many such could be drawn

    def take(self, which: np.ndarray) -> Segments:
        return Segments(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list[Segments]) -> Segments:
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*map(np.concatenate, columns))


def search(background: Background, size: float, progress: Progress) -> Segments:
    """All that were tried, of which many are alike. `size` is that of the study area."""
    places = background.finder.places
    tried: list[Segments] = []
    way, promise = _proposals(background)
    centre, count, closest = places, 2 * NEIGHBOURS, _CLOSEST
    while not tried or count < _FOLLOWED * len(places):
        followed = max(len(promise) // _FOLLOWED, _LEAST_FOLLOWED)
        kept, parts = np.argsort(-promise, kind="stable")[:followed], []
        values = len(kept) * closest * _WIDTHS.size * _RATES.size
        for own in np.array_split(kept, values // _VALUES + 1):
            progress(0.0)
            parts.append(_fitted(background, centre[own], way[own], count, closest, size))
        tried.append(Segments.joined(parts))
        centre, way, promise = tried[-1].centre, tried[-1].way, tried[-1].score
        count, closest = _FOLLOWED * count, 2 * closest
    return Segments.joined(tried)


def _proposals(background: Background) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the way to the neighbour that most others line up with, and how well."""
    ways, promises, at_once = [], [], _VALUES // NEIGHBOURS**2
    for start in range(0, len(background.offsets), at_once):
        offsets = background.offsets[start : start + at_once]
        own, trials = np.arange(len(offsets)), offsets / np.abs(offsets)
        density = background.density(start + own[:, None], trials)
        scaled = trials * np.sqrt(density, dtype=np.float32)
        normals = np.stack([-scaled.imag, scaled.real], 2)
        misses = np.abs(normals @ np.stack([offsets.real, offsets.imag], 1))
        promise = -np.log(misses.clip(*_PROPOSING[::-1]) / np.float32(_PROPOSING[0])).sum(axis=2)
        ways.append(trials[own, promise.argmax(axis=1)])
        promises.append(promise.max(axis=1))
    return np.concatenate(ways).astype(complex), np.concatenate(promises)


def _fitted(
    background: Background,
    centre: np.ndarray,
    way: np.ndarray,
    count: int,
    closest: int,
    size: float,
) -> Segments:
    """Choose each one's ends, width and rate among `count` points, and turn it to fit them."""
    places, own = background.finder.places, np.arange(len(centre))
    around = background.finder.several(centre, count)
    spacing = background.wide[around[:, 0]] ** -0.5
    for _ in range(3):
        offsets = (places[around] - centre[:, None]) / (way * spacing)[:, None]
        near = np.argsort(np.abs(offsets.imag), axis=1)[:, :closest]
        order = np.take_along_axis(offsets.real, near, 1).argsort(axis=1)
        near = np.take_along_axis(near, order, 1)
        points, offsets = (np.take_along_axis(values, near, 1) for values in (around, offsets))
        odds, gains = _gains(background, points, offsets.imag, way, spacing)
        costs = _RATES * offsets.real[:, None, None].astype(np.float32)
        first, last, ratio = best_runs(gains, costs)
        length = offsets.real[own[:, None, None], last] - offsets.real[own[:, None, None], first]
        scores = ratio + 2 * np.log(_WIDTHS[..., 0] * (spacing / size)[:, None, None])
        scores[length < _SLENDER * _WIDTHS[..., 0]] = -np.inf
        width, rate = np.divmod(scores.reshape(len(own), -1).argmax(axis=1), _RATES.size)
        best = own, width, rate
        middle = offsets.real[own, first[best]] + length[best] / 2
        found = Segments(
            centre + middle * way * spacing,
            way,
            length[best] * spacing,
            _WIDTHS.ravel()[width] * spacing,
            _RATES.ravel()[rate] / spacing,
            scores[best],
        )
        index = np.arange(points.shape[1])
        within = (index >= first[best][:, None]) & (index <= last[best][:, None])
        centre, way = fitted_lines(places[points], within * odds[best] / (1 + odds[best]))
    return found


def _gains(
    background: Background,
    points: np.ndarray,
    across: np.ndarray,
    way: np.ndarray,
    spacing: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """By segment, width, rate and point: the odds that it belongs, and its evidence."""
    density = (background.density(points, way[:, None]) * spacing[:, None] ** 2).astype(np.float32)
    normal = np.exp((-((across[:, None, None].astype(np.float32) / _WIDTHS) ** 2) / 2).clip(-30))
    odds = _RATES * (normal / (np.float32(np.sqrt(2 * np.pi)) * _WIDTHS * density[:, None, None]))
    # Points that are nearer to each other than the line is wide would line up with anything.
    very_nearest = np.abs(background.offsets[points, :_TWINS])
    twins = np.moveaxis(very_nearest / spacing[:, None, None], -1, 0)
    together = 1 + (twins[:, :, None, None] < _WIDTHS).sum(axis=0, dtype=np.float32)
    return odds, np.log(1 + odds) / together


def fitted_lines(places: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre and the way of the principal axis, along the last axis."""
    weights = weights + 1e-12
    centre = (weights * places).sum(axis=-1) / weights.sum(axis=-1)
    squares = (weights * (places - centre[..., None]) ** 2).sum(axis=-1)
    return centre, np.exp(0.5j * np.angle(squares))
