"""How alike values are with distance and direction, fitted by maximum likelihood."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import as_complex, as_pairs, summed
from ...axes import halved
from ...describe.blocks import half_width
from ...inference.fitted_variation import FittedVariation, pieces_of
from ...progress import Progress, silent
from .neighbours import NEIGHBOURS, Sets, terms

MOST_STRETCH = 20.0
_LEAST_NUGGET = (
    1e-3  # of the variance, which keeps very smooth values within a computer's precision
)
_ROUNDS = 30
_PIECES = 32
_FIRST_TURN = 10.0  # degrees. A wider interval is left to the likelihood itself.


class Covariance(NamedTuple):
    """A nugget, plus a sill times exp(-(distance / reach) ** power), with distance stretched.

    The first three are logarithms, for values with a variance of 1. The last two are a doubled
    axis, whose length is the hyperbolic sine of the logarithm of the stretch.
    """

    nugget: float
    sill: float
    reach: float
    power: float
    cosine: float = 0.0
    sine: float = 0.0

    def among(self, sets: Sets) -> np.ndarray:
        return next(self._parts(sets)) + np.exp(self.nugget) * np.eye(NEIGHBOURS + 1)

    def changes(self, sets: Sets) -> list[np.ndarray]:
        """The derivatives of `among`, by each of its numbers."""
        alike, away, scaled = self._parts(sets)
        falling, sizes = alike * scaled, np.abs(sets.squares) / np.hypot(1, abs(self.axis))
        stretching = falling * self.power / (2 * away)
        return [
            np.broadcast_to(np.exp(self.nugget) * np.eye(NEIGHBOURS + 1), alike.shape),
            alike,
            falling * self.power,
            falling * (self.reach - np.log(away) / 2),
            stretching * (sets.squares.real - self.cosine * sizes),
            stretching * (sets.squares.imag - self.sine * sizes),
        ]

    @property
    def axis(self) -> complex:
        return complex(self.cosine, self.sine)

    def _parts(self, sets: Sets) -> Iterator[np.ndarray]:
        """Without the nugget; the squared distances; and those to the power, in reaches."""
        away = np.hypot(1, abs(self.axis)) * np.abs(sets.squares)
        away = (away - (sets.squares * self.axis.conjugate()).real).clip(1e-200)
        scaled = np.exp(self.power * (np.log(away) / 2 - self.reach))
        yield from (np.exp(self.sill - scaled), away, scaled)


@dataclass(frozen=True, eq=False)
class Fit:
    covariance: Covariance
    likelihood: float


def fit_round(sets: Sets, values: np.ndarray, progress: Progress) -> Fit:
    """With no stretch, from the best of several reaches."""
    low, high = reaches(sets)
    starts = (Covariance(np.log(0.3), np.log(0.7), at, 1.2) for at in np.arange(low, high))
    start = max(starts, key=lambda each: _judged(each, sets, values)[-1])
    return climbed(start, 4, sets, values, progress)


def climbed(
    start: Covariance, free: int, sets: Sets, values: np.ndarray, progress: Progress
) -> Fit:
    """By Fisher's scoring of the first so many `free` numbers, with Marquardt's damping."""
    own, damping, (low, high) = start, 1.0, _bounds(sets)
    whitening, found, likelihood = _judged(own, sets, values)
    for done in range(_ROUNDS):
        progress(done / _ROUNDS)
        slopes = sets.slopes(whitening, own.changes(sets)[:free]).reshape(free, -1)
        scores, at = np.einsum("cs,s->c", slopes, found.ravel()), np.array(own)
        moving = np.flatnonzero(
            np.where(scores > 0, at[:free] < high[:free], at[:free] > low[:free])
        )
        information = np.einsum("as,bs->ab", slopes[moving], slopes[moving])
        while damping < 1e6:
            step = np.zeros(len(at))
            step[moving] = np.linalg.solve(
                information + damping * np.eye(len(moving)), scores[moving]
            )
            trial = Covariance(*np.clip(at + step, low, high))
            if (judged := _judged(trial, sets, values))[-1] > likelihood:
                break
            damping *= 5
        else:
            break
        own, gain, (whitening, found, likelihood) = trial, judged[-1] - likelihood, judged
        if gain < 0.005:
            break
        damping /= 3
    return Fit(own, likelihood)


def _judged(
    own: Covariance, sets: Sets, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    whitening = sets.whitening(own.among(sets))
    return whitening, *terms(whitening, sets.values(values))


def reaches(sets: Sets) -> tuple[float, float]:
    """The logarithms of the distance between near neighbours, and of that across the ground."""
    apart = np.abs(sets.squares[:, -1])
    nearest = np.where(sets.known[:, -1] & (apart > 0), apart, np.inf).min(axis=1)
    nearest = np.quantile(nearest[np.isfinite(nearest)], 0.1)
    return float(np.log(nearest) / 2), float(np.log(max(apart.max(), 9 * nearest)) / 2)


def _bounds(sets: Sets) -> tuple[np.ndarray, np.ndarray]:
    (near, far), most, least = reaches(sets), np.sinh(np.log(MOST_STRETCH)), np.log(_LEAST_NUGGET)
    return np.array([least, least, near - 1, 0.5, -most, -most]), np.array(
        [1, 3, far, 2, most, most]
    )


def _profiled(fit: Fit, sets: Sets, values: np.ndarray, turn: float, errors: float) -> float:
    """A `turn` of the axis, widened until the likelihood has fallen by so many standard `errors`.

    On a grid it may be flat for some way, though it curves sharply at its top.
    """
    own = fit.covariance._replace(cosine=abs(fit.covariance.axis), sine=0.0)
    while abs(turn) < 45:
        way = np.exp(-1j * np.radians(halved(fit.covariance.axis) + turn))
        turned = climbed(own, 5, Sets(sets.places * way, sets.members), values, silent)
        short = errors / np.sqrt(2 * max(fit.likelihood - turned.likelihood, 1e-9))
        if short < 1.1 or not turn:
            return abs(turn) * max(short, 1)
        own, turn = turned.covariance, turn * min(short, 2) + np.sign(turn) / 10
    return 90.0


@dataclass(frozen=True)
class Likeness:
    """How far values stay alike.

    Attributes
    ----------
    direction, half_width
        Of the longest range, anticlockwise from east, and half its interval.
    stretch, stretch_interval
        The longest range over the shortest.
    ranges
        Those two distances, at which the correlation has fallen to a twentieth of its start.
    nugget
        The share of the variance that even the nearest neighbours do not share.
    """

    direction: float
    half_width: float
    stretch: float
    stretch_interval: tuple[float, float]
    ranges: tuple[float, float]
    nugget: float

    @classmethod
    def of(cls, fit: Fit, sets: Sets, values: np.ndarray, alpha: float) -> Likeness:
        """The intervals are from each piece of ground's influence on the `fit`."""
        own = fit.covariance
        whitening, found, _ = _judged(own, sets, values)
        slopes = sets.slopes(whitening, own.changes(sets))
        # What the values cannot show, such as a range beyond the ground, is left about as it is.
        inverse = np.linalg.inv(
            np.einsum("asm,bsm->ab", slopes, slopes) + np.diag([1, 1, 1, 1, 1e-9, 1e-9])
        )
        pulls = np.einsum("ac,csm->sma", inverse[-2:], slopes)
        piece, centres = pieces_of(sets.places[sets.members[:, -1], None].view(float), _PIECES)
        parts = summed(piece, as_complex(np.einsum("sma,sm->sa", pulls, found)), len(centres))
        shares = np.bincount(piece, np.sum(pulls**2, axis=(1, 2)), len(centres))
        variation, size = FittedVariation(centres, shares, np.sqrt(shares)), abs(own.axis)
        margin = variation.margin((parts * np.exp(-1j * np.angle(own.axis))).real, alpha)
        logs = np.arcsinh(size) + np.array([-1, 0, 1]) * margin / np.hypot(1, size)
        low, stretch, high = np.exp(logs.clip(0, np.log(MOST_STRETCH))).tolist()
        middle = np.exp(own.reach) * np.log(20) ** (1 / own.power)
        long, short = (middle * np.exp(logs[1] * np.array([1, -1]) / 2)).tolist()
        across = as_pairs(1j * np.exp(1j * np.angle(own.axis)))
        errors = variation.margin(as_pairs(parts) @ across, alpha) / np.sqrt(
            across @ inverse[-2:, -2:] @ across
        )
        first = min(half_width(own.axis, parts, variation, alpha), _FIRST_TURN)
        return cls(
            float(halved(own.axis)),
            max(_profiled(fit, sets, values, way * first, errors) for way in (-1, 1)),
            stretch,
            (low, high),
            (long, short),
            float(1 / (1 + np.exp(own.sill - own.nugget))),
        )

    def range_along(self, directions: np.ndarray) -> np.ndarray:
        turns = np.radians(directions - self.direction)
        return self.ranges[0] / np.hypot(np.cos(turns), self.stretch * np.sin(turns))
