"""Multiscale ordination on quadrat or wavelet covariances (Dale and Fortin 2014, section 5.3)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial

import numpy as np
from scipy import fft

from .. import limits
from ..errors import counted, require
from ..inference.monte_carlo import MonteCarlo
from ..progress import Progress, silent, stages
from ..wavelets import Wavelet
from .curves import Shuffled, ShuffleTest, block_sizes, checked_series, shuffle_test
from .methods import TRANSECT_METHODS, Method, TransectMethod, wavelet_method, wavelet_weights
from .peaks import has_room, peaks_beyond, untested_peaks, without_trend
from .rearranging import Series, shuffle_of

_TESTED_AXES = 10


class OrdinationMethod(IntEnum):
    THREE_TLQV = 0
    TTLQV = 1
    FRENCH_TOP_HAT = 2
    MEXICAN_HAT = 3
    HAAR = 4
    MORLET = 5
    SINE = 6

    @property
    def wavelet(self) -> Wavelet | None:
        return Wavelet.__members__.get(self.name)

    @property
    def template(self) -> Method:
        if self.wavelet is None:
            return TRANSECT_METHODS[TransectMethod[self.name]]
        return wavelet_method(self.wavelet)

    @property
    def ignores_a_slope(self) -> bool:
        return self == self.THREE_TLQV if self.wavelet is None else self.wavelet.symmetric


@dataclass(frozen=True, eq=False)
class Ordination(Shuffled):
    """Axes are in order of falling eigenvalue."""

    block_sizes: np.ndarray
    weights: np.ndarray  # by block size
    eigenvalues: np.ndarray
    loadings: np.ndarray  # by axis and species
    variance: np.ndarray  # each axis's own, by block size
    scores: np.ndarray  # by axis and quadrat
    notes: tuple[str, ...]
    test: ShuffleTest | None = None  # of the first axes' `variance`, by axis and block size
    method: OrdinationMethod = OrdinationMethod.THREE_TLQV

    @property
    def partition(self) -> np.ndarray:
        """Each eigenvalue's part from each block size."""
        return self.variance * self.weights

    @property
    def evenness(self) -> np.ndarray:
        """Equation 5.12, but over sqrt(k - 1), which is the largest coefficient of variation."""
        sizes = np.abs(self.loadings)
        return 1 - sizes.std(axis=1) / sizes.mean(axis=1) / np.sqrt(sizes.shape[1] - 1)

    def peaks(self, axis: int) -> np.ndarray:
        """The block sizes that stand out, or with no replicates the curve's clear maxima, untested.

        They are read from the unweighted curve, since weighting draws peaks to smaller ones.
        """
        curve, test = _without_rounding(self.variance)[axis], self.test
        if test is None:
            return self.block_sizes[untested_peaks(curve)]
        if axis >= len(test.value) or not test.significant:
            return self.block_sizes[:0]
        found = self.block_sizes[peaks_beyond(curve, test.row(axis))]
        return found[has_room(found, self.method.template.terms, self.scores.shape[1])]

    @property
    def first_peaks(self) -> np.ndarray:
        """Each axis's first peak, or NaN."""
        firsts = [[*self.peaks(axis), np.nan][0] for axis in range(len(self.variance))]
        return np.array(firsts, float)


