"""The sums over the points that test a side and measure it, and how far chance moves them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import as_complex, as_pairs, ratio
from ..inference.variation import Pieces, Variation
from .dispersal import HARMONICS, HIGHER
from .shadows import Shadow, Shadows, quantiles
from .surroundings import GOLDEN, Pairs

_SCALES = 6
_HANDICAP = 2 * np.log(10)  # of a squared score: several sides are held ten times less likely
_FAINT = 0.5  # the share of the points in the cloud that is moved, so that no far point can rule
_PILOT, _DENSE = 2000, 8  # places in a sample of a model: at least, and to a point
_MOST = 100_000
_PIECES = 16  # more would cut more clumps, and fewer would leave too few degrees of freedom
_WHOLE = 0.5  # the share of any clumping that pieces can be relied on to show: their edges cut it


class Sample:
    """Places that stand for a fitted model, with the points that are due at each."""

    def __init__(self, shadow: Shadow) -> None:
        self.shadow = shadow
        self.pairs, self.weights = shadow.sample(
            int(np.clip(_DENSE * shadow.around.count, _PILOT, _MOST))
        )
        self.weights *= shadow.around.count / self.weights.sum()
        scores = shadow.scores(self.pairs)
        information = (scores.T * self.weights) @ scores + np.diag(shadow.prior[1])
        # The fit's scores are made independent, and of variance 1.
        self.whiten = np.linalg.inv(np.linalg.cholesky(information)).T
        self.scores = scores @ self.whiten


class Judge:
    """Of the sums of some quantities, which have these `values` in the `sample`.

    A sum's parts are those of the points less those of the model, in pieces of ground that say
    equally much. The fit has taken up some of their variation, and some still weigh more than
    others. Both are allowed for as by Bell and McCaffrey (2002).
    """

    def __init__(self, sample: Sample, values: np.ndarray) -> None:
        self.sample, self.values, places = sample, values, as_pairs(sample.pairs.places)
        self.variances = sample.weights @ values**2  # of the sums, if the points are independent
        says = sample.weights * (ratio(values**2, self.variances).sum(axis=1) + 1e-12)
        cut = places[quantiles(says, np.arange(0.5, _PILOT) * GOLDEN % 1)]
        self.pieces = Pieces.among(cut, _PIECES)
        self.variation, count = Variation(self.pieces.centres), len(self.pieces)
        self.piece = self.pieces.of(places)
        within = [np.flatnonzero(self.piece == each) for each in range(count)]
        weighted = values.T * sample.weights
        self.due = np.transpose([weighted[:, own].sum(axis=1) for own in within])
        self.fitted = np.stack([weighted[:, own] @ sample.scores[own] for own in within], axis=1)
        squares = np.transpose([sample.weights[own] @ values[own] ** 2 for own in within])
        # The covariance of the parts about their mean, if the points are independent.
        apart = squares[..., None] * np.eye(count) - self.fitted @ self.fitted.transpose(0, 2, 1)
        apart -= apart.mean(axis=1, keepdims=True)
        apart -= apart.mean(axis=2, keepdims=True)
        kept = np.trace(apart, axis1=1, axis2=2)
        self.restore = np.sqrt(ratio(self.variances * (count - 1) / count, kept))[:, None]
        self.freedom = ratio(kept**2, (apart**2).sum(axis=(1, 2))).clip(1, self.variation.freedom)
        self.scores_due = sample.weights @ sample.scores

    def of_points(self, values: np.ndarray) -> np.ndarray:
        """The covariance of the sums, from the quantities' `values` at the points."""
        shadow = self.sample.shadow
        points = shadow.around.points
        scores = shadow.scores(points) @ self.sample.whiten
        return self._covariance(self.pieces.of(as_pairs(points.places)), values, scores)

    def of_draw(self, drawn: np.ndarray) -> np.ndarray:
        """The same for a pattern that is `drawn` from the places of the sample."""
        return self._covariance(self.piece[drawn], self.values[drawn], self.sample.scores[drawn])

    def _covariance(self, piece: np.ndarray, values: np.ndarray, scores: np.ndarray) -> np.ndarray:
        found = values.T @ np.eye(len(self.pieces))[piece]
        parts = found - self.due - self.fitted @ (scores.sum(axis=0) - self.scores_due)
        return self.variation.covariance(parts * self.restore)


