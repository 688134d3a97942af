"""Arithmetic on axes: undirected lines, whose angle in degrees repeats after half a turn.

Each function takes a number or an array.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import fft


def axial(degrees: Any) -> Any:
    """The same axis, in [0, 180)."""
    return degrees % 180


def across(degrees: Any) -> Any:
    """The axis at right angles."""
    return axial(degrees + 90)


def whole_degree(degrees: Any) -> Any:
    """The nearest of the axes 0 to 179, as an index."""
    return axial(np.round(degrees).astype(int))


def axial_difference(a: Any, b: Any, turn: float = 180) -> Any:
    """a - b, within [-90, 90). With a `turn` of 360 they are bearings, and it is twice as wide."""
    return (np.asarray(a) - b + turn / 2) % turn - turn / 2


def angle_between(a: Any, b: Any) -> Any:
    """From 0 to 90.

    >>> float(angle_between(175, 5))
    10.0
    """
    return np.abs(axial_difference(a, b))


def axis_along(steps: Any) -> Any:
    """Of steps that are given as complex numbers."""
    return axial(np.angle(steps, True))


def doubled(degrees: Any) -> Any:
    """exp(2i theta). Axes can be added in this form, in which opposite ways are one."""
    return np.exp(2j * np.radians(degrees))


def halved(total: Any) -> Any:
    """The axis of a sum of `doubled` ones, or of squared steps.

    >>> round(halved(doubled(170) + doubled(30)))
    10
    """
    return axial(np.angle(total, True) / 2)


def smooth_round(curves: np.ndarray, degrees: float) -> np.ndarray:
    """Gaussian smoothing round the half circle, along the last axis."""
    spectrum = fft.rfft(np.asarray(curves, float))
    damping = np.exp(-2 * (np.pi * degrees / 180 * np.arange(spectrum.shape[-1])) ** 2)
    spectrum *= damping
    return np.maximum(fft.irfft(spectrum, curves.shape[-1]), 0)
