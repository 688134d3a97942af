"""The fully anisotropic Morlet wavelet (Mateu and Nicolis 2012, equations 5 and 6).

With u along the direction and v across it, both over the scale a, the wavelet is
exp(i k0 v) exp(-(D^2 u^2 + v^2) / 2). The paper's equation 5 lacks the minus sign.

The energy eta is the sum over lags of the data's autocorrelation times the wavelet's, which by
Parseval is a weighted sum of the power spectrum. But the wavelet is far longer than the plot, so
its weights are too narrow for any affordable frequency grid. Multiplying the wavelet's
autocorrelation by a Gaussian window, and dividing the data's by the same, leaves the sum as it
was and widens the weights enough to sample them on a grid four times the data's.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from scipy import fft, sparse

from ... import compiled
from ...area import Grid
from ...arrays import expand_ranges, unit_vectors
from ...errors import plainly, require
from ...fourier import lagged_products, padded_shape

DIRECTIONS = np.arange(180.0)

_WEIGHED = DIRECTIONS[:91]  # the rest have these weights, on the spectrum's mirror image
_PADDING = 4
_WINDOW = 0.6  # the window's standard deviation, as a share of the grid's side
_CUT = 4.8  # weights beyond this many standard deviations are dropped
SLIVER = 100  # length over width
_MAX_WEIGHTS = 60_000_000


@dataclass(frozen=True)
class Morlet:
    """`ratio` is the paper's D: the wavelet's width over its length."""

    k0: float = 5.5
    ratio: float = 0.1

    def __post_init__(self) -> None:
        require(5 <= self.k0 <= 50, "K0 must be from 5 to 50; below 5 the mean is not near zero.")
        require(0.01 <= self.ratio <= 1, "The anisotropy ratio must be from 0.01 to 1.")

    def width(self, wavelength: float) -> float:
        """The paper's scale a."""
        return wavelength * self.k0 / (2 * np.pi)

    def coefficients(
        self, values: np.ndarray, grid: Grid, wavelength: float, direction: float
    ) -> np.ndarray:
        """W at every cell (equation 4). Its real part is highest along the lines."""
        shape, a = padded_shape(grid, 2), self.width(wavelength)
        y = fft.fftfreq(shape[0], 1 / shape[0])[:, None] * grid.cell_height / a
        x = fft.fftfreq(shape[1], 1 / shape[1]) * grid.cell_width / a
        cos, sin = unit_vectors(direction)
        u, v = cos * x + sin * y, cos * y - sin * x
        wavelet = np.exp(1j * self.k0 * v - ((self.ratio * u) ** 2 + v**2) / 2)
        energy = np.pi * a**2 / self.ratio / (grid.cell_width * grid.cell_height)
        both = fft.fft2(values, shape) * fft.fft2(wavelet).conj()
        return fft.ifft2(both)[: grid.rows, : grid.columns] / np.sqrt(energy)


@dataclass(frozen=True, eq=False)
class Energy:
    """Eta by wavelength and direction, for any values on one grid."""

    grid: Grid
    weights: sparse.csr_matrix

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return self.of_each(values[None])[0]

    def of_each(self, values: np.ndarray) -> np.ndarray:
        """For a stack of grids, which is quicker than one by one."""
        grid, count = self.grid, len(values)
        rows, columns = padded_shape(grid, _PADDING)
        products, wrapped = lagged_products(values, grid), np.zeros((count, grid.rows, columns))
        products *= self._unwindow
        wrapped[..., : grid.columns] = products[..., grid.columns - 1 :]
        wrapped[..., columns + 1 - grid.columns :] = products[..., : grid.columns - 1]
        spectra = fft.hfft(fft.rfft(wrapped), rows, axis=1)
        own, mirrored = self._weighted(spectra).reshape(2, count, -1, len(_WEIGHED))
        eta = np.concatenate([own, mirrored[..., -2:0:-1]], axis=2)
        # The weights are good to about a millionth of the largest energy.
        return np.maximum(eta, 1e-7 * eta.max(axis=(1, 2), keepdims=True) + 1e-300)

    @functools.cached_property
    def _unwindow(self) -> np.ndarray:
        rows, columns = self.grid.shape
        north, east = np.arange(rows)[:, None] / rows, np.arange(1 - columns, columns) / columns
        return np.exp(0.5 * (north**2 + east**2) / _WINDOW**2)

    def _weighted(self, spectra: np.ndarray) -> np.ndarray:
        """The sums of each spectrum, and then those of each one's mirror image."""
        weights = self.weights
        if loops := compiled.load("products"):
            return loops.with_mirror_images(weights.data, weights.indices, weights.indptr, spectra)
        both = np.concatenate([spectra, spectra[:, -np.arange(spectra.shape[1])]])
        both = both.reshape(len(both), -1)
        if len(both) == 2:
            return np.array([weights @ each for each in both])
        return (weights @ both.T).T


