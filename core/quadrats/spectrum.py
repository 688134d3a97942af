"""Fourier and Walsh spectra of a transect (Dale and Fortin 2014, section 5.5)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from ..errors import require
from ..inference.monte_carlo import MonteCarlo
from ..progress import Progress, silent
from .curves import ShuffleTest, checked_series, shuffle_test
from .peaks import waves_among


class Basis(IntEnum):
    FOURIER = 0
    WALSH = 1


@dataclass(frozen=True, eq=False)
class TransectSpectrum:
    """By whole cycles along the transect. `test.value` is each wave's part of the variance."""

    cycles: np.ndarray
    period: np.ndarray  # in quadrats
    even: np.ndarray  # the coefficient of the cosine, or of the even square wave
    odd: np.ndarray
    test: ShuffleTest
    strongest: np.ndarray  # the mean plus the strongest wave, at each quadrat
    notes: tuple[str, ...]
    repeats: np.ndarray | None = None  # which cycles are near a true wave; see `waves_among`

    @property
    def peaks(self) -> np.ndarray:
        """The indices of up to five waves that repeat and stand out, strongest first.

        With no replicates they are untested.
        """
        test = self.test
        floor = test.upper if test.was_run else test.value.max() / 20
        padded = np.r_[np.inf, test.value, 0]  # one cycle is no repeat
        tops = (test.value >= np.maximum(padded[:-2], padded[2:])) & (test.value > floor)
        waves = np.flatnonzero(tops if self.repeats is None else tops & self.repeats)
        return waves[np.argsort(-test.value[waves], kind="stable")][:5]


def transect_spectrum(
    values: np.ndarray,
    *,
    basis: Basis = Basis.FOURIER,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> TransectSpectrum:
    """Split a transect's variance among sine or square waves. Only its ends may be missing."""
    (given,), notes = checked_series(values), []
    first, last = np.flatnonzero(~np.isnan(given))[[0, -1]]
    whole = given[first : last + 1]
    require(
        not np.isnan(whole).any(),
        f"Quadrat {first + np.isnan(whole).argmax() + 1} has no value; a spectrum needs them all.",
    )
    n = len(whole) if basis == Basis.FOURIER else 2 ** int(np.log2(len(whole)))
    if n < len(whole):
        notes.append(
            f"Walsh functions need a length that is a power of two, so the last {len(whole) - n} "
            f"of {len(whole)} quadrats were left out."
        )
    series = checked_series(whole[:n])
    result = shuffle_test(partial(_variances, basis), series, test, progress)
    # Walsh functions scatter a wave over many entries, so the sines say whether there is one.
    waves = waves_among(_variances(Basis.FOURIER, series, silent))
    repeats = np.convolve(waves, [1, 1, 1])[1:-1] > 0
    cycles, top = np.arange(1, n // 2 + 1), int(result.value.argmax())
    even, odd = _coefficients(basis, series[0])
    if basis == Basis.FOURIER:
        angle = 2 * np.pi * cycles[top] * np.arange(1, n + 1) / n
        wave = even[top] * np.cos(angle) + odd[top] * np.sin(angle)
    else:  # the transform is its own inverse
        wave = _walsh(_walsh(series[0]) * ((np.arange(n) + 1) // 2 == cycles[top])) / n
    strongest = np.full(len(given), np.nan)
    strongest[first : first + n] = series[0].mean() + wave
    return TransectSpectrum(cycles, n / cycles, even, odd, result, strongest, tuple(notes), repeats)


def _coefficients(basis: Basis, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    n = len(values)
    if basis == Basis.WALSH:
        by_sequency = np.r_[_walsh(values) / n, 0]
        return by_sequency[2::2], by_sequency[1::2]
    waves = np.fft.rfft(np.roll(values, 1))[1:] * 2 / n  # equation 5.17 counts quadrats from 1
    waves[-1] /= 2 - n % 2  # the shortest wave of an even length has no twin
    return waves.real, -waves.imag


def _variances(basis: Basis, series: Sequence[np.ndarray], progress: Progress) -> np.ndarray:
    even, odd = _coefficients(basis, series[0])
    variances = even**2 + odd**2
    if basis == Basis.FOURIER:
        variances[: (len(series[0]) - 1) // 2] /= 2
    return variances


def _walsh(values: np.ndarray) -> np.ndarray:
    """The Walsh transform, ordered by the number of sign changes."""
    bits = int(np.log2(len(values)))
    cube = values.reshape((2,) * bits)
    for axis in range(bits):
        first, second = np.moveaxis(cube, axis, 0)
        cube = np.stack([first + second, first - second], axis)
    index = np.arange(len(values))
    return cube.T.ravel()[index ^ (index >> 1)]
