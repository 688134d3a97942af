"""The one global envelope test: the studentised maximum of Myllymaki et al. (2017)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from .monte_carlo import p_value


@dataclass(frozen=True, eq=False)
class Envelope:
    """A curve against its replicates. It leaves the envelope somewhere just when p <= alpha."""

    p_value: float
    centre: np.ndarray
    spread: np.ndarray
    critical: float  # the score beyond which a value is significant; infinite if none can be
    score: np.ndarray  # (observed - centre) / spread
    adjusted_p: np.ndarray  # each value's p, allowing for all the others

    @property
    def upper(self) -> np.ndarray:
        return self.centre + self.critical * self.spread

    @property
    def lower(self) -> np.ndarray:
        return self.centre - self.critical * self.spread


def global_envelope(
    observed: np.ndarray,
    replicates: np.ndarray,
    alpha: float,
    *,
    two_sided: bool = False,
    smooth: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> Envelope:
    """Test an `observed` curve of any shape, all at once, against `replicates` of that shape.

    The centre and spread are taken from the observed curve and the replicates together. That
    treats all alike, so the test is exact however few the replicates. The highest and lowest
    values are pulled in to their neighbours first, so that a strong peak does not widen its own
    envelope. `smooth` may steady the two estimates by averaging neighbouring values. Low values
    count too if it is `two_sided`.
    """
    curves = np.concatenate([observed[None], replicates])
    scores, centre, spread = standardise(curves, smooth)
    extremity = np.abs(scores) if two_sided else scores
    maxima = extremity[1:].reshape(len(replicates), -1).max(axis=1)
    adjusted = p_value(extremity[0], maxima.reshape(-1, *[1] * observed.ndim))
    critical = critical_value(maxima, alpha)
    return Envelope(float(adjusted.min()), centre, spread, critical, scores[0], adjusted)


def standardise(
    curves: np.ndarray, smooth: Callable[[np.ndarray], np.ndarray] = np.asarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The scores, centre and spread of the data's curve and the replicates', all treated alike."""
    steady = curves
    if len(curves) >= 10:
        steady = np.clip(curves, -_runner_up(-curves), _runner_up(curves))
    centre = smooth(steady.mean(axis=0))
    spread = np.sqrt(smooth(((steady - centre) ** 2).mean(axis=0)))
    # Where one curve alone differs from the rest, it sets the scale after all.
    least = 1e-12 * max(curves.max(), -curves.min())
    if not (spread > least).all():
        spread = np.where(spread > least, spread, curves.std(axis=0))
    varies = spread > least
    scores = np.divide(curves - centre, spread, out=np.zeros(curves.shape), where=varies)
    return scores, centre, np.where(varies, spread, np.finfo(float).tiny)


def _runner_up(curves: np.ndarray) -> np.ndarray:
    """The second highest along the first axis, without sorting."""
    highest = curves.max(axis=0)
    tops = curves == highest
    return np.where(tops.sum(axis=0) > 1, highest, np.where(tops, -np.inf, curves).max(axis=0))


def critical_value(replicates: np.ndarray, alpha: float) -> float:
    """What a value must pass to be significant among `replicates`; infinite if none can be."""
    allowed = int(alpha * (len(replicates) + 1) + 1e-9)
    return float(np.sort(replicates)[-allowed]) if allowed else np.inf


def variance_envelope(
    observed: np.ndarray, replicates: np.ndarray, alpha: float, *, two_sided: bool = True
) -> Envelope:
    """An envelope of variances' cube roots, which are nearly symmetric as it needs."""
    return global_envelope(np.cbrt(observed), np.cbrt(replicates), alpha, two_sided=two_sided)


def variance_limits(envelope: Envelope) -> np.ndarray:
    """The lower and upper limits of a `variance_envelope`, as variances again."""
    return np.maximum([envelope.lower, envelope.upper], 0) ** 3


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's (1979) p-values, each allowing for all the others. NaN marks a test not made."""
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


def false_discovery(p_values: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's (1995) q-values for `p_values`. NaN marks a test not made."""
    flat = p_values.ravel()
    order = np.argsort(flat)[: np.isfinite(flat).sum()]
    scaled = flat[order] * len(order) / np.arange(1, len(order) + 1)
    q_values = np.full(flat.shape, np.nan)
    q_values[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q_values.reshape(p_values.shape)
