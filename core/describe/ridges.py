"""Chains and lines: ridges through the middle of the Fry plot, and any even step along them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import overlaps, ratio, shares
from ..axes import angle_between, axial
from ..pairs.neighbours import SAMPLE
from .blocks import half_width
from .fry import ANGLES, CROWD, DOUBLED, DOUBT, FryTable

LEAST_APART = 25.0  # degrees between two sets. Nearer ones are one fan.

_SPREADS = np.radians([ANGLES[1] / 2, LEAST_APART])  # the least and most, of angles within a set
_CELL = np.radians(ANGLES[1:2])
_SHARE_STEPS = 4
_TURNS = np.linspace(-1, 1, 21) ** 3 * LEAST_APART  # from a crest, where its mean axis is sought
_REGULAR = 0.35  # the least mean cosine of the gaps, taken as angles in which a step is a full turn
_QUANTILES = np.linspace(0, 1, 20)[2:-2]  # the quantiles of the gaps that are tried as the step


@dataclass(frozen=True, eq=False)
class Ridges:
    """One or two sets, of one `width` and one `spread` of angles, both standard deviations."""

    axes: np.ndarray  # by fold and set, in degrees
    width: float
    spread: float
    lifts: np.ndarray  # by fold, set, ring and angle: what each adds to a density of 1

    @property
    def density(self) -> np.ndarray:
        return 1 + self.lifts.sum(axis=1)

    def gains(self, table: FryTable) -> np.ndarray:
        """By set and ring."""
        return np.array([table.gains(1 + lift[None].clip(-1))[0] for lift in self.lifts[0]])

    def mean_axis(self, table: FryTable, index: int, alpha: float) -> tuple[float, float]:
        """Of one set, and half its interval.

        The crest settles on the most alike of a few chains, and hardly feels the rest. So this is
        the axis about which the set's pairs balance, under Cauchy's long-tailed weights that fall
        to a half at two of its standard deviations. A long line has one angle in every square block
        that it crosses, so the interval is from strips, which show how much another would differ.
        Rows that wind together are alike in every strip, so it is at least half that of squares.
        """
        lift = self.lifts[0, index]
        strips = table.in_strips(self.axes[0, index])
        excess, in_squares = (each.excess(self.density[0] - lift)[1:] for each in (strips, table))
        # Weights that were narrower than a cell would feel its edges.
        variance = np.hypot(self.width / table.radii, self.spread).clip(_CELL)[:, None] ** 2
        height = np.ptp(lift, axis=1, keepdims=True)
        weights = table.trust[:, None] * height / (1 + height)
        pairs = table.counts[0].sum(axis=1, keepdims=True) * weights + 1e-12
        blur = min(np.degrees(np.sqrt(pairs.sum() / (pairs / variance).sum() / 2)), LEAST_APART)

        def pulls(axes: np.ndarray, excess: np.ndarray = excess) -> np.ndarray:
            """By axis and block."""
            turns = np.radians(ANGLES - axes[:, None, None])
            kernels = weights * np.sin(2 * turns) / (4 * variance + np.sin(turns) ** 2)
            return overlaps(kernels, excess)

        trials = self.axes[0, index] + _TURNS / len(self.axes[0])
        pull = pulls(trials).sum(axis=1)
        axis = trials[np.cumsum(np.r_[0, (pull[1:] + pull[:-1]) * np.diff(trials)]).argmax()]
        for _ in range(3):
            behind, parts, ahead = pulls(axis + blur * np.array([-1, 0, 1]))
            slope = ((behind - ahead).sum() / (2 * blur)).clip(0)
            axis += np.clip(ratio(parts.sum(), slope), -blur, blur)
        cuts = (strips, parts), (table, pulls(np.array([axis]), in_squares)[0] / 2)
        total = np.degrees(slope) / 2
        margin = max(half_width(total, (1 + 1j) * own, each.variation, alpha) for each, own in cuts)
        return float(axial(axis)), margin

    def are_unbroken(self, table: FryTable) -> bool:
        """Whether each has more pairs than its flanks all along, and not only in some rings.

        With a free share of each ring, a ridge can also cut across the stripes of parallel lines.
        """
        counts, totals = table.counts[0], table.counts[0].sum(axis=1, keepdims=True)
        templates = _templates(table.radii, self.axes[0], self.width, self.spread)
        rest = shares(table.exposure[0] * (self.density[0] - self.lifts[0]))
        excess = ((counts - totals * rest) * templates).sum(axis=2)
        scores = excess * np.sqrt(ratio(table.trust, (totals * rest * templates**2).sum(axis=2)))
        ends = [table.span(gains)[2] for gains in self.gains(table)]
        scores *= table.radii <= np.reshape(ends, (-1, 1))
        return bool((scores.sum(axis=1) > np.abs(scores).sum(axis=1) / 2).all())


def smooth_density(table: FryTable) -> np.ndarray:
    """The rival that any broad axis suits: one axis, and pairs along or across it in each ring."""
    totals, harmonic = table.folds[0].sum(axis=2), table.harmonics / table.trust
    squares = (harmonic**2 * table.trust * ratio(np.ones(totals.shape), totals)).sum(axis=1)
    axis = np.exp(-0.5j * np.angle(squares))[:, None]
    along = (harmonic * axis).real
    # What chance gives a ring is taken off, or the many that have no axis would count against it.
    along *= (1 - ratio(totals / (2 * table.trust), along**2)).clip(0)
    mean = ratio(along, totals + 2 / table.trust)
    strength = mean * (2 - mean**2) / (1 - np.minimum(mean**2, 1 - DOUBT))  # von Mises's, nearly
    return np.exp(strength[..., None] * (axis * DOUBLED).real[:, None])


def are_apart(first: float, second: float) -> bool:
    """Whether two axes are too unlike to be one."""
    return bool(angle_between(first, second) >= LEAST_APART)


def with_stripes(table: FryTable, density: np.ndarray, axis: float) -> np.ndarray:
    """The `density`, times a free profile across `axis`, such as parallel lines give."""
    counts, exposure = table.folds
    expected = counts.sum(axis=2, keepdims=True) * shares(exposure * density)
    across = table.radii[:, None] * np.abs(np.sin(np.radians(ANGLES - axis)))
    strip = table.radii.searchsorted(across)
    weights = np.eye(len(table.radii))[strip] * table.trust[:, None, None]
    seen, due = (np.tensordot(pairs, weights) + 1 for pairs in (counts, expected))
    return density * (seen / due)[:, strip]


def fit_ridges(table: FryTable, sets: int, near: float | None = None) -> Ridges:
    """Search widths and axes by least squares, and then climb the likelihood.

    One set may be sought only `near` a direction.
    """
    axes, width = _first_guess(table, sets, near)
    best = np.array([np.log(width), *np.log(_CELL), *axes])
    score = partial(_likelihoods, table)
    steps = np.diag([np.log(2), np.log(2), *[ANGLES[1]] * sets])
    for size in 1, 1, 1, 0.5, 0.5, 0.25:
        trials = best + size * np.vstack([steps, -steps, 0 * best])
        trials[:, 1] = trials[:, 1].clip(*np.log(_SPREADS))
        ahead, behind = (scores := score(trials))[:-1].reshape(2, -1)
        ways = np.sign(ahead - behind) * (np.maximum(ahead, behind) > scores[-1])
        trials = np.vstack([trials, best + size * ways @ steps])
        trials[:, 1] = trials[:, 1].clip(*np.log(_SPREADS))
        best = trials[np.r_[scores, score(trials[-1:])].argmax()]
    width, spread = np.exp(best[:2])
    axes, lifts = _refined(table, best[None, 2:], width, spread)
    return Ridges(axes, float(width), float(spread), lifts)


def _templates(radii: np.ndarray, axes: np.ndarray, width: Any, spread: Any) -> np.ndarray:
    """By the leading axes of the parameters, which may be numbers, and then ring and angle."""
    width, spread = np.atleast_1d(width, spread)
    variance = (width[..., None] / radii) ** 2 + spread[..., None] ** 2
    across = np.sin(np.radians(ANGLES - axes[..., None])) ** 2
    return np.exp((-across[..., None, :] / (2 * variance[..., None])).astype(np.float32))


def _first_guess(table: FryTable, sets: int, near: float | None) -> tuple[np.ndarray, float]:
    counts, totals = table.counts[0], table.counts[0].sum(axis=1)
    excess = counts - totals[:, None] * table.even[0]
    widths = table.radii[0] / 4 * 2.0 ** np.arange(np.log2(table.radii[-1] / table.radii[0]))
    shapes = _templates(table.radii, np.zeros(1), widths, _CELL)
    spectra = np.fft.rfft(shapes - shapes.mean(axis=2, keepdims=True))
    overlap = np.fft.irfft(np.abs(spectra) ** 2) / len(ANGLES)  # by width, ring and turn
    weight = ratio(np.broadcast_to(table.trust, overlap.shape[:2]), overlap[..., 0] * totals)
    scores = np.fft.irfft(spectra * np.fft.rfft(excess)) * np.sqrt(weight)[..., None]
    if sets == 1:
        gains = (scores.clip(0) ** 2).sum(axis=1)
        if near is not None:
            gains[:, angle_between(ANGLES, near) > ANGLES[1]] = -1
        width, axis = np.unravel_index(gains.argmax(), gains.shape)
        return ANGLES[[axis]], float(widths[width])
    first, second = 2 * np.array(np.triu_indices(len(ANGLES) // 2))
    apart = angle_between(ANGLES[first], ANGLES[second]) >= LEAST_APART
    first, second = first[apart], second[apart]
    alike = ratio(overlap[..., second - first], overlap[..., :1]).clip(DOUBT - 1, 1 - DOUBT)
    a, b = scores[..., first], scores[..., second]
    both = (a > alike * b) & (b > alike * a)
    joint = (a * a + b * b - 2 * alike * a * b) / (1 - alike**2)
    gains = np.where(both, joint, np.maximum(a, b).clip(0) ** 2).sum(axis=1)
    width, pair = np.unravel_index(gains.argmax(), gains.shape)
    return ANGLES[[first[pair], second[pair]]], float(widths[width])


def _lifts(
    counts: np.ndarray, exposure: np.ndarray, templates: np.ndarray, trust: np.ndarray
) -> np.ndarray:
    """Each set's share of each ring, by scoring. A prior of one even pair keeps them below 1."""
    even = shares(exposure).astype(np.float32)[:, None]
    means = (even * templates).sum(axis=3, keepdims=True)
    excess = templates / np.maximum(means, 1e-6) - (means > 1e-6)
    counts = (counts[:, None] + even / trust[:, None]).astype(np.float32)
    share, sets = np.zeros(means.shape, np.float32), templates.shape[1]
    for step in range(_SHARE_STEPS):
        slope = excess / (1 + (share * excess).sum(axis=1, keepdims=True))
        # From no share at all, the first step is that of least squares.
        bend = (counts if step else even * counts.sum(axis=3, keepdims=True)) * slope**2
        rise = (counts * slope).sum(axis=3, keepdims=True)
        change = rise / (bend.sum(axis=3, keepdims=True) + 1e-9)
        share = (share + change / (sets if step == 0 else 1)).clip(0)
        share /= np.maximum(share.sum(axis=1, keepdims=True) / (1 - DOUBT), 1)
    return share * excess


