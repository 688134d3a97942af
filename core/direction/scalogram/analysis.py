"""The directional scalogram and isotropy test of Mateu and Nicolis (2012)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ... import limits
from ...area import Surface
from ...area.waves import Wave
from ...fourier import log_scales
from ...inference import MonteCarlo
from ...inference.monte_carlo import p_value
from ...inference.profiles import Peak, Profile, at_strongest_scale, distinct_maxima, is_new, judge
from ...nulls import NullModel
from ...progress import Progress, silent, stage
from ...study import Study
from ..gridded import Gridded, GriddedResult, RasterStudy, Resolution, put_on_grid, with_cautions
from .morlet import Energy, Morlet, energy

# A maximum of eta is listed if it has this share of the highest, and this many times the noise.
_MAXIMUM_SHARE = 0.2
_MAXIMUM_HEIGHT = 3.5


@dataclass(frozen=True, eq=False, repr=False)
class ScalogramResult(GriddedResult):
    """What `directional_scalogram` found.

    Attributes
    ----------
    scales
        Wavelengths: the distance from one line to the next.
    eta
        Energy by scale and direction (equation 6).
    profile
        exp(T) by direction (equation 9), and the global test. Its peaks have scales.
    peaks
        The significant peaks, and then the other large maxima of eta, which the paper would also
        call dominant directions.
    pointwise_p, band
        The paper's p-value for each direction alone, and its null mean -/+ 3 sigma, for T.
    """

    data: Gridded
    morlet: Morlet
    scales: np.ndarray
    eta: np.ndarray
    profile: Profile
    peaks: tuple[Peak, ...]
    pointwise_p: np.ndarray
    band: np.ndarray
    test: MonteCarlo = MonteCarlo()

    @property
    def zeta(self) -> np.ndarray:
        """Each direction's share of the energy at its scale (equation 7)."""
        return self.eta / self.eta.sum(axis=1, keepdims=True)

    def direction_error(self) -> float:
        """The standard error of the dominant direction, in degrees."""
        surface = self.data.surface
        measure = energy(surface.grid, self.morlet, self.scales)
        return self._error_from_halves(surface.residuals(), lambda half: measure(half).max(axis=0))

    def coefficients(self, peak: Peak) -> np.ndarray:
        """The real part of W at a peak's scale and direction: high along the lines."""
        surface = self.data.surface
        w = self.morlet.coefficients(surface.residuals(), surface.grid, peak.scale, peak.direction)
        return surface.masked(w.real)


def directional_scalogram(
    study: Study | RasterStudy,
    *,
    cell_size: float | None = None,
    k0: float = 5.5,
    ratio: float = 0.1,
    min_scale: float | None = None,
    max_scale: float | None = None,
    n_scales: int = 12,
    progress: Progress = silent,
) -> ScalogramResult:
    """Find the directions and spacings of lines in points or in a raster, and test them.

    `k0` is the wavelet's wavenumber, and `ratio` its width over its length.
    """
    morlet, resolution = Morlet(k0, ratio), Resolution(2.5, 3.3, limits.MAX_SCALOGRAM_CELLS, 2**19)
    gridded = put_on_grid(study, cell_size, resolution)
    null_model, test = study.null_kind, study.test
    surface, grid = gridded.surface, gridded.surface.grid
    scales = log_scales(grid, min_scale, max_scale, n_scales, usual_scales(surface, gridded.waves))
    progress(0.03)
    measure = energy(grid, morlet, scales)
    eta = measure(surface.residuals())
    t = _mean_log_variance(eta, surface)

    statistic, footprint = partial(_replicate_t, measure, surface), 400 * surface.totals.size
    part = stage(progress, 0.1, 1)
    null_t = np.array(study.simulate(gridded.model, statistic, part, footprint=footprint))
    curve, null_curves = np.exp(t)[None], np.exp(null_t)[:, None]
    locator = eta.max(axis=0)[None]
    profile = judge(curve, curve, null_curves, null_model, test.alpha, locator=locator, drift=8)
    pointwise, band = _pointwise_test(t, null_t, null_model)
    maxima = _maxima(locator[0] / np.sum(surface.residuals() ** 2), profile)
    with_scale = partial(at_strongest_scale, scales, eta, gridded.waves)
    peaks = tuple(map(with_scale, (*profile.peaks, *maxima)))
    profile = profile.with_peaks(with_scale)
    gridded = with_cautions(gridded, profile)
    return ScalogramResult(
        gridded, morlet, scales, eta, profile, peaks, pointwise, band, study.settings
    )


def usual_scales(surface: Surface, waves: Sequence[Wave] = ()) -> tuple[float, float]:
    """From three cells to half the plot. They begin at any rows among the points that are finer."""
    cell = max(surface.grid.cell_width, surface.grid.cell_height)
    finest = max(3 * cell, surface.size / 100)
    shown = [wave.wavelength for wave in waves if 2 * cell < wave.wavelength < 1.15 * finest]
    return min(shown, default=finest), surface.size / 2


def _pointwise_test(
    t: np.ndarray, null_t: np.ndarray, null_model: NullModel
) -> tuple[np.ndarray, np.ndarray]:
    """The paper's p-value for each direction alone, and its band of three sigma."""
    if not len(null_t):
        return np.full(len(t), np.nan), np.full((2, len(t)), np.nan)
    if null_model == NullModel.ISOTROPIC:  # only the shapes are compared
        null_t = null_t + (t.mean() - null_t.mean(axis=1, keepdims=True))
    return p_value(t, null_t), null_t.mean(axis=0) + np.array([[-3], [3]]) * null_t.std(axis=0)


def _maxima(height: np.ndarray, profile: Profile) -> list[Peak]:
    """The large maxima that are not yet peaks. `height` is eta over that of white noise.

    There are none unless the highest is more than noise would reach among the twenty or so
    independent values at the large scales, where eta is exponential.
    """
    if height.max() < np.log(20 / profile.alpha):
        return []
    large = height > max(_MAXIMUM_SHARE * height.max(), _MAXIMUM_HEIGHT)
    relative, p_values = profile.relative[0].tolist(), profile.p_values[0].tolist()
    return [
        Peak(float(k), 0, relative[k], p_values[k], p_values[k] <= profile.alpha)
        for _, k in distinct_maxima(height[None], height[None], large[None])
        if is_new(k, profile.peaks)
    ]


def _mean_log_variance(eta: np.ndarray, surface: Surface) -> np.ndarray:
    """T (equations 8 and 9)."""
    return np.log(eta / surface.coverage.sum()).mean(axis=0)


def _replicate_t(measure: Energy, surface: Surface, totals: np.ndarray, _: Progress) -> np.ndarray:
    return _mean_log_variance(measure(surface.residuals(totals)), surface)
