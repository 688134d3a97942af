"""Quadrat variance and wavelet variance by block size, on transects and grids."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from .. import limits
from ..errors import InputError, require
from ..inference.monte_carlo import MonteCarlo
from ..progress import Progress, silent, stages
from ..wavelets import Wavelet
from . import methods
from .curves import Shuffled, ShuffleTest, block_sizes, checked_series, shuffle_test
from .methods import GridMethod, Method, TransectMethod, lacunarity
from .peaks import has_room, peaks_beyond, untested_peaks, without_trend
from .rearranging import Series, shifted, shuffle_of
from .templates import Slider, centred, mean_of_known

_USUAL_BLOCKS = 1000
_USUAL_WORK = 2e7  # cells times block sizes, for a grid


@dataclass(frozen=True, eq=False)
class BlockVariance(Shuffled):
    """A variance, or with two series a covariance, at each block size in quadrats."""

    block_sizes: np.ndarray
    test: ShuffleTest
    method: Method
    series: Series
    detrended: ShuffleTest | None = None  # the same test with a straight trend taken out, if any

    @property
    def value(self) -> np.ndarray:
        return self.test.value

    @property
    def peaks(self) -> np.ndarray:
        """Indices of the peaks that stand out from the null; for a covariance, of troughs too.

        With no replicates they are the curve's clear maxima, untested. Lacunarity has none.
        """
        # What a three-term template leaves of a straight trend is rounding error.
        spans = [np.nanmax(values) - np.nanmin(values) for values in self.series]
        noise = 1e-11 * (spans[0] * spans[-1])
        value = self.value * (np.abs(self.value) > noise)
        if self.method.local is lacunarity or (self.test.was_run and not self.test.significant):
            return np.array([], int)
        if not self.test.was_run:
            return untested_peaks(np.abs(value))
        sides = (1, -1)[: len(self.series)]
        null = self.detrended or self.test
        found = np.sort(np.concatenate([peaks_beyond(value, null, side) for side in sides]))
        length = min(self.series[0].shape)
        return found[has_room(self.block_sizes[found], self.method.terms, length)]

    def local(self, block_size: int) -> np.ndarray:
        """Each position's contribution, on the transect or grid itself. Their mean is `value`."""
        return centred(_local(self.method, self._sliders, block_size), self.series[0].shape)

    def local_by_size(self) -> np.ndarray:
        """`local` at every block size: for a wavelet, the scalogram."""
        self._check_size()
        return np.array([self.local(size) for size in self.block_sizes.tolist()])

    def transform(self) -> np.ndarray:
        """A wavelet's T (equation 5.18), with its sign, by series, scale and position."""
        if (signed := self.method.signed) is None:
            raise InputError("Only a wavelet has a signed transform.")
        self._check_size()
        shape, sizes = self.series[0].shape, self.block_sizes.tolist()
        sliders = self._sliders[: len(self.series)]
        return np.array([[centred(signed(slide, b), shape) for b in sizes] for slide in sliders])

    def _check_size(self) -> None:
        cells = self.series[0].size * len(self.block_sizes)
        limits.check_count(cells, limits.MAX_RASTER_CELLS, "scalogram cells", "Use fewer scales.")

    @cached_property
    def _sliders(self) -> list[Slider]:
        return _sliders(self.series)


def transect_variance(
    values: np.ndarray,
    second: np.ndarray | None = None,
    *,
    method: TransectMethod = TransectMethod.TTLQV,
    max_block: int | None = None,
    shuffle_block: int = 1,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> BlockVariance:
    """Quadrat variance along a transect, or its covariance with `second`. NaN marks a gap.

    One series is tested against its quadrats shuffled, and two against shifts of one along the
    other, which keep each one's patches. With a `shuffle_block`, so many quadrats are kept together
    in the shuffles, and the test is of pattern at larger block sizes only.

    >>> result = transect_variance([0, 0, 1, 1, 0, 0, 1, 1], method=TransectMethod.PQV)
    >>> result.value.round(3).tolist()
    [0.214, 0.5, 0.3, 0.0]
    """
    chosen, series = methods.TRANSECT_METHODS[method], checked_series(values, second)
    return _analyse(chosen, series, max_block, _USUAL_BLOCKS, shuffle_block, test, progress)


def grid_variance(
    values: np.ndarray,
    second: np.ndarray | None = None,
    *,
    method: GridMethod = GridMethod.FOUR_TLQV,
    max_block: int | None = None,
    shuffle_block: int = 1,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> BlockVariance:
    """Quadrat variance on a grid, or covariance with `second`, as in `transect_variance`.

    Windows that touch a NaN are skipped.
    """
    chosen, series = methods.GRID_METHODS[method], checked_series(values, second)
    usual = max(int(_USUAL_WORK / series[0].size), 16)
    return _analyse(chosen, series, max_block, usual, shuffle_block, test, progress)


def transect_wavelet(
    values: np.ndarray,
    second: np.ndarray | None = None,
    *,
    wavelet: Wavelet = Wavelet.MEXICAN_HAT,
    max_scale: int | None = None,
    shuffle_block: int = 1,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> BlockVariance:
    """Wavelet variance (equations 5.18 and 5.20), where the whole wavelet lies on the transect.

    With `second` it is their covariance.
    """
    method, series = methods.wavelet_method(wavelet), checked_series(values, second)
    return _analyse(method, series, max_scale, 200, shuffle_block, test, progress)


def _analyse(
    method: Method,
    series: list[np.ndarray],
    max_block: int | None,
    usual: int,
    kept: int,
    test: MonteCarlo,
    progress: Progress,
) -> BlockVariance:
    if method.local is lacunarity:
        require(len(series) == 1, "Lacunarity has no covariance. Clear the second field.")
        require(
            np.nanmin(series[0]) >= 0,
            f"Lacunarity needs counts or cover, not the negative value, {np.nanmin(series[0]):g}.",
        )
    sizes = block_sizes((min(series[0].shape) - method.margin) // method.terms, max_block, usual)
    curve = partial(_curve, method, sizes)
    if len(series) == 2:
        require(kept == 1, "Two fields are shifted whole, so no blocks are shuffled. Clear that.")
        result = shuffle_test(curve, series, test, progress, shifted)
        return BlockVariance(sizes, result, method, series)
    # Shuffling spreads a trend over every block size, where it would hide a peak or prop one up.
    level = without_trend(series[0]) if test.replicates and method.local is not lacunarity else None
    first, second = stages(progress, [1, level is not None])
    shuffle = shuffle_of(series, kept)
    result = shuffle_test(curve, series, test, first, shuffle, sizes)
    if level is None or not result.significant:
        return BlockVariance(sizes, result, method, series)
    detrended = shuffle_test(curve, [level], test, second, shuffle, sizes)
    return BlockVariance(sizes, result, method, series, detrended)


def _curve(method: Method, sizes: np.ndarray, series: Series, progress: Progress) -> np.ndarray:
    sliders, curve = _sliders(series), np.empty(len(sizes))
    for index, size in enumerate(sizes.tolist()):
        progress(index / len(sizes))
        curve[index] = mean_of_known(_local(method, sliders, size))
    return curve


def _sliders(series: Series) -> list[Slider]:
    return [Slider(v) for v in (series if len(series) == 1 else (*series, series[0] + series[1]))]


def _local(method: Method, sliders: list[Slider], size: int) -> np.ndarray:
    if len(sliders) == 1:
        return method.local(sliders[0], size)
    a, b, both = (method.local(slide, size) for slide in sliders)
    return (both - a - b) / 2  # equation 5.10
