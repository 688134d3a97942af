"""The wavelet transform round the circle of sectors (Rosenberg 2004, equations 2 to 4)."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import fft

from ... import compiled
from ...errors import require
from ...wavelets import Wavelet, template


class AngularTransform:
    """W, P and V for one wavelet, at scales of 1, 2, ... sectors.

    A mean of W^2 over foci is a quadratic form in the densities y. So it needs only the matrix of
    products y y^T summed over foci, and no transform per focus.
    """

    def __init__(self, wavelet: Wavelet, sectors: int, max_scale: float) -> None:
        width = 180 / sectors
        require(
            2 * width <= max_scale <= 60,
            f"The largest wavelet scale is {max_scale:g} degrees. Give one from {2 * width:g} "
            "(two sectors) to 60, where the top hat spans the whole half circle.",
        )
        steps = np.arange(1, int(max_scale / width + 1e-9) + 1)
        offsets = (np.arange(sectors) + sectors // 2) % sectors - sectors // 2
        self.wavelet, self.scales = wavelet, steps * width
        self.templates = np.array([template(wavelet, offsets, b) / b for b in steps])
        # Row d of matrix.take(self._diagonals) is the matrix's d-th diagonal, wrapped.
        sector = np.arange(sectors)
        self._diagonals = sector * sectors + (sector + sector[: sectors // 2 + 1, None]) % sectors
        lag = np.arange(sectors // 2 + 1)
        self._repeats = np.where((lag == 0) | (2 * lag == sectors), 1.0, 2.0)[:, None]

    @cached_property
    def locator(self) -> AngularTransform:
        """What places a direction. Haar and sine peak on its two flanks, so the top hat does."""
        if self.wavelet.symmetric:
            return self
        return AngularTransform(Wavelet.FRENCH_TOP_HAT, self.templates.shape[1], self.scales[-1])

    def variance(self, products: np.ndarray) -> np.ndarray:
        """P by direction: the mean over scales of W^2, from y y^T (equation 4)."""
        return self._quadratic_form(self._mean_form, products)

    def scalogram(self, products: np.ndarray) -> np.ndarray:
        """W^2 by class, scale and direction, from each class's y y^T."""
        by_scale = (self._form(np.outer(g, g)) for g in self.templates)
        return np.stack([[self._quadratic_form(k, p) for p in products] for k in by_scale], axis=1)

    def noise(self, variances: np.ndarray) -> np.ndarray:
        """The expected P for independent densities with these `variances`, along the last axis."""
        spectrum = fft.rfft(variances) * self._mean_form[0]
        return fft.irfft(spectrum, variances.shape[-1])

    def noise_by_scale(self, variances: np.ndarray) -> np.ndarray:
        """The expected W^2 by scale and direction, for each row of such variances."""
        spectrum = fft.rfft(variances)[:, None] * fft.rfft(self.templates**2).conj()
        return fft.irfft(spectrum, variances.shape[-1])

    def coefficients(self, densities: np.ndarray) -> np.ndarray:
        """W by scale and direction, for each row of `densities` (equation 2)."""
        spectrum = fft.rfft(densities)[..., None, :] * self._filters
        return fft.irfft(spectrum, densities.shape[-1], overwrite_x=True)

    def local_variance(self, densities: np.ndarray) -> np.ndarray:
        """P by direction for each row of `densities`."""
        variance = np.empty(densities.shape)
        for start in range(0, len(densities), 16):
            w = self.coefficients(densities[start : start + 16])
            variance[start : start + 16] = np.einsum("fbk,fbk->fk", w, w) / len(self.scales)
        return variance

    @cached_property
    def _filters(self) -> np.ndarray:
        return fft.rfft(self.templates).conj()

    @cached_property
    def _mean_form(self) -> np.ndarray:
        pairs = np.einsum("bj,bk->jk", self.templates, self.templates)
        return self._form(pairs / len(self.scales))

    def _form(self, pairs: np.ndarray) -> np.ndarray:
        """A template's products g g^T, as the spectra of their diagonals."""
        return fft.rfft(pairs.take(self._diagonals)).conj() * self._repeats

    def _quadratic_form(self, form: np.ndarray, products: np.ndarray) -> np.ndarray:
        spectrum = np.einsum("dk,dk->k", fft.rfft(products.take(self._diagonals)), form)
        return np.maximum(fft.irfft(spectrum, len(products)), 0.0)


def summed_products(densities: np.ndarray) -> np.ndarray:
    """y y^T summed over foci, for `densities` by sector and focus."""
    loops = compiled.load("products")
    return loops.summed_products(densities) if loops else densities @ densities.T