def _likelihoods(table: FryTable, trials: np.ndarray) -> np.ndarray:
    """Of all the ground, for rows of the logs of width and spread, and then the axes."""
    templates = _templates(table.radii, trials[:, 2:], *np.exp(trials[:, :2].T[..., None]))
    lifts = _lifts(table.counts[:1], table.exposure[:1], templates, table.trust)
    return (table.counts[0] * np.log1p(lifts.sum(axis=1))).sum(axis=2) @ table.trust


def _refined(
    table: FryTable, axes: np.ndarray, width: float, spread: float
) -> tuple[np.ndarray, np.ndarray]:
    """The best axes near these, on all the ground and then by fold, and their lifts."""
    for count in 1, 1, 1, 1 + table.blocks, 1 + table.blocks:
        axes, lifts = _turned(table, np.broadcast_to(axes, (count, axes.shape[1])), width, spread)
    return axes, lifts


def _turned(
    table: FryTable, axes: np.ndarray, width: float, spread: float
) -> tuple[np.ndarray, np.ndarray]:
    """One step of Newton's method for each fold's axes, and the lifts before it."""
    counts, exposure = (values[: len(axes)] for values in table.folds)
    templates = _templates(table.radii, axes, width, spread)
    lifts = _lifts(counts, exposure, templates, table.trust)
    density = 1 + lifts.sum(axis=1, keepdims=True)
    variance = ((width / table.radii) ** 2 + spread**2)[:, None]
    doubled = 2 * np.radians(ANGLES - axes[..., None])[:, :, None]
    crest = lifts - lifts.min(axis=3, keepdims=True)
    slope = crest * np.sin(doubled) / (2 * variance) / density
    expected = counts.sum(axis=2)[:, None, :, None] * shares(exposure)[:, None] * density
    score = ((counts[:, None] - expected) * slope).sum(axis=3) @ table.trust
    information = (expected * slope**2).sum(axis=3) @ table.trust
    return axes + np.degrees(ratio(score, information)).clip(-ANGLES[1], ANGLES[1]), lifts