def energy(grid: Grid, morlet: Morlet, wavelengths: np.ndarray) -> Energy:
    """Prepare eta for one grid."""
    in_cells = Grid(0.0, 0.0, 1.0, grid.cell_height / grid.cell_width, *grid.shape)
    lengths = wavelengths / grid.cell_width
    areas = (np.sqrt(np.linalg.det(_covariance(in_cells, morlet, w))).sum() for w in lengths)
    count = sum(areas) * _CUT**2 * _PADDING**2 * grid.rows * grid.columns / (4 * np.pi)
    count *= len(DIRECTIONS) / len(_WEIGHED)
    count *= in_cells.cell_height
    require(
        count <= _MAX_WEIGHTS or max(grid.shape) < SLIVER * min(grid.shape),
        f"The ground is a sliver, over {SLIVER} times as long as wide, in which a wavelet cannot "
        "turn. Check that x and y are the right columns. For a transect, use the transect tools.",
    )
    require(
        count <= _MAX_WEIGHTS,
        "So many fine scales on so large a grid would exhaust the memory. Use fewer scales, or a "
        f"smallest scale of {plainly(wavelengths[0] * count / _MAX_WEIGHTS)} or more.",
    )
    build = _weights if count > 5e6 else _remembered_weights
    return Energy(grid, build(in_cells, morlet, tuple(lengths.round(9))))


def _covariance(grid: Grid, morlet: Morlet, wavelength: float) -> np.ndarray:
    """Of the Gaussian weights in the frequency plane, for each direction."""
    along, across = unit_vectors(_WEIGHED)[..., None], unit_vectors(_WEIGHED + 90)[..., None]
    own = morlet.ratio**2 * along * along.swapaxes(1, 2) + across * across.swapaxes(1, 2)
    sides = np.array([grid.columns * grid.cell_width, grid.rows * grid.cell_height])
    return own / (2 * morlet.width(wavelength) ** 2) + np.diag((_WINDOW * sides) ** -2)


def _weights(grid: Grid, morlet: Morlet, wavelengths: tuple[float, ...]) -> sparse.csr_matrix:
    """A row for each wavelength and direction, and a column for each entry of the half spectrum."""
    rows, columns = padded_shape(grid, _PADDING)
    step = 2 * np.pi / np.array([columns * grid.cell_width, rows * grid.cell_height])
    data, indices, lengths = [], [], [np.zeros(1, int)]
    for wavelength in wavelengths:
        # In units of frequency steps: each ellipse is cut into rows, and each row into entries.
        x0, y0 = (unit_vectors(_WEIGHED + 90) * 2 * np.pi / wavelength / step).T
        covariance = _covariance(grid, morlet, wavelength) / np.outer(step, step)
        sy, shear = np.sqrt(covariance[:, 1, 1]), covariance[:, 0, 1] / covariance[:, 1, 1]
        sx = np.sqrt(covariance[:, 0, 0] - (shear * sy) ** 2)
        d, y = _integers_within(y0, _CUT * sy)
        zy, middle = (y - y0[d]) / sy[d], x0[d] + shear[d] * (y - y0[d])
        row, x = _integers_within(middle, sx[d] * np.sqrt(np.maximum(_CUT**2 - zy**2, 0)))
        height = np.exp(-0.5 * zy**2) / (2 * np.pi * sx * sy)[d]
        data.append(height[row] * np.exp(-0.5 * ((x - middle[row]) / sx[d][row]) ** 2))
        x, y = x % columns, y[row]
        mirrored = x > columns // 2
        x, y = np.where(mirrored, columns - x, x), np.where(mirrored, -y, y) % rows
        indices.append((y * (columns // 2 + 1) + x).astype(np.int32))
        lengths.append(np.bincount(d[row], minlength=len(_WEIGHED)))
    starts = np.cumsum(np.concatenate(lengths))
    shape = len(starts) - 1, rows * (columns // 2 + 1)
    return sparse.csr_matrix((np.concatenate(data), np.concatenate(indices), starts), shape)


_remembered_weights = functools.lru_cache(maxsize=1)(_weights)


def _integers_within(middle: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    low, high = np.ceil(middle - reach), np.floor(middle + reach) + 1
    return expand_ranges(low.astype(np.int64), high.astype(np.int64))
