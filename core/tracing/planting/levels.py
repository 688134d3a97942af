"""The levels of a block's shape at which its rows lie, and the pattern in which they repeat."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ...arrays import expand_ranges

ALIKE = 0.2  # the share by which two things may differ and still be taken as the same
_APART = 3  # standard deviations, within which two rows are one
_FAINT = 0.25  # of the row beside it. Strays make fainter ones, so those must keep the pattern.
MOST_DEAD = 4  # rows side by side. More are a road.


@dataclass(frozen=True, eq=False)
class Levels:
    values: np.ndarray  # ascending, with those that only the pattern foretells
    seen: np.ndarray  # which of them the points show
    bed: int  # the rows in one repeat: 2 for twin rows
    period: float  # from bed to bed
    narrowest: float  # the usual least distance from a row to the next
    regular: float  # the share of the rows that keep the pattern

    def nearest(self, levels: np.ndarray) -> np.ndarray:
        return _nearest(self.values, levels)

    @property
    def are_even(self) -> bool:
        """Whether more rows repeat than a few parallel lines would by chance."""
        return bool(self.seen.sum() > 3 * self.bed and self.regular > 1 - ALIKE)

    def evened(self) -> np.ndarray:
        """The values, less any trend in their period, which would only mean a crooked scale."""
        peaks = self.values[self.seen]
        starts, spans = peaks[: -self.bed], peaks[self.bed :] - peaks[: -self.bed]
        usual = np.abs(np.log(spans / self.period)) < 2 * ALIKE
        if usual.sum() < 4 * self.bed:
            return self.values
        degree = 1 + (usual.sum() > 8 * self.bed)
        trend = np.polynomial.Polynomial.fit(starts[usual], spans[usual], int(degree))
        gaps = np.diff(self.values) * self.period / trend(self.values[:-1]).clip(self.period / 2)
        return np.r_[0, gaps.cumsum()]

    def divided(self, parts: int) -> Levels:
        """With empty rows between these, so that the period is cut into so many `parts`."""
        shares = np.arange(parts) / parts
        values = (self.values[:-1, None] + np.diff(self.values)[:, None] * shares).ravel()
        period = self.period / parts
        seen = np.isin(values, self.values[self.seen])
        return Levels(values, seen, 1, period, period, self.regular)

    @property
    def widths(self) -> np.ndarray:
        """Of the ground that each row has to itself, not counting lanes."""
        gaps = np.diff(self.values, prepend=-np.inf, append=np.inf)
        return np.minimum((gaps[1:] + gaps[:-1]) / 2, self.period / self.bed)


def find_levels(levels: np.ndarray, scatter: float, spacing: float) -> Levels:
    """Among the points' `levels`. `spacing` is a first guess, which a single row keeps."""
    peaks = _peaks(levels, scatter, spacing)
    if len(peaks) < 2:
        return Levels(peaks, np.ones(len(peaks), bool), 1, spacing, spacing, 1.0)
    bed, period, regular = _pattern(peaks)
    narrowest = period if bed == 1 else float(np.quantile(np.diff(peaks), 1 / (2 * bed)))
    misses = np.abs(_misses(peaks, np.array(period)))
    uneven = np.sqrt(np.mean(np.r_[0, misses[misses < 2 * ALIKE * narrowest]] ** 2))
    values = _filled(peaks, period, narrowest, max(4 * uneven, scatter))
    beyond, edge = period * np.arange(1, MOST_DEAD + 1)[:, None], period - narrowest / 2
    before, after = values[values < values[0] + edge], values[values > values[-1] - edge]
    values = np.sort(np.r_[(before - beyond).ravel(), values, (after + beyond).ravel()])
    return Levels(values, np.isin(values, peaks), bed, period, narrowest, regular)


def _nearest(values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    return np.searchsorted((values[1:] + values[:-1]) / 2, levels)


def _peaks(levels: np.ndarray, scatter: float, spacing: float) -> np.ndarray:
    """Where the points crowd. Each is the mean of those near it."""
    bins = ((levels - levels.min()) / scatter * 2).astype(np.intp)
    counts, sums = (
        gaussian_filter1d(np.bincount(bins, each), 2, mode="constant")
        for each in (np.ones(len(bins)), levels)
    )
    highest, beside = (
        maximum_filter1d(counts, 2 * int(2 * reach) + 1, mode="constant")
        for reach in (_APART, 3 / 2 * spacing / scatter)
    )
    lone = 1 / np.sqrt(2 * np.pi) / 2  # the height of one point
    found = (counts == highest) & (counts >= np.minimum(3 / 2 * lone, counts.max()))
    found &= counts >= _FAINT * beside
    peaks = sums[found] / counts[found]
    return peaks[np.diff(peaks, prepend=-np.inf) > scatter]  # a flat top is one peak


def _misses(peaks: np.ndarray, periods: np.ndarray) -> np.ndarray:
    """By period and peak: how far the nearest peak lies from one period on."""
    onward = peaks + periods[..., None]
    return peaks[_nearest(peaks, onward)] - onward


def _pattern(peaks: np.ndarray) -> tuple[int, float, float]:
    """The rows in a bed, the period, and the share of the rows that repeat so.

    A bed of more rows is chosen only if plainly more rows repeat, which cannot be so where all but
    one in five are evenly spaced. Some may be dead, so a row that repeats after two periods counts
    too, at half its weight.
    """
    best = 1, np.nan, -np.inf
    for bed in range(1, min(round(1 / ALIKE), len(peaks) // 2 + 1)):
        spans = np.sort(peaks[bed:] - peaks[:-bed])
        periods = spans[np.linspace(0, len(spans) // 2, 12).astype(np.intp)]
        tolerance = ALIKE * periods[:, None] / bed
        misses = _misses(peaks, periods)
        once, twice = np.abs(misses) < tolerance, np.abs(_misses(peaks, 2 * periods)) < tolerance
        shares = np.maximum(once, twice / 2).sum(axis=1) / len(spans)
        own = int(np.argmax(shares - np.sum(once * misses**2, axis=1) / len(spans) / periods**2))
        if shares[own] > best[2] + ALIKE:
            best = bed, float(periods[own] + misses[own, once[own]].mean()), float(shares[own])
    return best


def _filled(peaks: np.ndarray, period: float, narrowest: float, tolerance: float) -> np.ndarray:
    """With the rows that would fit exactly into each wide space. Any other space is a lane."""
    repeats = np.arange(1, MOST_DEAD + 2)
    misses = _misses(peaks, period * repeats)
    slack = np.minimum(tolerance * np.sqrt(repeats), narrowest / 3)
    landing = np.abs(misses) < np.where(repeats == 1, narrowest / 2, slack)[:, None]
    first = landing.argmax(axis=0)
    owner, passed = expand_ranges(np.ones_like(first), first + 1)
    dead = peaks[owner] + passed * (period + misses[first[owner], owner] / repeats[first[owner]])
    clear = np.abs(dead - peaks[_nearest(peaks, dead)]) > narrowest - 2 * slack[1]
    whole = np.bincount(owner, ~clear, len(peaks))[owner] == 0
    dead = np.sort(dead[whole])
    return np.sort(np.r_[peaks, dead[np.diff(dead, prepend=-np.inf) > narrowest / 2]])
