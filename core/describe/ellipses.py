"""A round pattern that has been stretched: any profile of pairs by distance, on ellipses."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import correlate1d
from scipy.special import xlogy

from ..arrays import overlaps, ratio, shares
from ..axes import halved
from ..inference.variation import Variation
from .fry import DOUBLED, DOUBT, OCTAVE, FryTable

MAX_STRETCH = 8.0

# Rings to each side, which is more than the greatest stretch moves a pair.
_PAD = int(OCTAVE * np.log2(MAX_STRETCH) / 2) + 2
_FLOOR = 0.3  # of the profile's top. Below it, one stray pair in a hole would count too much.
REAL = 4.0  # the gain in log likelihood that shows a hole or a clump to be there at all
_LEVEL = 0.8  # of its top, at which a profile has all but reached it
_STEPS = 10
_SETTLED = 2e-3  # a step of the log of the stretch that is too small to take another
_BELL = shares(np.exp(-0.5 * np.arange(-4, 5) ** 2))
_PROBES = 0.3 * np.array([0, 1, -1, 1j, -1j])  # small stretches, to see how fast a score changes


@dataclass(frozen=True, eq=False)
class Ellipse:
    """One stretch, for rings in which the density of pairs rises (a hole) or falls (a clump)."""

    hole: bool
    rings: tuple[int, int]  # the first and the last
    shape: complex  # the log of the stretch, times exp(2 i direction)
    parts: np.ndarray  # by block: its influence on that
    density: np.ndarray  # by fold, ring and angle

    @property
    def direction(self) -> float:
        return float(halved(self.shape))

    def stretch(self, variation: Variation, alpha: float) -> tuple[float, float, float]:
        """Between the two limits of its interval."""
        half = variation.margin((self.parts * np.exp(-1j * np.angle(self.shape))).real, alpha)
        low, middle, high = np.exp((abs(self.shape) + half * np.array([-1, 0, 1])).clip(0))
        return float(low), float(middle), float(high)


def top_of(table: FryTable, first: int = 0) -> int:
    """The ring where pairs are surely densest. Any hole lies inside it, and any clump outside."""
    least = _bound(table, -2)[first:]
    # Beyond a hole the profile may be level, and chance would then put its top anywhere.
    level = int(np.argmax(least >= _LEVEL * least.max()))
    return first + min(int(least.argmax()), level + OCTAVE // 2)


def trough_of(table: FryTable) -> int:
    """The ring beyond the top where pairs are surely fewest, as between clumps that keep apart."""
    return (top := top_of(table)) + int(_bound(table, 2)[top:].argmin())


def _bound(table: FryTable, errors: float) -> np.ndarray:
    """By ring: the density of pairs, moved by so many standard errors."""
    counts, exposure = (_smoothed(v[0].sum(axis=1)) for v in (table.counts, table.exposure))
    return ratio(counts + errors * np.sqrt(counts / table.trust), exposure)


def change_in(table: FryTable, first: int, last: int, hole: bool) -> float:
    """The gain in log likelihood if the density of pairs may rise, or fall, in these rings."""
    way, rings = 1 if hole else -1, slice(first, last + 1)
    pairs = (table.counts[0].sum(axis=1) * table.trust)[rings][::way]
    ground = (table.exposure[0].sum(axis=1) * table.trust)[rings][::way]
    fitted = rising(pairs[None], ground[None])[0] * ratio(ground.sum(), pairs.sum())
    return float(xlogy(pairs, np.maximum(fitted, 1e-9)).sum())


def fit_ellipse(table: FryTable, first: int, last: int, hole: bool) -> Ellipse:
    """Squeeze the Fry plot until these rings have no axis left.

    Each ring counts by the slope of the profile there, as the likelihood has it. The stretch is
    right even if the profile is not, since a round pattern has no axis under any weights. Pairs
    that join two clumps mislead more than their scatter says, so for a clump `trust` is squared.
    """
    own, trust = _padded(table, first, last)
    whole, shape = [values[:1] for values in table.folds], np.zeros(1, complex)
    for step in range(_STEPS):
        if step < _STEPS // 2:  # and then they stay, so that the steps settle
            weights = _Squeezed(shape, *whole).weights(own, hole, trust)
            shape *= weights.any()  # a level profile has nothing to stretch
        scores = _Squeezed(_composed(shape, _PROBES), *whole).scores(weights)
        slopes = np.array([scores[1] - scores[2], scores[3] - scores[4]]) / (2 * _PROBES[1].real)
        # In a round pattern the score falls equally fast whichever way it is squeezed.
        stiffness = max(-(slopes[0].real + slopes[1].imag) / 2, 2 * abs(scores[0]), 1e-300)
        shape = bounded(_composed(shape, scores[0] / stiffness))
        if step and abs(scores[0]) < _SETTLED * stiffness:
            break
    parts = _composed(shape, _Squeezed(shape, *whole).parts(weights, table)[0] / stiffness) - shape
    counts, exposure = table.folds
    scores = _Squeezed(np.resize(shape, len(counts)), counts, exposure).scores(weights)
    squeezed = _Squeezed(
        bounded(_composed(shape, (scores - scores[0]) / stiffness)), counts, exposure
    )
    density = squeezed.spread(squeezed.profile(own, hole, trust))
    density /= density.max()
    if hole:  # Smoothing has blurred its rim, where those that it keeps out may also crowd.
        end = _PAD + last + 1 + OCTAVE // 2
        rough = ratio(squeezed.pairs, squeezed.ground)[:, np.minimum(np.arange(len(own)), end - 1)]
        rough = squeezed.spread(rough / (rough.max() or 1) + DOUBT)
        # A slight stretch of a hard rim shows in one ring, and must not spill into the next.
        level = ratio(*(each[0, : last + 1].sum(axis=1) for each in whole))
        inside = np.arange(len(table.radii))[:, None] < np.argmax(level >= _LEVEL * level.max())
        sharper = density**2, rough, rough**2, np.where(inside, rough**2, 1)
        density = max((density, *sharper), key=table.gain)
    return Ellipse(hole, (first, last), complex(shape[0]), parts, density)


def scores_at(table: FryTable, first: int, last: int, hole: bool, shapes: np.ndarray) -> np.ndarray:
    """By shape and block: the axis that is left in these rings once that stretch is undone."""
    whole = [values[:1] for values in table.folds]
    own, trust = _padded(table, first, last)
    weights = _smoothed(_Squeezed(np.zeros(1, complex), *whole).weights(own, hole, trust))
    # From a hole's top the profile may fall again, which would cancel what its rim shows.
    weights *= _padded(table, first, last - hole)[0]
    squeezed = _Squeezed(shapes, *(np.repeat(each, len(shapes), axis=0) for each in whole))
    return squeezed.parts(weights, table)


def _padded(table: FryTable, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
    """By squeezed ring: whether it is one of these, and its `trust`."""
    rings = np.arange(-_PAD, len(table.radii) + _PAD)
    return (rings >= (first or -_PAD)) & (rings <= last), np.pad(table.trust, _PAD, "edge")


class _Squeezed:
    """The table, by fold, with each cell moved to the ring of its own ellipse."""

    def __init__(self, shape: np.ndarray, counts: np.ndarray, exposure: np.ndarray) -> None:
        folds, rings = len(shape), counts.shape[1]
        self.shape, self.counts, self.exposure = shape, counts, exposure
        below, onward = np.divmod(shift_of(shape), 1)
        self._size, self._onward = (folds, rings + 2 * _PAD), onward[:, None]
        starts = below.astype(np.intp) + _PAD + self._size[1] * np.arange(folds)[:, None]
        self._below = starts[:, None] + np.arange(rings)[:, None]
        self.pairs, self.ground = self._gathered(counts), self._gathered(exposure)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """From the squeezed rings to the cells."""
        flat = values.ravel()
        spread = np.diff(flat).take(self._below)
        spread *= self._onward
        spread += flat.take(self._below)
        return spread

    def profile(self, own: np.ndarray, hole: bool, trust: np.ndarray) -> np.ndarray:
        """The density of pairs: only rising or falling in its `own` rings, and level beyond."""
        way = slice(None, None, 1 if hole else -1)
        pairs, ground = ((values * trust)[:, own][:, way] for values in (self.pairs, self.ground))
        fitted = rising(pairs, ground)[:, way].take(np.maximum(own.cumsum() - 1, 0), axis=1)
        return _smoothed(fitted) + hole * _FLOOR * fitted.max(axis=1, keepdims=True) + 1e-300

    def weights(self, own: np.ndarray, hole: bool, trust: np.ndarray) -> np.ndarray:
        """By squeezed ring: how much its axis says of the stretch."""
        profile = self.profile(own, hole, trust)[0]
        return _smoothed(np.gradient(np.log(profile)) * trust ** (1 if hole else 2))

    def parts(self, weights: np.ndarray, table: FryTable) -> np.ndarray:
        """By fold and block: the `scores` of the blocks of a `table`."""
        pull = _pull(self.shape)[:, None, None]
        by_cell = self.spread(np.broadcast_to(weights, self._size))
        by_cell = by_cell * ((DOUBLED - pull) / (1 - pull.conj() * DOUBLED))
        due = by_cell * self.spread(ratio(self.pairs, self.ground))
        return overlaps(due, table.exposure[1:]) - overlaps(by_cell, table.counts[1:])

    def scores(self, weights: np.ndarray) -> np.ndarray:
        """By fold: the sum of exp(2 i angle) in the squeezed plot, less the outline's share."""
        expected = self.exposure * self.spread(ratio(self.pairs, self.ground))
        by_cell = self.spread(np.broadcast_to(weights, self._size))
        excess = (by_cell * (expected - self.counts)).sum(axis=1)
        pull = _pull(self.shape)[:, None]
        return (excess * (DOUBLED - pull) / (1 - pull.conj() * DOUBLED)).sum(axis=1)

    def _gathered(self, values: np.ndarray) -> np.ndarray:
        size, outer = self._size[0] * self._size[1], values * self._onward
        sums = np.bincount(self._below.ravel(), (values - outer).ravel(), size)
        sums[1:] += np.bincount(self._below.ravel(), outer.ravel(), size)[:-1]
        return sums.reshape(self._size)