def step_of(gaps: np.ndarray) -> float:
    """NaN unless the `gaps` between neighbours are whole numbers of one step."""
    if not len(gaps := gaps[gaps > 0][:SAMPLE]):
        return np.nan
    trials = np.quantile(gaps, _QUANTILES)[:, None]
    # Gaps of under half a step would fit any long one.
    fits = (np.cos(2 * np.pi * np.maximum(gaps / trials, 0.5))).mean(axis=1)
    if fits.max() < _REGULAR + 1 / np.sqrt(len(gaps)):
        return np.nan
    steps = gaps / trials[fits.argmax()]
    whole = (np.cos(2 * np.pi * steps) > 0) & (steps > 0.5)
    return float(gaps[whole].sum() / steps[whole].round().sum())


def step_along(places: np.ndarray, width: float, reach: float) -> float:
    """Of chains of this `width`, from `places` along and across them, in random order."""
    ranks, foci = range(2, min(CROWD // 2, len(places) + 1)), places[: SAMPLE // CROWD]
    others = cKDTree(places, balanced_tree=False).query(foci, ranks)[1]
    along, across = (places[others] - foci[:, None]).T
    gaps = np.where(np.abs(across) < np.minimum(2 * width, along / 2), along, np.inf).min(axis=0)
    return step_of(gaps[gaps < reach])
