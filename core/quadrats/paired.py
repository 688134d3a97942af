"""Paired quadrat frequency (Dale 1995), from every pair of cells rather than a random sample."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import ratio
from ..errors import require
from ..fourier import correlate
from ..inference.monte_carlo import MonteCarlo
from ..progress import Progress, silent
from .curves import ShuffleTest, checked_series, shuffle_test
from .rearranging import Series, shuffle_of, turned_and_shifted

Lags = tuple[np.ndarray, np.ndarray]  # northward, eastward


@dataclass(frozen=True, eq=False)
class PairedFrequency:
    """By northward and eastward displacement, in cells, from the first class to the second."""

    classes: tuple[float, float]
    lags: Lags
    pairs: np.ndarray  # of cells that both have a value
    expected: np.ndarray
    test: ShuffleTest  # its value is the observed number; NaN at no displacement
    offset: tuple[float, float] = (0.0, 0.0)  # from the first class's centre to the second's

    @property
    def ratio(self) -> np.ndarray:
        return self.test.value / self.expected

    @property
    def displacements(self) -> list[np.ndarray]:
        """The northward and the eastward lag of every entry."""
        return list(np.meshgrid(*self.lags, indexing="ij"))

    @property
    def strongest(self) -> tuple[int, int]:
        """The entry whose excess is the most standard deviations of a count."""
        return divmod(int(np.nanargmax(self._excess)), self.expected.shape[1])

    @property
    def _excess(self) -> np.ndarray:
        return (self.test.value - self.expected) / np.sqrt(self.expected)

    def standing_out(self, side: int) -> tuple[int, int] | None:
        """The greatest excess that leaves the envelope, or with a `side` of -1 the greatest lack.

        With no replicates it is untested. None if there is no such entry.
        """
        test, departure = self.test, side * self._excess
        beyond = test.value > test.upper if side > 0 else test.value < test.lower
        found = (departure > 0) & (beyond | (not test.was_run))
        if not found.any():
            return None
        return divmod(int(np.where(found, departure, 0).argmax()), found.shape[1])


def paired_quadrat_frequency(
    values: np.ndarray,
    first: float | None = None,
    second: float | None = None,
    *,
    max_lag: int | None = None,
    shuffle_block: int = 1,
    shift: bool = False,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> PairedFrequency:
    """How often the class `second` lies at each displacement from the class `first`.

    By default they are the commonest two. Displacements go up to `max_lag` cells each way.

    The cells are shuffled, singly or in blocks of `shuffle_block` each way, and then only larger
    displacements are tested. With `shift`, one class is instead moved over the other on a torus,
    which keeps the patches of each.
    """
    (values,) = checked_series(values)
    known = ~np.isnan(values)
    codes, counts = np.unique(values[known], return_counts=True)
    require(
        (codes == codes.round()).all(),
        "The raster's values are not whole numbers, so they are not classes. Reclassify it first.",
    )
    commonest = codes[np.argsort(-counts, kind="stable")].tolist()
    first = next(c for c in commonest if c != second) if first is None else first
    second = next(c for c in commonest if c != first) if second is None else second
    for wanted in (first, second):
        present = ", ".join(f"{c:g}" for c in sorted(commonest[:15]))
        require(wanted in commonest, f"The raster has no class {wanted:g}. It has: {present}.")
    require(max_lag is None or max_lag >= 1, "The largest displacement must be at least one cell.")
    reach = [min(max_lag or max(min(n // 4, 50), 1), n - 1) for n in values.shape]
    lags = np.arange(-reach[0], reach[0] + 1), np.arange(-reach[1], reach[1] + 1)

    pairs = _coincidences(known, known, lags)
    usable = np.where((pairs > 0) & ((lags[0][:, None] != 0) | (lags[1] != 0)), 1.0, np.nan)
    a, b, total = (values == first).sum(), (values == second).sum(), known.sum()
    partners = b - 1 if first == second else b
    chance = a / total * partners / (total - 1)
    require(chance, f"Class {first:g} has only one cell, so it cannot be paired with itself.")
    if shift:
        require(first != second, "A class cannot be shifted over itself. Choose two, or shuffle.")
        require(shuffle_block == 1, "A shift keeps whole patches, so no blocks are shuffled.")
        classes = [np.where(known, values == wanted, np.nan) for wanted in (first, second)]
        rescaled = partial(_among, pairs * usable, lags)
        result = shuffle_test(rescaled, classes, test, progress, turned_and_shifted)
    else:
        observed = partial(_observed, first, second, lags, usable)
        shuffle = shuffle_of([values], shuffle_block, classes=True)
        scales = np.maximum(np.abs(lags[0][:, None]), np.abs(lags[1]))
        result = shuffle_test(observed, [values], test, progress, shuffle, scales)
    north, east = np.subtract(*(np.argwhere(values == c).mean(axis=0) for c in (second, first)))
    expected = pairs * chance * usable
    return PairedFrequency((first, second), lags, pairs, expected, result, (north, east))


def _observed(
    first: float, second: float, lags: Lags, usable: np.ndarray, series: Series, progress: Progress
) -> np.ndarray:
    return _coincidences(series[0] == first, series[0] == second, lags) * usable


def _among(pairs: np.ndarray, lags: Lags, series: Series, progress: Progress) -> np.ndarray:
    """The count that so many `pairs` would give. A shift changes how many miss the nodata."""
    first, second = series
    possible = _coincidences(~np.isnan(first), ~np.isnan(second), lags)
    return ratio(_coincidences(first == 1, second == 1, lags), possible) * pairs


def _coincidences(a: np.ndarray, b: np.ndarray, lags: Lags) -> np.ndarray:
    padded = [length + lag[-1] for length, lag in zip(a.shape, lags)]
    return np.abs(correlate(b, a, padded)[np.ix_(*lags)].round())
