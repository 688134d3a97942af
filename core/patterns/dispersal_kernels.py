"""The six kernels of Detto and Muller-Landau (2013, table 1), each with its parameter c = 1."""

from __future__ import annotations

from enum import IntEnum

import numpy as np


class Kernel(IntEnum):
    GAUSSIAN = 0
    EXPONENTIAL = 1
    LAPLACE = 2
    UNIFORM = 3
    EPANECHNIKOV = 4
    BIWEIGHT = 5

    @property
    def gaussian_factor(self) -> float:
        """The c at which this kernel acts, at large scales, like a Gaussian with c = 1."""
        return (1, 1 / 3, 1 / 2, 4, 6, 8)[self] ** 0.5

    def density(self, r: np.ndarray) -> np.ndarray:
        """Per unit area, at distance `r`."""
        from scipy.special import k0

        if self >= Kernel.UNIFORM:
            return self._order / np.pi * np.abs(1 - r**2) ** (self._order - 1) * (r <= 1)
        shapes = (lambda: np.exp(-(r**2) / 2), lambda: np.exp(-r), lambda: k0(r))
        return shapes[self]() / (2 * np.pi)

    def transform(self, x: np.ndarray) -> np.ndarray:
        """The Fourier transform, at x = c times the wavenumber."""
        from scipy.special import hyp0f1

        if self >= Kernel.UNIFORM:  # 2 J1(x) / x and 8 J2(x) / x^2 are of this family too
            return hyp0f1(self._order + 1, -(x**2) / 4)
        if self == Kernel.GAUSSIAN:
            return np.exp(-(x**2) / 2)
        return (1 + x**2) ** (-1.5 if self == Kernel.EXPONENTIAL else -1.0)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` displacements."""
        steps = rng.standard_normal((count, 2))
        if self == Kernel.GAUSSIAN:
            return steps
        if self < Kernel.UNIFORM:  # Gaussians whose variance is gamma distributed
            shape = 1.5 if self == Kernel.EXPONENTIAL else 1.0
            return steps * np.sqrt(rng.gamma(shape, 2, (count, 1)))
        radius = np.sqrt(1 - rng.random(count) ** (1 / self._order))
        return steps * (radius / np.hypot(*steps.T))[:, None]

    @property
    def _order(self) -> int:
        return self - Kernel.LAPLACE
