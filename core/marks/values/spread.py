"""Dates that spread outwards from one place, evenly or faster in some directions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from ...arrays import as_complex, as_pairs
from .trend import Judge, Surface, Trend

_SOURCES = 7  # each way: the places from which a spread outwards is first tried
_SAMPLE = 5000  # points, to which its shape is fitted


def with_any_source(trend: Trend, points: np.ndarray, days: np.ndarray, alpha: float) -> Trend:
    """A cone, if it is significant beside the plane, allowing for the sources that were tried.

    It is round unless one that leans, as in a wind, and has an elliptical section, is significant
    beside that.
    """
    middle, judge = points.mean(axis=0), Judge(points)
    size = np.abs(as_complex(points - middle)).max()
    places, some = as_complex(points - middle) / size, slice(None, None, len(days) // _SAMPLE + 1)

    def misfits(shape: np.ndarray) -> np.ndarray:
        return Surface(_terms(places[some], shape)).left(days[some])

    def chance(tested: np.ndarray, beside: np.ndarray) -> float:
        """That the slopes of the `tested` terms are 0."""
        count = tested.shape[1]
        variation, contrasts = judge.of(both := Surface(np.c_[tested, beside]))
        return variation.p_value(judge.parts(days), contrasts[:count], both.slopes(days)[:count])

    trials = np.linspace(-1, 1, _SOURCES)[np.indices((_SOURCES,) * 2).reshape(2, -1).T]
    shapes = []
    for starts in trials, np.c_[trials, np.full(trials.shape, 0.01)]:
        start = min(starts, key=lambda each: np.var(misfits(each)))
        shapes.append(least_squares(misfits, start, bounds=(-5, 5), max_nfev=50).x)
    round_, uneven = (_terms(places, shape) for shape in shapes)
    is_uneven = chance(uneven, round_) * _SOURCES <= alpha
    shape, terms = (shapes[1], uneven) if is_uneven else (shapes[0], round_)
    p_value = min(chance(terms[:, :1], as_pairs(places)) * _SOURCES**2, 1)
    slopes = (cone := Surface(terms)).slopes(days)
    if not (p_value <= alpha and slopes[0] > 0):
        return trend
    east, north = (_terms(places + step, shape) @ slopes - terms @ slopes for step in (1e-6, 1e-6j))
    rises = (east + 1j * north) / 1e-6 / size
    # The source is not known exactly, and one that lay elsewhere would go with another slope.
    variation, contrasts = judge.of(Surface(np.c_[terms @ slopes, as_pairs(rises)]))
    slope = float(np.abs(rises).mean())
    return replace(
        trend,
        slope=slope,
        margin=slope * variation.margin(judge.parts(days), alpha, contrasts[0]),
        fitted=days - cone.left(days),
        source=middle + size * shape[:2],
        p_source=p_value,
        rises=rises if is_uneven else None,
    )


def _terms(places: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """By point: its distance from the source that the `shape` begins with.

    Any two more numbers are a doubled axis, along which distance shrinks, and add a plane.
    """
    steps = places - as_complex(shape[:2])
    if len(shape) == 2:
        return np.abs(steps)[:, None]
    axis = as_complex(shape[2:])
    squares = np.abs(steps) ** 2 - (steps**2 * axis.conj()).real * np.tanh(abs(axis)) / abs(axis)
    return np.c_[np.sqrt(squares.clip(0)), as_pairs(places)]
