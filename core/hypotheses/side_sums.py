"""The sums over the points that test a side and measure it, and how far chance moves them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Finder, as_complex, as_pairs, ratio
from ..inference.variation import PIECES, Variation
from .dispersal import HARMONICS
from .shadows import Shadow
from .surroundings import Pairs

_SCALES = 6
_HANDICAP = 2 * np.log(10)  # of a squared score: several sides are held ten times less likely
_FAINT = 0.05  # the share of the points in the cloud that is moved, so that no far point can rule
_PILOT, _DENSE = 2000, 8  # places in a sample of a model: at least, and to a point
_MOST = 30_000


class Residuals:
    """The points less the fitted model, in pieces of ground, by which every sum is judged."""

    def __init__(self, shadow: Shadow) -> None:
        around = shadow.around
        self.points = around.points
        self.sample, self.weights = shadow.sample(int(np.clip(_DENSE * around.count, _PILOT, _MOST)))
        centres = _centres(self.points.places)
        self.variation = Variation(as_pairs(centres))
        self.observed, self.expected = (
            _by_piece(Finder(centres).nearest(pairs.places)[1], weights, len(centres))
            for pairs, weights in ((self.points, np.ones(around.count)), (self.sample, self.weights))
        )
        scores = shadow.scores(self.sample)
        information = scores.T @ (self.weights[:, None] * scores) + np.diag(shadow.prior[1])
        # The fit's scores, made independent and of variance 1.
        self.whiten = np.linalg.inv(np.linalg.cholesky(information)).T
        self.scores = scores @ self.whiten
        self.unsettled = shadow.scores(self.points).sum(axis=0) @ self.whiten
        self.unsettled -= self.weights @ self.scores

    def judge(self, own: np.ndarray, sampled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For some quantities at the points and in the `sample`: the covariance of their sums, and
        the degrees of freedom of each.

        The fit has taken up part of the variation between pieces, and some pieces weigh more than
        others. Both are allowed for as by Bell and McCaffrey (2002).
        """
        fitted = np.stack([self.expected @ (self.scores * each[:, None]) for each in sampled.T])
        parts = (self.observed @ own - self.expected @ sampled).T - fitted @ self.unsettled
        squares = (self.expected @ sampled**2).T
        count = parts.shape[1]
        form, freedom = self.variation.covariance(np.eye(count))
        if_independent = form @ (squares[..., None] * np.eye(count))
        if_independent -= form @ fitted @ fitted.transpose(0, 2, 1)
        kept = np.trace(if_independent, axis1=1, axis2=2)
        restore = np.sqrt(ratio(squares.sum(axis=1) * np.trace(form) / count, kept))
        spread = (if_independent * if_independent.transpose(0, 2, 1)).sum(axis=(1, 2))
        evenness = ratio(kept**2, spread) * (form**2).sum() / np.trace(form) ** 2
        covariance = self.variation.covariance(parts * restore[:, None])[0]
        return covariance, np.maximum(freedom * evenness.clip(0, 1), 1)


