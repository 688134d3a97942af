"""The trend of a value, and the speed at which dates spread."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from ...arrays import as_complex, as_pairs
from ...inference.fitted_variation import FittedVariation, pieces_of

_SOURCES = 7  # each way: the places from which a spread outwards is first tried
_SAMPLE = 5000  # points, among which those are compared


@dataclass(frozen=True, eq=False)
class Trend:
    """A plane or, for dates that spread outwards from a `source`, a cone.

    Attributes
    ----------
    direction, half_width
        Of the plane, towards higher or later: degrees anticlockwise from east, from 0 to 360, and
        half the interval of that, which is 180 if it could be any.
    p_value
        Of the plane, allowing for near values that are alike.
    slope, margin
        The rise in a unit of distance, along that direction or away from the source, and half its
        interval. Dates are in days.
    fitted
        Its value at each point.
    """

    direction: float
    half_width: float
    p_value: float
    slope: float
    margin: float
    fitted: np.ndarray
    source: np.ndarray | None = None
    p_source: float = np.nan

    @property
    def speeds(self) -> tuple[float, float, float]:
        """For dates: the distance a day, and its lower and upper limits."""
        slopes = self.slope + self.margin * np.array([0, 1, -1])
        speed, low, high = (float(1 / each) if each > 0 else np.inf for each in slopes)
        return speed, low, high


class Surface:
    """Least squares on some `terms`, by point and term, and a constant."""

    def __init__(self, terms: np.ndarray) -> None:
        self.terms = terms - terms.mean(axis=0)
        self.inverse = np.linalg.pinv(np.einsum("pa,pb->ab", self.terms, self.terms))

    def slopes(self, values: np.ndarray) -> np.ndarray:
        return self.inverse @ np.einsum("pa,p->a", self.terms, values)

    def left(self, values: np.ndarray) -> np.ndarray:
        return values - values.mean() - np.einsum("pa,a->p", self.terms, self.slopes(values))


def straightened(points: np.ndarray, values: np.ndarray) -> np.ndarray:
    """On the scale, from a logarithm to their own, on which they are likeliest a plane plus noise.

    It is Burbidge, Magee and Robb's (1988) inverse hyperbolic sine, from the least or the greatest.
    """
    plane, distinct = Surface(points), np.unique(values)
    options = [(0.0, values)]
    for start, second in (distinct[:2], distinct[:-3:-1]) if len(distinct) > 2 else ():
        for knee in np.geomspace(second - start, distinct[0] + distinct[-1] - 2 * start, 12):
            own = (values - start) / knee
            options.append((np.mean(np.log1p(own**2)), knee * np.arcsinh(own)))
    return min(options, key=lambda each: each[0] + np.log(np.var(plane.left(each[1])) + 1e-300))[1]


def fit_plane(points: np.ndarray, values: np.ndarray, scaled: np.ndarray, alpha: float) -> Trend:
    """Its direction and test are of the `scaled` values, and its slope of their own."""
    plane, judge = Surface(points), _Judge(points)
    variation, contrasts = judge.of(plane)
    rise = as_complex(plane.slopes(scaled))
    along, across = (as_pairs(np.exp(1j * np.angle(rise)) * way) for way in (1, 1j))
    parts = judge.parts(scaled)
    sine = variation.margin(parts, alpha, across @ contrasts) / (abs(complex(rise)) + 1e-300)
    return Trend(
        float(np.angle(rise, True) % 360),
        float(np.degrees(np.arcsin(sine))) if sine < 1 else 180.0,
        variation.p_value(parts, contrasts, plane.slopes(scaled)),
        float(along @ plane.slopes(values)),
        variation.margin(judge.parts(values), alpha, along @ contrasts),
        values - plane.left(values),
    )


def with_any_source(trend: Trend, points: np.ndarray, days: np.ndarray, alpha: float) -> Trend:
    """A cone, if its bend is significant beside the plane, allowing for the sources tried."""
    places = as_complex(points - points.mean(axis=0))
    size, some = np.abs(places).max(), slice(None, None, len(places) // _SAMPLE + 1)

    def misfits(source: np.ndarray, own: slice) -> np.ndarray:
        return Surface(np.abs(places[own] - size * as_complex(source))[:, None]).left(days[own])

    trials = np.linspace(-1, 1, _SOURCES)[np.indices((_SOURCES,) * 2).reshape(2, -1).T]
    start = min(trials, key=lambda each: np.var(misfits(each, some)))
    source = size * as_complex(least_squares(misfits, start, bounds=(-5, 5), args=(some,)).x)
    away, judge = np.abs(places - source), _Judge(points)
    parts, both = judge.parts(days), Surface(np.c_[away, points])
    variation, contrasts = judge.of(both)
    p_value = min(variation.p_value(parts, contrasts[0], both.slopes(days)[:1]) * _SOURCES**2, 1)
    cone = Surface(away[:, None])
    if not (p_value <= alpha and (slope := float(cone.slopes(days)[0])) > 0):
        return trend
    # The source is not known exactly, and a source farther off would go with another slope.
    variation, contrasts = judge.of(
        Surface(np.c_[away, as_pairs((places - source) / (away + 1e-300))])
    )
    return replace(
        trend,
        slope=slope,
        margin=variation.margin(parts, alpha, contrasts[0]),
        fitted=days - cone.left(days),
        source=as_pairs(source) + points.mean(axis=0),
        p_source=p_value,
    )


class _Judge:
    def __init__(self, points: np.ndarray) -> None:
        self.piece, self.centres = pieces_of(points)
        self.counts = np.bincount(self.piece, minlength=len(self.centres))

    def parts(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.piece, values - values.mean(), len(self.centres))

    def of(self, surface: Surface) -> tuple[FittedVariation, np.ndarray]:
        """With the weights of the parts in each of its slopes."""
        sums = np.array([self.parts(term) for term in surface.terms.T])
        variation = FittedVariation(self.centres, np.vstack([sums, self.counts]), self.counts**0.5)
        means = sums / self.counts.clip(1)
        return variation, np.linalg.pinv(means @ sums.T) @ means
