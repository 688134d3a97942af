"""The one-dimensional wavelets of Dale and Mah (1998), for transects and for sectors."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

__all__ = ["Wavelet", "half_width", "template"]


class Wavelet(IntEnum):
    FRENCH_TOP_HAT = 0
    MEXICAN_HAT = 1
    HAAR = 2
    MORLET = 3
    SINE = 4

    @property
    def symmetric(self) -> bool:
        """Whether it answers most strongly at the middle of a patch, not at the patch's sides."""
        return self not in (Wavelet.HAAR, Wavelet.SINE)


def half_width(wavelet: Wavelet) -> float:
    """How many scales the `wavelet` reaches to each side before it is zero or negligible."""
    return {Wavelet.FRENCH_TOP_HAT: 1.5, Wavelet.MEXICAN_HAT: 2.0, Wavelet.MORLET: 6.0}.get(
        wavelet, 1.0
    )


def template(wavelet: Wavelet, offsets: np.ndarray, scale: float) -> np.ndarray:
    """g(`offsets` / `scale`) for a `wavelet`, summing to zero over the offsets given.

    The French top hat is Rosenberg's (2004) equation 1, which is 0 at |x| = 1/2 and 3/2. The
    Mexican hat and sine are Dale and Fortin's (2014) equations 5.19 and 5.21. Haar and Morlet
    are scaled as in PASSaGE. Sampling and truncation leave the smooth wavelets a small sum, which
    is taken out in proportion to their Gaussian envelope.
    """
    x = offsets / scale
    size = np.abs(x)
    if wavelet == Wavelet.FRENCH_TOP_HAT:
        return 2.0 * (size < 0.5) - 1.0 * ((size > 0.5) & (size < 1.5))
    if wavelet == Wavelet.HAAR:
        return 1.0 * ((x >= 0) & (x < 1)) - 1.0 * ((x >= -1) & (x < 0))
    if wavelet == Wavelet.SINE:
        return np.where(size < 1, np.sin(np.pi * x), 0.0)
    if wavelet == Wavelet.MEXICAN_HAT:
        envelope = np.exp(-2 * x**2)
        values = 2 / np.sqrt(3) * np.pi**-0.25 * (1 - 4 * x**2) * envelope
    else:
        envelope = np.exp(-(x**2) / 8)
        values = np.pi**-0.25 * np.cos(np.pi * np.sqrt(2 / np.log(2)) * x / 2) * envelope
    return values - envelope * values.sum() / envelope.sum()
