"""The half periodogram and its polar summaries (Renshaw and Ford 1984)."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from scipy import special

from ...area import Grid, Surface
from ...arrays import product, ratio
from ...axes import axial
from ...fourier import power

SECTORS = 18


class Trend(IntEnum):
    """The degree of the polynomial surface that is removed."""

    NONE = 0
    PLANE = 1
    QUADRATIC = 2


class Entries:
    """The frequencies of the half periodogram: p cycles northward and q eastward."""

    def __init__(self, grid: Grid) -> None:
        m, n = grid.shape
        p, q = np.indices((m // 2 + 1, n)).reshape(2, -1) - np.array([[0], [n // 2]])
        own_mirror = (p == 0) | (2 * p == m)
        kept = ~(own_mirror & (q > 0)) & ((p != 0) | (q != 0))
        self.p, self.q = p[kept], q[kept]
        # An entry stands for itself and its mirror image, unless those are the same.
        self.copies = np.where((own_mirror & ((q == 0) | (2 * q == -n)))[kept], 1, 2)
        self._flat = np.where(self.q < 0, -self.p % m, self.p) * (n // 2 + 1) + np.abs(self.q)

        height, width = m * grid.cell_height, n * grid.cell_width
        self.side = max(height, width)
        self.r = np.hypot(self.p / height, self.q / width) * self.side
        self.theta = axial(np.degrees(np.arctan2(self.p / height, self.q / width)))
        # Intervals are closed on the right: 45 degrees belongs to (35, 45].
        self.ring = np.ceil(self.r - 1e-9).astype(int) - 1
        self.sector = np.ceil((self.theta - 90 - 5) / 10 - 1e-9).astype(int) % SECTORS
        self.ring_sizes = np.bincount(self.ring)
        self.sector_sizes = np.bincount(self.sector, minlength=SECTORS)

    @property
    def wavelength(self) -> np.ndarray:
        return self.side / self.r

    @property
    def direction(self) -> np.ndarray:
        """The way the rows run, which `sector` also goes by."""
        return axial(self.theta - 90)

    def scaled(self, residuals: np.ndarray) -> np.ndarray:
        """The periodogram (equation 3), scaled to a mean of 1."""
        values = power(residuals).ravel()[self._flat]
        return ratio(values, values.mean())

    def r_spectrum(self, scaled: np.ndarray) -> np.ndarray:
        return ratio(np.bincount(self.ring, scaled), self.ring_sizes)

    def theta_spectrum(self, scaled: np.ndarray) -> np.ndarray:
        return ratio(np.bincount(self.sector, scaled, SECTORS), self.sector_sizes)


class Detrender:
    """Takes a least-squares polynomial, in proportion to each cell's coverage, from a grid."""

    def __init__(self, surface: Surface, trend: Trend) -> None:
        self.surface, self.trend = surface, trend
        if trend != Trend.NONE:
            y, x = (np.indices(surface.grid.shape).T / surface.grid.shape - 0.5).T.reshape(2, -1)
            terms = np.array([x**i * y**j for i in range(trend + 1) for j in range(trend + 1 - i)])
            covered = terms * surface.expected.ravel()
            self.terms, self.solver = covered.T, np.linalg.pinv(covered @ terms.T) @ terms

    def __call__(self, totals: np.ndarray) -> np.ndarray:
        residuals = self.surface.residuals(totals)
        if self.trend == Trend.NONE:
            return residuals
        fitted = product(self.terms, product(self.solver, residuals.ravel()))
        return residuals - fitted.reshape(totals.shape)


def critical_percent(cells: int, level: float) -> float:
    """The percentage of the variance that noise in `cells` gives one entry, with chance `level`."""
    return float(100 / cells * special.chdtri(2, level))


def chi_square_limit(entries: np.ndarray | float, level: float) -> np.ndarray:
    """The mean of so many scaled entries of noise that is exceeded with this chance."""
    freedom = 2 * np.where(np.asarray(entries) > 0, entries, np.nan)
    return special.chdtri(freedom, level) / freedom