def chosen(shadows: Shadows) -> Sample:
    """Of the model with one side, unless further peaks have merit beyond the points' clumping."""
    _, sided, lobed = shadows
    if lobed.merit > sided.merit:
        sample = Sample(lobed)
        judge = Judge(sample, sample.scores[:, HIGHER])
        own = lobed.scores(lobed.around.points) @ sample.whiten
        excess = ratio(np.trace(judge.of_points(own[:, HIGHER])), judge.variances.sum())
        gain = lobed.likelihood - sided.likelihood
        if gain > excess * len(HIGHER) * np.log(lobed.around.count) / 2:
            return sample
    return Sample(sided)


class Lopsidedness:
    """The scores for giving one, two or three sides to a round cloud of each of several sizes.

    They are of the model with no side, less what its own parameters and round clouds explain.
    """

    def __init__(self, level: Shadow, fitted: Shadow) -> None:
        """A replicate is judged as if the same parameters were `fitted` to it as to the data."""
        around, self.level = level.around, level
        widest = min(around.reach / 2.5, 2 * np.quantile(around.away, 0.9))
        finest = max(np.quantile(around.away, min(15 / around.count, 0.5)), widest / 32)
        self.spreads = np.unique(np.geomspace(min(finest, widest), widest, _SCALES))
        self.table = self._table()
        pilot = Sample(replace(level, free=fitted.free))
        self.pilot, weights = pilot.pairs, pilot.weights
        self.chances, self.count = weights / weights.sum(), around.count

        columns, tested = self._columns(self.pilot), 2 * HARMONICS * len(self.spreads)
        information = columns.T @ (weights[:, None] * columns)
        others = information[tested:, tested:]
        ridge = np.r_[np.zeros(len(self.spreads)), level.prior[1]] + 1e-4 * np.diag(others) + 1e-12
        explained = np.linalg.solve(others + np.diag(ridge), information[tested:, :tested])
        left = np.vstack([np.eye(tested), -explained]).T.reshape(tested // 2, 2, -1)
        # Each x and y are made independent, and of variance 1 if the points are.
        variances, axes = np.linalg.eigh(left @ information @ left.transpose(0, 2, 1))
        white = ratio(axes, np.sqrt(variances.clip(0))[:, None]).transpose(0, 2, 1) @ left
        self.mixture = white.reshape(tested, -1).T
        self.judge = Judge(pilot, columns @ self.mixture)
        self.due = self.judge.due.sum(axis=1)

    def of_data(self, sample: Sample | None) -> np.ndarray:
        """By harmonic and size: the squared score, against its own variation about the model of
        that `sample`, or else about the one with no side.
        """
        judge = Judge(sample, self._terms(sample.pairs)) if sample else self.judge
        own = self._terms(self.level.around.points)
        return _against(judge, own.sum(axis=0) - self.due, judge.of_points(own))

    def of_pattern(self, points: np.ndarray) -> float:
        """The highest squared score of a pattern from another null, taken at its word."""
        terms = self._terms(self.level.around.pairs(as_complex(points[: self.count])))
        share = len(terms) / self.count
        return _handicapped(_paired((terms.sum(axis=0) - share * self.due) ** 2) / share).max()

    def of_draw(self, drawn: np.ndarray) -> float:
        """That of what `simulate` gave, judged as the data are."""
        sums = self.judge.values[drawn].sum(axis=0) - self.due
        return _against(self.judge, sums, self.judge.of_draw(drawn)).max()

    def describe(self) -> str:
        return "points that fall as far from the sources as the data do, but to no side"

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """Which places of the `pilot` make a pattern with no side."""
        return rng.choice(len(self.chances), self.count, p=self.chances)

    def _table(self) -> np.ndarray:
        """By cell: the x and y of each harmonic and size, and then the round clouds."""
        level, around = self.level, self.level.around
        radii = np.abs(around.offsets)[:, None] / self.spreads
        brood = _FAINT * around.count / level.strengths.sum()
        clouds = brood * np.exp(-(radii**2).clip(0, 100) / 2) / (2 * np.pi * self.spreads**2)
        overlap = 1 + 2 * np.pi * self.spreads**2 * len(level.strengths) / around.area.area
        usual = level.dispersal.density[:, None] + level.background(around.ground).mean() / overlap
        moved, clouds = (
            level.tilt[:, None] / (1 / c + 1 / usual) for c in (clouds * radii, clouds)
        )
        ways = np.exp(1j * np.angle(around.offsets)[:, None] * np.arange(1, HARMONICS + 1))
        sided = as_pairs(ways[..., None] * moved[:, None])
        return np.c_[sided.reshape(len(clouds), -1), clouds]

    def _columns(self, pairs: Pairs) -> np.ndarray:
        moved = pairs.by_cell(self.level.strengths) @ self.table
        return np.c_[moved / self.level.density(pairs)[:, None], self.level.scores(pairs)]

    def _terms(self, pairs: Pairs) -> np.ndarray:
        return self._columns(pairs) @ self.mixture


class Travel(NamedTuple):
    """Means over the points that come from a source."""

    shift: complex
    covariance: np.ndarray  # of the shift's x and y
    freedom: float
    distance: float


def travel(sample: Sample) -> Travel:
    """The points give their own offsets, and the model only those of the points that were not seen.

    So with one source in the open these are plain means, whether or not the model is right.
    """
    shadow, around = sample.shadow, sample.shadow.around
    masses = shadow.dispersal.density * around.sizes
    measures = np.c_[as_pairs(around.offsets), np.abs(around.offsets)]
    means = masses @ measures / masses.sum()
    sent = (shadow.kernel * around.sizes).sum() * shadow.strengths.sum()
    sent = max(sent, shadow.kernel @ shadow.exposure)  # an intensity may favour the sources

    def pulls(pairs: Pairs) -> np.ndarray:
        offsets = pairs.offset.real, pairs.offset.imag, np.abs(pairs.offset)
        added, density = shadow.added(pairs), shadow.density(pairs)
        sums = [pairs.summed(added * (each - mean)) for each, mean in zip(offsets, means)]
        return np.transpose(sums / density / sent)

    own, sampled = pulls(around.points), pulls(sample.pairs)[:, :2]
    modelled = (shadow.kernel * shadow.exposure) @ (measures - means) / sent
    east, north, distance = means + own.sum(axis=0) - modelled

    # Each point also moves the answer by moving the fit.
    changes = np.zeros((len(shadow.free), 2))
    moved = shadow.changes / shadow.tilt * around.sizes
    changes[: len(moved)] = moved @ (measures - means)[:, :2] / masses.sum()
    through = sample.whiten.T @ changes - (sample.scores.T * sample.weights) @ sampled
    by_score = sample.whiten @ through
    own = own[:, :2] + shadow.scores(around.points) @ by_score
    sampled = sampled + sample.scores @ through
    axes = np.linalg.eigh((sampled.T * sample.weights) @ sampled)[1]
    judge = Judge(sample, sampled @ axes)
    covariance = axes @ judge.of_points(own @ axes) @ axes.T
    covariance += (by_score.T * shadow.prior[1]) @ by_score
    return Travel(complex(east, north), covariance, float(judge.freedom.mean()), float(distance))


def _against(judge: Judge, sums: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The F ratios of `sums` to their variation, as the chi-squared values that are as rare."""
    excess = ratio(_paired(np.diag(covariance)), _paired(judge.variances))
    # One clump may fill a small cloud, where nothing then varies. The other sizes show it.
    excess = np.maximum(excess, excess.mean()) + max(excess.mean() - 1, 0) * (1 / _WHOLE - 1)
    freedom = _paired(judge.freedom)
    return _handicapped(freedom * np.log1p(ratio(_paired(sums**2), excess * freedom)))


def _paired(values: np.ndarray) -> np.ndarray:
    """x plus y."""
    return values[::2] + values[1::2]


def _handicapped(squares: np.ndarray) -> np.ndarray:
    """By harmonic and size."""
    handicaps = _HANDICAP * (np.arange(HARMONICS) > 0)
    return np.maximum(squares.reshape(HARMONICS, -1) - handicaps[:, None], 0)