class Lopsidedness:
    """The scores for giving one, two or three sides to a round cloud of each of several sizes.

    They are of the model with no side, less what its own parameters and round clouds explain.
    """

    def __init__(self, level: Shadow) -> None:
        around, self.level = level.around, level
        widest = min(around.reach / 2.5, 2 * np.quantile(around.away, 0.9))
        finest = max(np.quantile(around.away, min(15 / around.count, 0.5)), widest / 32)
        self.spreads = np.unique(np.geomspace(min(finest, widest), widest, _SCALES))
        self.table = self._table()
        self.pilot, weights = level.sample(_PILOT)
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
        self.due = np.r_[level.exposure @ self.table, level.due] @ self.mixture
        self.drawn = columns @ self.mixture
        self.drawn -= self.chances @ self.drawn

    def of_data(self, residuals: Residuals) -> np.ndarray:
        """By harmonic and size: the squared score, against its own variation across the ground.

        That is an F ratio, and is given as the chi-squared value that is as rare.
        """
        own, sampled = (self._terms(each) for each in (residuals.points, residuals.sample))
        covariance, freedom = residuals.judge(own, sampled)
        excess = ratio(_paired(np.diag(covariance)), _paired(residuals.weights @ sampled**2))
        squares, freedom = ratio(_paired((own.sum(axis=0) - self.due) ** 2), excess), _paired(freedom)
        return _handicapped(freedom * np.log1p(squares / freedom))

    def of_pattern(self, points: np.ndarray) -> float:
        """The highest squared score of independent points."""
        terms = self._terms(self.level.around.pairs(as_complex(points[: self.count])))
        share = len(terms) / self.count
        return _handicapped(_paired((terms.sum(axis=0) - share * self.due) ** 2) / share).max()

    def of_draw(self, drawn: np.ndarray) -> float:
        """The same, of what `simulate` gave."""
        return _handicapped(_paired(self.drawn[drawn].sum(axis=0) ** 2)).max()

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
        usual = level.dispersal.density + level.background(around.ground).mean()
        clouds *= level.tilt[:, None] / (1 + clouds / usual[:, None])
        ways = np.exp(1j * np.angle(around.offsets)[:, None] * np.arange(1, HARMONICS + 1))
        sided = as_pairs(ways[..., None] * (clouds * radii)[:, None])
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


def travel(shadow: Shadow, residuals: Residuals) -> Travel:
    """The points give their own offsets, and the model only those of the points that were not seen.

    So with one source in the open these are plain means, whether or not the model is right.
    """
    around = shadow.around
    masses = shadow.dispersal.density * around.sizes
    measures = np.c_[as_pairs(around.offsets), np.abs(around.offsets)]
    means = masses @ measures / masses.sum()
    sent = (shadow.kernel * around.sizes).sum() * shadow.strengths.sum()

    def pulls(pairs: Pairs) -> np.ndarray:
        offsets = pairs.offset.real, pairs.offset.imag, np.abs(pairs.offset)
        added, density = shadow.added(pairs), shadow.density(pairs)
        sums = [pairs.summed(added * (each - mean)) for each, mean in zip(offsets, means)]
        return np.transpose(sums / density / sent)

    own, sampled = pulls(residuals.points), pulls(residuals.sample)[:, :2]
    modelled = (shadow.kernel * shadow.exposure) @ (measures - means) / sent
    east, north, distance = means + own.sum(axis=0) - modelled

    # Each point also moves the answer by moving the fit.
    changes = np.zeros((len(shadow.free), 2))
    moved = shadow.changes / shadow.tilt * around.sizes
    changes[: len(moved)] = moved @ (measures - means)[:, :2] / masses.sum()
    through = residuals.whiten.T @ changes - (residuals.scores.T * residuals.weights) @ sampled
    by_score = residuals.whiten @ through
    own = own[:, :2] + shadow.scores(residuals.points) @ by_score
    sampled = sampled + residuals.scores @ through
    axes = np.linalg.eigh((sampled.T * residuals.weights) @ sampled)[1]
    covariance, freedom = residuals.judge(own @ axes, sampled @ axes)
    covariance = axes @ covariance @ axes.T + (by_score.T * shadow.prior[1]) @ by_score
    return Travel(complex(east, north), covariance, float(freedom.mean()), float(distance))


def _centres(places):
    groups = [places]
    while len(groups) < PIECES and len(groups[0]) >= 4:
        new = []
        for g in groups:
            g = g[np.argsort(g.real if g.real.std() > g.imag.std() else g.imag)]
            new += [g[: len(g) // 2], g[len(g) // 2 :]]
        groups = new
    return np.array([g.mean() for g in groups])


def _by_piece(piece: np.ndarray, weights: np.ndarray, count: int) -> csr_matrix:
    return csr_matrix((weights, (piece, np.arange(len(piece)))), (count, len(piece)))


def _paired(values: np.ndarray) -> np.ndarray:
    """x plus y."""
    return values[::2] + values[1::2]


def _handicapped(squares: np.ndarray) -> np.ndarray:
    """By harmonic and size."""
    return (squares.reshape(HARMONICS, -1) - _HANDICAP * (np.arange(HARMONICS) > 0)[:, None]).clip(0)
