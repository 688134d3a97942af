"""Multiscale ordination on 3TLQV and its covariance (Dale and Fortin 2014, section 5.3)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..errors import require
from ..progress import Progress, silent
from .curves import block_sizes, checked_series, peaks
from .methods import blocks
from .templates import Slider


@dataclass(frozen=True, eq=False)
class Ordination:
    """Axes are in order of falling eigenvalue."""

    block_sizes: np.ndarray
    weights: np.ndarray  # by block size
    eigenvalues: np.ndarray
    loadings: np.ndarray  # by axis and species
    variance: np.ndarray  # each axis's own 3TLQV, by block size
    scores: np.ndarray  # by axis and quadrat
    notes: tuple[str, ...]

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
        """Block sizes, from the unweighted curve, since weighting draws peaks to smaller ones."""
        return self.block_sizes[peaks(self.variance[axis])]

    @property
    def first_peaks(self) -> np.ndarray:
        """Each axis's first peak, or NaN."""
        return np.array(
            [[*self.peaks(axis), np.nan][0] for axis in range(len(self.variance))], float
        )


def multiscale_ordination(
    table: Sequence[np.ndarray],
    *,
    max_block: int | None = None,
    weighted: bool = True,
    progress: Progress = silent,
) -> Ordination:
    """Ordinate `table`, by species and quadrat. A quadrat with any NaN is a gap.

    The weight 6b / (b^2 + 2) undoes the growth of a square wave's variance with its block size.
    The chapter misprints it as 6b^2 / (b + 2).
    """
    require(len(table) >= 2, "An ordination needs at least two species that vary. Choose more.")
    limits.check_count(len(table), limits.MAX_SPECIES, "species", "Leave out the rarest.")
    series = np.array(checked_series(*table))
    sizes = block_sizes(series.shape[1] // 3, max_block, max(min(series.shape[1] // 4, 500), 1))
    sliders, matrices = [Slider(values) for values in series], []
    for b in sizes.tolist():
        progress(b / len(sizes))
        contrasts = np.array([slide(blocks(b, 1, -2, 1)) for slide in sliders])
        contrasts = contrasts[:, ~np.isnan(contrasts[0])]
        if not contrasts.size:
            break
        matrices.append(contrasts @ contrasts.T / (8 * b * contrasts.shape[1]))
    require(matrices, "No three quadrats in a row have every value. Fill the gaps.")
    note = f"Gaps leave no room for blocks of more than {len(matrices)} quadrat(s)."
    notes = (note,) if len(matrices) < len(sizes) else ()
    sizes = sizes[: len(matrices)]
    weights = 6 * sizes / (sizes**2 + 2) if weighted else np.ones(len(sizes))
    eigenvalues, vectors = np.linalg.eigh(np.tensordot(weights, matrices, 1))
    require(eigenvalues[-1] > 0, "The species have only straight trends, and no other pattern.")
    loadings = vectors.T[::-1]
    largest = np.abs(loadings).round(9).argmax(axis=1)
    loadings = loadings * np.sign(loadings[np.arange(len(loadings)), largest])[:, None]
    variance = np.array([np.sum(loadings @ matrix * loadings, axis=1) for matrix in matrices]).T
    scores = loadings @ (series - np.nanmean(series, axis=1, keepdims=True))
    return Ordination(sizes, weights, eigenvalues[::-1].clip(0), loadings, variance, scores, notes)
