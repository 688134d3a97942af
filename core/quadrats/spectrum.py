"""Fourier and Walsh spectra of a transect (Dale and Fortin 2014, section 5.5)."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from ..errors import agreeing, require
from ..inference.monte_carlo import MonteCarlo
from ..progress import Progress, silent
from .curves import Shuffled, ShuffleTest, checked_series, shuffle_test
from .peaks import waves_among
from .rearranging import Series, shuffle_of


class Basis(IntEnum):
    FOURIER = 0
    WALSH = 1


@dataclass(frozen=True, eq=False)
class TransectSpectrum(Shuffled):
    """By whole cycles along the transect. `test.value` is each wave's part of the variance."""

    cycles: np.ndarray
    period: np.ndarray  # in quadrats
    even: np.ndarray  # the coefficient of the cosine, or of the even square wave
    odd: np.ndarray
    test: ShuffleTest
    strongest: np.ndarray  # the mean plus the strongest wave, at each quadrat
    notes: tuple[str, ...]
    sines: ShuffleTest | None = None  # Fourier's spectrum, whichever was asked for

    @property
    def peaks(self) -> np.ndarray:
        """The indices of up to five waves that repeat and stand out, strongest first.

        With no replicates they are untested.
        """
        return _peaks(self.test, self.sines or self.test)


def transect_spectrum(
    values: np.ndarray,
    *,
    basis: Basis = Basis.FOURIER,
    shuffle_block: int = 1,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> TransectSpectrum:
    """Split a transect's variance among the sine or square waves of a `basis`.

    Only its ends may be missing. With a `shuffle_block`, only periods of over two such blocks are
    tested.
    """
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
            f"of {len(whole)} quadrats {agreeing(len(whole) - n, 'was', 'were')} left out."
        )
    series = checked_series(whole[:n])
    cycles = np.arange(1, n // 2 + 1)
    # One envelope holds the spectrum asked for and Fourier's, so there is one p-value.
    spectra = partial(_spectra, tuple(dict.fromkeys([basis, Basis.FOURIER])))
    shuffle = shuffle_of(series, shuffle_block)
    both = shuffle_test(spectra, series, test, progress, shuffle, n / cycles / 2)
    result, sines = both.row(0), both.row(-1)
    if result.was_run and (result.value <= result.upper)[_peaks(result, sines)].any():
        notes.append(
            "Square waves scatter a period that is not a power of two over many entries. A peak "
            "under the envelope is named because the sine wave of that length passes the test."
        )
    top = int(result.value.argmax())
    even, odd = _coefficients(basis, series[0])
    if basis == Basis.FOURIER:
        angle = 2 * np.pi * cycles[top] * np.arange(1, n + 1) / n
        wave = even[top] * np.cos(angle) + odd[top] * np.sin(angle)
    else:  # the transform is its own inverse
        wave = _walsh(_walsh(series[0]) * ((np.arange(n) + 1) // 2 == cycles[top])) / n
    strongest = np.full(len(given), np.nan)
    strongest[first : first + n] = series[0].mean() + wave
    return TransectSpectrum(cycles, n / cycles, even, odd, result, strongest, tuple(notes), sines)


def _peaks(spectrum: ShuffleTest, sines: ShuffleTest) -> np.ndarray:
    """Walsh functions scatter a wave over many entries, so the sines say whether there is one."""
    own, sine = (
        test.value > (test.upper if test.was_run else test.value.max() / 20)
        for test in (spectrum, sines)
    )
    tops = set()
    for wave in np.flatnonzero(waves_among(sines.value)):
        low = max(wave - 1, 1)  # one cycle is no repeat
        top = low + int(spectrum.value[low : wave + 2].argmax())
        if own[top] or sine[wave]:
            tops.add(top)
    return np.array(sorted(tops, key=lambda top: (-spectrum.value[top], top))[:5], int)


def _coefficients(basis: Basis, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    n = len(values)
    if basis == Basis.WALSH:
        by_sequency = np.r_[_walsh(values) / n, 0]
        return by_sequency[2::2], by_sequency[1::2]
    waves = np.fft.rfft(np.roll(values, 1))[1:] * 2 / n  # equation 5.17 counts quadrats from 1
    waves[-1] /= 2 - n % 2  # the shortest wave of an even length has no twin
    return waves.real, -waves.imag


def _spectra(bases: tuple[Basis, ...], series: Series, progress: Progress) -> np.ndarray:
    return np.array([_variances(basis, series[0]) for basis in bases])


def _variances(basis: Basis, values: np.ndarray) -> np.ndarray:
    even, odd = _coefficients(basis, values)
    variances = even**2 + odd**2
    if basis == Basis.FOURIER:
        variances[: (len(values) - 1) // 2] /= 2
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
