"""The standard deviational ellipse (Lefever 1926; Yuill 1971)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import fdtrc, stdtrit

from ..area import Pattern
from ..area.pattern import require_enough
from ..arrays import as_complex, as_pairs
from ..describe.outline import Moments, deciding, roundness
from ..errors import require
from ..inference import MonteCarlo
from ..progress import Progress, silent
from ..results import MarkResult
from ..study import Study
from .circular import effective
from .marked import Sample

USUAL_SHARE = 0.63  # that of a normal cloud within the root of 2 standard deviations
_LUMPY = 0.12  # a standard error of the stretch, such as about 20 equal clumps would give
_HARMONICS = np.arange(3, 10)  # higher ones would miss the clumps


@dataclass(frozen=True, eq=False, repr=False)
class EllipseResult(MarkResult):
    """What `deviational_ellipse` found.

    Attributes
    ----------
    moments
        The centre, as a complex number; the direction of the long axis, anticlockwise from east;
        and the standard deviations along and across it.
    size
        The half axes, in those standard deviations, of the ellipse that holds the `share`.
    half_width
        Of the direction's interval, in degrees; 90 if it could be any.
    p_value
        Against a round cloud.
    is_lumpy
        Whether a few clumps or arms give it its shape, so that those two may be too sure.
    far, rest
        Which of the points are the few far ones that decide it, and the moments of the others.
    """

    pattern: Pattern
    weights: np.ndarray
    moments: Moments
    share: float
    size: float
    half_width: float
    p_value: float
    is_lumpy: bool
    far: np.ndarray
    rest: Moments
    notes: tuple[str, ...]
    test: MonteCarlo

    @property
    def direction(self) -> float:
        return self.moments.direction

    @property
    def major(self) -> float:
        """Half the length of the ellipse that holds the `share`."""
        return self.size * self.moments.major

    @property
    def minor(self) -> float:
        return self.size * self.moments.minor

    def outline(self, moments: Moments | None = None) -> np.ndarray:
        """A closed ring of x and y: its own, or one of as many standard deviations of `moments`."""
        own, angles = moments or self.moments, np.radians(np.arange(361) % 360)
        ring = self.size * (own.major * np.cos(angles) + 1j * own.minor * np.sin(angles))
        return as_pairs(own.centre + ring * np.exp(1j * np.radians(own.direction)))


def deviational_ellipse(
    study: Study, *, weights: Any = None, share: float = USUAL_SHARE, progress: Progress = silent
) -> EllipseResult:
    """The ellipse that has the points' own shape, and holds that `share` of them.

    `weights` are a value for each point, or the name of an attribute.

    >>> from pointrose.core.marks import deviational_ellipse
    >>> found = deviational_ellipse(np.random.default_rng(0).normal(0, (1, 3), (500, 2)))
    >>> round(found.direction, -1), round(found.moments.ratio)
    (90.0, 3)
    """
    require(0 < share <= 1, f"The share is {share:g}. Give one above 0 and up to 1, such as 0.95.")
    sample = Sample(study, "point")
    weights = sample.weights(weights)[sample.rows]
    pattern = sample.pattern
    require_enough(pattern.points, "points", 3)
    places = as_complex(pattern.points)
    moments, far = Moments.of(places, weights), deciding(places, weights)
    progress(0.5)
    distances = moments.distances(places)
    order = np.argsort(distances)
    held = np.searchsorted(np.cumsum(weights[order]), share * weights.sum() * (1 - 1e-9))
    if effective(weights) < min(10, len(weights) / 2):
        sample.notes.append(
            "One point, or a few, have most of the weight, and so decide its centre and size."
        )
    # The drawn ring's straight sides must not cut off the point that it passes through.
    size = float(max(distances[order[held]], 1e-6) / np.cos(np.radians(0.6)))
    return EllipseResult(
        pattern,
        weights,
        moments,
        share,
        size,
        *_judged(moments.turned(places), moments.ratio, weights, study.test.alpha),
        far,
        Moments.of(places[~far], weights[~far]),
        tuple(sample.notes),
        replace(study.settings, replicates=0),
    )


def _judged(
    own: np.ndarray, ratio: float, weights: np.ndarray, alpha: float
) -> tuple[float, float, bool]:
    """Half the interval of the axis, the p-value, and `is_lumpy`, for places along and across it.

    Made round, an elliptical cloud has no harmonics round its centre, so those that it has show how
    far chance, clumps and all, moves the second.
    """
    places = own.real + 1j * own.imag * ratio
    sizes, turns = weights * np.abs(places) ** 2, np.exp(1j * np.angle(places))
    sums = np.array([np.sum(sizes * turns**each) for each in _HARMONICS]) / sizes.sum()
    chance = np.r_[sums.imag, sums.real]
    # Nor can it be surer than so many independent points would be.
    error = np.sqrt(max(np.mean(chance**2), 1 / 2 / effective(sizes)))
    sine = stdtrit(len(chance), 1 - alpha / 2) * error * 2 * ratio / max(ratio**2 - 1, 1e-300)
    half_width = float(np.degrees(np.arcsin(sine)) / 2) if sine < 1 else 90.0
    p_value = fdtrc(2, len(chance), ((ratio**2 - 1) / (ratio**2 + 1) / error) ** 2 / 2)
    is_lumpy = error > _LUMPY and error**2 * effective(sizes) > 2
    return half_width, max(float(p_value), roundness(ratio, effective(weights))), bool(is_lumpy)
