"""What Which side? found, and the intervals that go with its test."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..area import Pattern
from ..arrays import as_complex, as_pairs, unit_vectors
from ..inference import MonteCarlo
from ..inference.profiles import Profile
from ..nulls import NullSummary
from ..results import RoseResult


@dataclass(frozen=True, eq=False, repr=False)
class SideResult(RoseResult):
    """What `which_side` found. Directions are anticlockwise from east, from 0 to 360.

    Attributes
    ----------
    shift, covariance
        The mean displacement from a source, as x and y, and its covariance.
    attached
        The share of the points that cluster round the sources. If it is 0, `shift` means little.
    tight
        Whether their clouds are narrow enough, beside the sources' spacing, to be told from patches
        that have nothing to do with the sources.
    slope
        How many times denser one side of the area is than the other, or 1, and the direction in
        which density rises. It was allowed for.
    profile
        The rose, by class of distance from the nearest source, and the p-value.
    limits
        Of those classes.
    scales, scores, limit
        By distance from the sources, the evidence for a side, and the level that is significant.
    offsets
        Of the points within the last limit, from their nearest source.
    reach
        The greatest displacement that was sought.
    freedom
        The degrees of freedom of `covariance`.
    travelled
        The mean distance from a source, whatever the direction. NaN if none are `attached`.
    sides
        The direction of each significant side and its share of the points, the fullest first.
    """

    pattern: Pattern
    sources: np.ndarray
    shift: np.ndarray
    covariance: np.ndarray
    attached: float
    tight: bool
    slope: tuple[float, float]
    profile: Profile
    limits: np.ndarray
    scales: np.ndarray
    scores: np.ndarray
    limit: float
    offsets: np.ndarray
    reach: float
    null: NullSummary | None
    replicates: int
    notes: tuple[str, ...]
    test: MonteCarlo = MonteCarlo()
    freedom: float = 1e6
    travelled: float = np.nan
    sides: tuple[tuple[float, float], ...] = ()

    @property
    def distance(self) -> float:
        """The length of `shift`."""
        return float(np.hypot(*self.shift))

    @property
    def direction(self) -> float:
        """Of `shift`."""
        return float(np.angle(as_complex(self.shift), True) % 360)

    @property
    def displaced(self) -> bool:
        """Whether `shift` is significant, which is whether the `region` leaves out zero.

        Several sides may cancel. With them, or with no test, the plain ellipse decides.
        """
        if self.null and len(self.sides) < 2:
            return bool(self.sides)
        apart = self.shift @ np.linalg.solve(self.covariance, self.shift)
        return bool(apart > squared_radius(self.profile.alpha, self.freedom))

    @property
    def half_width(self) -> float:
        """Of the direction's interval, in degrees; 180 if it could be any."""
        if not self.displaced:
            return 180.0
        across = self._margin(self.direction + 90) / self.distance
        return min(float(np.degrees(np.arcsin(across) if across < 1 else across)), 180.0)

    @property
    def distance_interval(self) -> tuple[float, float]:
        """From 0 unless the points are `displaced`, and never beyond the `reach`."""
        if self.displaced:
            ends = self._stretched(self._margin(self.direction) * np.array([-1, 1]))
            return float(ends[0]), float(ends[1])
        if not self.attached:
            return 0.0, self.reach
        widest = self._margin_of(np.linalg.eigvalsh(self.covariance)[-1])
        return 0.0, min(self.distance + widest, self.reach)

    def region(self) -> np.ndarray:
        """The closed outline of the confidence region of `shift`.

        It is an ellipse: in direction and length if the points are `displaced`, or else in x and y.
        """
        radius = np.sqrt(squared_radius(self.profile.alpha, self.freedom))
        errors = radius * unit_vectors(np.arange(121) * 3) @ np.linalg.cholesky(self.covariance).T
        if not self.displaced:
            return self.shift + errors
        way = as_complex(self.shift) / self.distance
        turned = as_complex(errors) / way
        angles = (turned.imag / self.distance).clip(-np.pi, np.pi)
        return as_pairs(way * self._stretched(turned.real) * np.exp(1j * angles))

    def _stretched(self, errors: np.ndarray) -> np.ndarray:
        """Lengths above that of `shift` on a log scale, and those below it short of zero."""
        steps = (errors / self.distance).clip(-5, np.log(max(self.reach / self.distance, 1)))
        return self.distance * np.where(steps > 0, np.exp(steps), 1 + np.tanh(steps))

    def _margin(self, direction: float) -> float:
        way = unit_vectors(direction)
        return self._margin_of(way @ self.covariance @ way)

    def _margin_of(self, variance: float) -> float:
        return float(stdtrit(self.freedom, 1 - self.profile.alpha / 2) * np.sqrt(variance))


def squared_radius(alpha: float, freedom: float) -> float:
    """Of a confidence ellipse, in standard errors: Hotelling's critical value."""
    return float(freedom * np.expm1(-2 * np.log(alpha) / max(freedom - 1, 1)))