def _pull(shape: np.ndarray) -> np.ndarray:
    """A stretch as a point in the unit disc, where stretches combine by Moebius's formula."""
    return shape * ratio(np.tanh(np.abs(shape) / 2), np.abs(shape))


def _composed(shape: np.ndarray, further: np.ndarray) -> np.ndarray:
    """With a `further` stretch of the squeezed plot."""
    first, second = _pull(shape), _pull(further)
    pull = (first + second) / (1 + first.conj() * second)
    return pull * ratio(2 * np.arctanh(np.minimum(np.abs(pull), 1 - 1e-9)), np.abs(pull))


def bounded(shape: np.ndarray) -> np.ndarray:
    return shape / np.maximum(np.abs(shape) / np.log(MAX_STRETCH), 1)


def shift_of(shape: np.ndarray) -> np.ndarray:
    """By fold and angle: how many rings a pair moves out when the stretch is undone."""
    size = np.abs(shape[:, None]) + 1e-12
    squared = np.cosh(size) - np.sinh(size) / size * (shape[:, None].conj() * DOUBLED).real
    return OCTAVE * np.log2(squared) / 2


def rising(counts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The isotonic regression of counts over weights, along the last axis."""
    sums = np.zeros((2, len(counts), counts.shape[1] + 1))
    np.cumsum([counts, weights], axis=2, out=sums[..., 1:])
    top, bottom = sums[..., None, 1:] - sums[..., :-1, None]  # by first and last ring
    pooled = np.divide(top, bottom, out=np.full(top.shape, np.inf), where=bottom > 0)
    least = np.minimum.accumulate(pooled[..., ::-1], axis=2)[..., ::-1]
    greatest = np.triu(np.where(np.isfinite(least), least, 0)).max(axis=1)
    return np.maximum.accumulate(greatest, axis=1)


def _smoothed(values: np.ndarray) -> np.ndarray:
    return correlate1d(values, _BELL, mode="nearest")
