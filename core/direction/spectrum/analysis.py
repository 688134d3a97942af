"""Two-dimensional spectral analysis (Renshaw and Ford 1984)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
from scipy.ndimage import map_coordinates

from ... import limits
from ...area import Grid
from ...arrays import unit_vectors
from ...axes import whole_degree
from ...errors import require
from ...fourier import lagged_products, padded_shape, power
from ...inference import Envelope, MonteCarlo, Stream
from ...inference.envelope import variance_envelope
from ...inference.profiles import Profile, at_strongest_scale, judge
from ...nulls import NullModel
from ...progress import Progress, silent, stage
from ...study import Simulator, Study
from ..gridded import Gridded, GriddedResult, RasterStudy, Resolution, put_on_grid, with_cautions
from .periodogram import Detrender, Entries, Trend, chi_square_limit

_PICTURE_RINGS = 90


@dataclass(frozen=True, eq=False, repr=False)
class SpectrumResult(GriddedResult):
    """What `spectral_analysis` found.

    Attributes
    ----------
    percent
        Each of the `entries` as a percentage of the variance.
    censor
        The percentage below which an entry is shown as zero.
    profile
        The Theta-spectrum, by the direction the rows run, and the global test.
    r_spectrum, r_envelope
        By ring of frequency, and the test of its cube root against complete spatial randomness.
    """

    data: Gridded
    residuals: np.ndarray
    entries: Entries
    percent: np.ndarray
    censor: float
    profile: Profile
    r_spectrum: np.ndarray
    r_envelope: Envelope | None
    test: MonteCarlo = MonteCarlo()

    @property
    def censored(self) -> np.ndarray:
        return np.where(self.percent < self.censor, 0.0, self.percent)

    def limit(self, sizes: np.ndarray, level: float) -> np.ndarray:
        """The chi-square limit for intervals with so many entries.

        Where the study area fills only part of the grid, only that part of them is independent.
        """
        independent = np.maximum(sizes * self.data.surface.coverage.mean(), np.minimum(sizes, 1))
        return chi_square_limit(independent, level)

    def direction_error(self) -> float:
        """The standard error of the dominant direction, in degrees."""

        def locator(half: np.ndarray) -> np.ndarray:
            return np.sum(_rays(half, self.data.surface.grid)[1] ** 2, axis=0)

        return self._error_from_halves(self.residuals, locator)

    def autocorrelation(self) -> np.ndarray:
        """Equation 1 over its value at lag 0, which is in the middle. Rows run from the south."""
        north = lagged_products(self.residuals, self.data.surface.grid)
        return np.vstack([north[:0:-1, ::-1], north]) / np.sum(self.residuals**2)

    def on_axes(self) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
        """The censored percentages by p and q, as the paper tabulates them, and those two axes.

        They reach 16 cycles, or half as far again as the strongest entry.
        """
        entries, top = self.entries, self.percent.argmax()
        reach = max(16, int(1.5 * max(entries.p[top], abs(entries.q[top]))))
        p = np.arange(min(reach, entries.p.max()) + 1)
        q = np.arange(max(-reach, entries.q.min()), min(reach, entries.q.max()) + 1)
        table = np.full((len(p), len(q)), np.nan)
        shown = np.isin(entries.q, q) & (entries.p <= reach)
        table[entries.p[shown], entries.q[shown] - q[0]] = self.censored[shown]
        return table, (p, q)

    def polar_periodogram(self) -> tuple[np.ndarray, np.ndarray]:
        """(wavelengths, censored percentages by wavelength and direction), for a picture."""
        entries, grid = self.entries, self.data.surface.grid
        wavelengths = np.geomspace(entries.wavelength.min(), entries.side, _PICTURE_RINGS)
        # Long waves are few, so each place takes its nearest entry. Short ones are many, so it
        # also takes the largest that falls on it.
        table = np.zeros(grid.shape)
        table[entries.p, entries.q] = table[-entries.p, -entries.q] = self.censored
        p, q = (np.round(c).astype(int) for c in _cycles(grid, wavelengths))
        shown = (np.abs(p) <= grid.rows / 2) & (np.abs(q) <= grid.columns / 2)
        picture = np.where(shown, table[p % grid.rows, q % grid.columns], 0.0)
        ring = np.interp(entries.wavelength, wavelengths, np.arange(_PICTURE_RINGS))
        place = ring.round().astype(int), whole_degree(entries.direction)
        np.maximum.at(picture, place, self.censored)
        return wavelengths, picture


def spectral_analysis(
    study: Study | RasterStudy,
    *,
    cell_size: float | None = None,
    trend: Trend = Trend.NONE,
    censor: float | None = None,
    r_envelope: bool = True,
    progress: Progress = silent,
) -> SpectrumResult:
    """Split the variance of points or of a raster by wavelength and direction, and test it.

    `trend` is what is removed first. `censor` defaults to the paper's 400 / cells percent. With
    `r_envelope`, the R-spectrum is tested too.
    """
    resolution = Resolution(2, 2.3, limits.MAX_CELLS, 2**21)
    gridded = put_on_grid(study, cell_size, resolution)
    null_model, test = study.null_kind, study.test
    entries, detrend = Entries(gridded.surface.grid), Detrender(gridded.surface, trend)
    residuals = _checked_residuals(detrend)
    scaled = entries.scaled(residuals)
    r_spectrum, theta = entries.r_spectrum(scaled), entries.theta_spectrum(scaled)[None]

    spectra = partial(_polar_spectra, entries, detrend)
    null_theta, random_r = _null_spectra(study, gridded, spectra, progress, r_envelope=r_envelope)
    envelope = variance_envelope(r_spectrum, random_r, test.alpha) if len(random_r) else None
    wavelengths, rays = _rays(residuals, gridded.surface.grid)
    locator = np.sum(rays**2, axis=0)[None]
    profile = judge(theta, theta, null_theta, null_model, test.alpha, locator=locator, reach=6)
    profile = profile.with_peaks(partial(at_strongest_scale, wavelengths, rays, gridded.waves))
    gridded = with_cautions(gridded, profile)

    percent = 100 * scaled * entries.copies / np.sum(scaled * entries.copies)
    censor = 400 / residuals.size if censor is None else censor
    return SpectrumResult(
        gridded, residuals, entries, percent, censor, profile, r_spectrum, envelope, study.settings
    )


def _checked_residuals(detrend: Detrender) -> np.ndarray:
    totals = detrend.surface.totals
    residuals = detrend(totals)
    require(
        np.abs(residuals).max() > 1e-6 * np.ptp(totals) + 1e-12 * np.abs(totals).max(),
        "Nothing is left once the mean or trend is removed. Remove no trend, or use smaller cells.",
    )
    return residuals


def _null_spectra(
    study: Simulator,
    gridded: Gridded,
    spectra: Callable[[np.ndarray, Progress], tuple[np.ndarray, np.ndarray]],
    progress: Progress,
    *,
    r_envelope: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """The chosen null's Theta-spectra and, for an `r_envelope`, random patterns' R-spectra."""
    footprint = 100 * gridded.surface.totals.size
    # The isotropic null copies the data's R-spectrum, so that is tested against randomness.
    twice = r_envelope and gridded.null is not None and gridded.null.model == NullModel.ISOTROPIC
    first = stage(progress, 0.05, 0.6 if twice else 0.95)
    null = random = study.simulate(gridded.model, spectra, first, footprint=footprint)
    if twice:
        second, stream = stage(progress, 0.6, 0.95), Stream.SECOND_NULL
        random = study.simulate(
            gridded.random, spectra, second, lacking="pattern", footprint=footprint, stream=stream
        )
    r_spectra = [r for r, _ in random] if r_envelope else []
    return np.array([theta[None] for _, theta in null]), np.array(r_spectra)


def _polar_spectra(
    entries: Entries, detrend: Detrender, totals: np.ndarray, _: Progress
) -> tuple[np.ndarray, np.ndarray]:
    scaled = entries.scaled(detrend(totals))
    return entries.r_spectrum(scaled), entries.theta_spectrum(scaled)


def _cycles(grid: Grid, wavelengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(p, q), not whole, by wavelength and by the direction the rows run in whole degrees."""
    east, north = unit_vectors(np.arange(180.0) + 90).T[:, None] / wavelengths[:, None]
    return north * grid.rows * grid.cell_height, east * grid.columns * grid.cell_width


def _rays(residuals: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The periodogram between its entries, to place a peak more finely than to 10 degrees."""
    shape = padded_shape(grid, 4 if residuals.size < 500_000 else 1.5)
    side = max(grid.rows * grid.cell_height, grid.columns * grid.cell_width)
    finest = min(grid.cell_width, grid.cell_height) * np.sqrt(2)
    wavelengths = side / np.arange(1, side / finest, 0.1 if residuals.size < 500_000 else 0.5)
    p, q = _cycles(grid, wavelengths)
    north, east = np.where(q < 0, -p, p) * shape[0] / grid.rows, np.abs(q) * shape[1] / grid.columns
    wrapped = np.pad(power(residuals, shape), (0, 1), "wrap")
    values = map_coordinates(wrapped, (north % shape[0], east), order=1)
    return wavelengths, values * ((np.abs(p) <= grid.rows / 2) & (np.abs(q) <= grid.columns / 2))