def multiscale_ordination(
    table: Sequence[np.ndarray],
    *,
    method: OrdinationMethod = OrdinationMethod.THREE_TLQV,
    max_block: int | None = None,
    weighted: bool = True,
    shuffle_block: int = 1,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
) -> Ordination:
    """Ordinate `table`, by species and quadrat. A quadrat with any NaN is a gap.

    If `weighted`, block size b counts 6b / (b^2 + 2) times, which undoes the growth of a square
    wave's variance with b. The chapter misprints it as 6b^2 / (b + 2). A wavelet's variance already
    has a factor of 2 / b.

    Each replicate shuffles whole quadrats and is ordinated afresh, so the test allows for the axes
    having been chosen to vary most.
    """
    require(len(table) >= 2, "An ordination needs at least two species that vary. Choose more.")
    limits.check_count(len(table), limits.MAX_SPECIES, "species", "Leave out the rarest.")
    series = np.array(checked_series(*table))
    length = series.shape[1]
    largest = (length - method.template.margin) // method.template.terms
    sizes = block_sizes(largest, max_block, max(min(length // 4, 500), 1))
    observing, testing = stages(progress, [1, test.replicates])
    matrices = _covariances(method, series, sizes, observing)
    require(matrices, "Too few quadrats in a row have every value. Fill the gaps.")
    note = f"Gaps leave no room for blocks of more than {counted(len(matrices), 'quadrat')}."
    notes = (note,) if len(matrices) < len(sizes) else ()
    sizes = sizes[: len(matrices)]
    weights = 6 * sizes / (sizes**2 + 2) * (1 if method.wavelet is None else sizes / 2)
    weights = weights if weighted else np.ones(len(sizes))
    eigenvalues, loadings, variance = _axes(matrices, weights, len(series))
    require(
        eigenvalues[0] > 1e-18 * np.nanvar(series, axis=1).max(),
        "The species have only straight trends, and no other pattern.",
    )
    leading = np.abs(loadings).round(9).argmax(axis=1)
    loadings = loadings * np.sign(loadings[np.arange(len(loadings)), leading])[:, None]
    scores = loadings @ (series - np.nanmean(series, axis=1, keepdims=True))
    result = Ordination(
        sizes, weights, eigenvalues.clip(0), loadings, variance, scores, notes, None, method
    )
    if not test.replicates:
        return result
    # A straight trend changes no three-term variance, but shuffled it would swell the null's.
    flat = [without_trend(values) if method.ignores_a_slope else None for values in series]
    level = [values if own is None else own for values, own in zip(series, flat)]
    shuffle = shuffle_of(level, shuffle_block)
    curves = partial(_curves, method, sizes, weights)
    return replace(result, test=shuffle_test(curves, level, test, testing, shuffle, sizes))


def _covariances(
    method: OrdinationMethod, series: np.ndarray, sizes: np.ndarray, progress: Progress
) -> list[np.ndarray]:
    """The species' covariances at each block size, as far as the gaps leave room."""
    centred = np.nan_to_num(series - np.nanmean(series, axis=1, keepdims=True))
    sums, spectra = np.cumsum(np.pad(centred, ((0, 0), (1, 0))), axis=1), fft.rfft(centred)
    gaps, matrices, length = np.isnan(series[0]), [], series.shape[1]
    for b in sizes.tolist():
        progress(b / len(sizes))
        used = np.ones(b * method.template.terms, bool)
        if method.wavelet is not None:
            weights = wavelet_weights(method.wavelet, b)
            contrasts = fft.irfft(spectra * fft.rfft(weights, length).conj(), length)
            contrasts, divisor = contrasts[:, : length + 1 - len(weights)], 1
            used = np.abs(weights) > 1e-12
        elif method == OrdinationMethod.TTLQV:
            contrasts, divisor = sums[:, 2 * b :] + sums[:, : -2 * b] - 2 * sums[:, b:-b], 2 * b
        else:
            inner = sums[:, 2 * b : -b] - sums[:, b : -2 * b]
            contrasts, divisor = sums[:, 3 * b :] - sums[:, : -3 * b] - 3 * inner, 8 * b
        whole = ~np.correlate(gaps, used) if gaps.any() else np.ones(contrasts.shape[1], bool)
        if not whole.any():
            break
        contrasts = contrasts[:, whole]
        matrices.append(contrasts @ contrasts.T / (divisor * whole.sum()))
    return matrices


def _axes(
    matrices: list[np.ndarray], weights: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first `count` axes' eigenvalues, loadings, and variances by block size."""
    eigenvalues, vectors = np.linalg.eigh(np.tensordot(weights, matrices, 1))
    loadings = vectors.T[::-1][:count]
    variance = np.array([np.sum(loadings @ matrix * loadings, axis=1) for matrix in matrices]).T
    return eigenvalues[::-1][:count], loadings, variance


def _curves(
    method: OrdinationMethod,
    sizes: np.ndarray,
    weights: np.ndarray,
    series: Series,
    progress: Progress,
) -> np.ndarray:
    matrices = _covariances(method, np.array(series), sizes, progress)
    return _without_rounding(_axes(matrices, weights, _TESTED_AXES)[2])


def _without_rounding(variance: np.ndarray) -> np.ndarray:
    """Species that are copies of each other leave only rounding error on the later axes."""
    return variance * (variance > 1e-11 * variance.max())
