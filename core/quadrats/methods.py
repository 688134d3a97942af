"""The quadrat variances of Dale and Fortin (2014, chapter 5), each as a template and a divisor."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Callable

import numpy as np

from ..wavelets import Wavelet, half_width, template
from .templates import Box, Slider, Template, mean_of_known


class TransectMethod(IntEnum):
    TTLQV = 0
    THREE_TLQV = 1
    PQV = 2
    TQV = 3
    TWO_NLV = 4
    THREE_NLV = 5
    LACUNARITY = 6


class GridMethod(IntEnum):
    FOUR_TLQV = 0
    NINE_TLQV = 1
    FIVE_QV = 2
    LACUNARITY = 3
    SOMBRERO = 4
    RING = 5


@dataclass(frozen=True)
class Method:
    """`local(slide, b)` gives a value at each position, and their mean is the statistic."""

    local: Callable[[Slider, int], np.ndarray]
    terms: int  # the largest useful block is the length over this
    margin: int = 0  # units needed beyond the blocks themselves
    signed: Callable[[Slider, int], np.ndarray] | None = None  # a wavelet's, before squaring


def blocks(b: int, *weights: float) -> Template:
    """Adjacent blocks of b quadrats."""
    return [Box(weight, (i * b,), b) for i, weight in enumerate(weights)]


def singles(d: int, *weights: float) -> Template:
    """Single quadrats, d apart."""
    return [Box(weight, (i * d,), 1) for i, weight in enumerate(weights)]


def ttlqv(slide: Slider, b: int) -> np.ndarray:
    """Equation 5.2."""
    return slide(blocks(b, 1, -1)) ** 2 / (2 * b)


def three_tlqv(slide: Slider, b: int) -> np.ndarray:
    """Equation 5.4."""
    return slide(blocks(b, 1, -2, 1)) ** 2 / (8 * b)


def pqv(slide: Slider, d: int) -> np.ndarray:
    """Equation 5.3."""
    return slide(singles(d, 1, -1)) ** 2 / 2


def tqv(slide: Slider, d: int) -> np.ndarray:
    """Equation 5.5."""
    return slide(singles(d, 1, -2, 1)) ** 2 / 4


def two_nlv(slide: Slider, b: int) -> np.ndarray:
    """Galiano's two-term variance (equation 5.6)."""
    return np.abs(np.diff(ttlqv(slide, b)))


def three_nlv(slide: Slider, b: int) -> np.ndarray:
    """Galiano's three-term variance (equation 5.7)."""
    return np.abs(np.diff(three_tlqv(slide, b)))


def lacunarity(slide: Slider, b: int) -> np.ndarray:
    """The gliding box's mean square over its squared mean."""
    mass = slide([Box(1, (0,) * len(slide.shape), b)])
    return (mass / (mean_of_known(mass) or np.nan)) ** 2


def four_tlqv(slide: Slider, b: int) -> np.ndarray:
    """Each block of a 2 x 2 square against the other three, scaled as in pyssage."""
    corners = (0, 0), (0, b), (b, 0), (b, b)
    contrasts = (slide([Box(4, corner, b), Box(-1, (0, 0), 2 * b)]) for corner in corners)
    return np.sum([contrast**2 for contrast in contrasts], axis=0) / (32 * b**3)


def nine_tlqv(slide: Slider, b: int) -> np.ndarray:
    """The middle block of a 3 x 3 square against the other eight, scaled as in PASSaGE."""
    return slide([Box(9, (b, b), b), Box(-1, (0, 0), 3 * b)]) ** 2 / (72 * b**3)


def five_qv(slide: Slider, d: int) -> np.ndarray:
    """Equation 5.14, with its misprinted indices put right: a cell against its four neighbours."""
    around = [Box(1, corner, 1) for corner in ((0, d), (d, 0), (2 * d, d), (d, 2 * d))]
    return slide([Box(-4, (d, d), 1), *around]) ** 2 / 20


def ring(slide: Slider, d: int) -> np.ndarray:
    """Figure 5.5c: as 5QV, but a cell against all those whose distance from it rounds to d."""
    weights = 1.0 * (np.hypot(*np.indices((2 * d + 1,) * 2) - d).round() == d)
    count = weights.sum()
    weights[d, d] = -count
    return slide.weights(weights) ** 2 / (count * (count + 1))


def sombrero(slide: Slider, b: int) -> np.ndarray:
    """The Mexican hat turned about its centre, with a brim that brings its sum to zero."""
    u2 = np.sum((np.indices((4 * b + 1,) * 2) / b - 2) ** 2, axis=0)
    envelope = np.exp(-2 * u2) * (u2 <= 4)
    hat = (1 - 2 * u2) * envelope
    return slide.weights((hat - envelope * hat.sum() / envelope.sum()) / b**2) ** 2


def wavelet_weights(wavelet: Wavelet, b: int) -> np.ndarray:
    """Equation 5.18's, unit by unit."""
    reach = int(half_width(wavelet) * b)
    weights = template(wavelet, np.arange(-reach, reach + 1), b)
    # A sine wavelet of scale 1 is sampled only at its zeros.
    return np.trim_zeros(weights) / b if weights.any() else weights


def wavelet_method(wavelet: Wavelet) -> Method:
    margin = 0 if wavelet in (Wavelet.HAAR, Wavelet.FRENCH_TOP_HAT) else 1
    terms = round(2 * half_width(wavelet))
    return Method(partial(_power, wavelet), terms, margin, partial(_transform, wavelet))


def _transform(wavelet: Wavelet, slide: Slider, b: int) -> np.ndarray:
    return slide.weights(wavelet_weights(wavelet, b))


def _power(wavelet: Wavelet, slide: Slider, b: int) -> np.ndarray:
    return _transform(wavelet, slide, b) ** 2


TRANSECT_METHODS = {
    TransectMethod.TTLQV: Method(ttlqv, 2),
    TransectMethod.THREE_TLQV: Method(three_tlqv, 3),
    TransectMethod.PQV: Method(pqv, 2),
    TransectMethod.TQV: Method(tqv, 3),
    TransectMethod.TWO_NLV: Method(two_nlv, 2, 1),
    TransectMethod.THREE_NLV: Method(three_nlv, 3, 1),
    TransectMethod.LACUNARITY: Method(lacunarity, 2),
}
GRID_METHODS = {
    GridMethod.FOUR_TLQV: Method(four_tlqv, 2),
    GridMethod.NINE_TLQV: Method(nine_tlqv, 3),
    GridMethod.FIVE_QV: Method(five_qv, 3),
    GridMethod.LACUNARITY: Method(lacunarity, 2),
    GridMethod.SOMBRERO: Method(sombrero, 4, 1),
    GridMethod.RING: Method(ring, 3),
}
