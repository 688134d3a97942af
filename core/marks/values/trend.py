"""The trend of a value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import as_complex, as_pairs
from ...inference.fitted_variation import FittedVariation, pieces_of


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
    source, p_source
        The x and y of any cone's tip, and the p-value of that cone against the plane.
    rises
        If the cone is not round: its gradient at each point, as a complex number. The `slope` is
        then their mean length.
    """

    direction: float
    half_width: float
    p_value: float
    slope: float
    margin: float
    fitted: np.ndarray
    source: np.ndarray | None = None
    p_source: float = np.nan
    rises: np.ndarray | None = None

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


def straightened(points: np.ndarray, values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """`others`, on the scale on which the `values` are likeliest a plane plus normal noise.

    It is Burbidge, Magee and Robb's (1988) inverse hyperbolic sine, from the least or the greatest,
    which ranges from their own scale to their logarithm.
    """
    plane, distinct = Surface(points), np.unique(values)
    best, scaled = np.log(np.var(plane.left(values)) + 1e-300), others
    for start, second in (distinct[:2], distinct[:-3:-1]) if len(distinct) > 2 else ():
        for knee in np.geomspace(second - start, distinct[0] + distinct[-1] - 2 * start, 12):
            own = (values - start) / knee
            misfit = np.log(np.var(plane.left(knee * np.arcsinh(own))) + 1e-300)
            if (misfit := misfit + np.mean(np.log1p(own**2))) < best:
                best, scaled = misfit, knee * np.arcsinh((others - start) / knee)
    return scaled


def fit_plane(points: np.ndarray, values: np.ndarray, scaled: np.ndarray, alpha: float) -> Trend:
    """Its direction and test are of the `scaled` values, and its slope of their own."""
    plane, judge = Surface(points), Judge(points)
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


class Judge:
    """Of the slopes of a surface, by its variation between pieces of the ground."""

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
