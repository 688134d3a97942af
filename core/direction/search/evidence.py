"""One test over every statistic, distance and direction, from one set of replicates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...describe.findings import Statistic
from ...inference.envelope import critical_value, standardise
from ...inference.monte_carlo import p_value
from ...inference.profiles import Peak, Profile

# Maxima are about Gumbel distributed: one standard deviation is this much in the log of p.
_LOG_P_PER_DEVIATION = np.pi / np.sqrt(6)
# Of the highest score in a pattern without a direction. A spread that is measured from few
# replicates is drawn towards this one, as if so many more had shown it.
_USUAL_CENTRE, _USUAL_SPREAD, _PRIOR_PATTERNS = 2.5, 0.5, 10


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each statistic's highest score is put on one scale, and a pattern is as odd as its oddest.

    The data and the replicates are treated alike throughout, so the test is exact under the null.
    """

    scores: dict[Statistic, np.ndarray]  # by pattern, the data first; layer; and whole degree
    scaling: dict[Statistic, tuple[float, float]]  # the slope and offset onto the common scale
    replicates: np.ndarray  # each one's highest value on that scale
    alpha: float
    least_p: float = 0.0  # that of a further test, which a direction has to pass too

    @classmethod
    def of(cls, scores: dict[Statistic, np.ndarray], alpha: float) -> Evidence:
        scaling, highest = {}, []
        for statistic, values in scores.items():
            maxima, centre, spread = values.max(axis=(1, 2)), _USUAL_CENTRE, _USUAL_SPREAD
            if len(maxima) >= _PRIOR_PATTERNS:
                _, (centre,), (measured,) = standardise(maxima[:, None])
                weights = len(maxima), _PRIOR_PATTERNS
                spread = np.sqrt(np.average([measured**2, spread**2], weights=weights))
            slope = _LOG_P_PER_DEVIATION / spread
            scaling[statistic] = slope, np.log(statistic.share) - slope * centre
            highest.append(slope * maxima[1:] + scaling[statistic][1])
        return cls(scores, scaling, np.max(highest, axis=0), alpha)

    def strength(self, statistic: Statistic, score: np.ndarray | float) -> np.ndarray:
        """A score on the common scale."""
        slope, offset = self.scaling[statistic]
        return slope * np.asarray(score) + offset

    def p_values(self, statistic: Statistic, score: np.ndarray | float) -> np.ndarray:
        """Allowing for the whole search. NaN without replicates."""
        strength = self.strength(statistic, score)
        if not len(self.replicates):
            return np.full(strength.shape, np.nan)
        ranked = p_value(strength, self.replicates.reshape(-1, *[1] * strength.ndim))
        return np.maximum(ranked, self.least_p)

    def p_alone(self, statistic: Statistic, degrees: np.ndarray | slice = slice(None)) -> float:
        """If this statistic had been the only one, for the data's highest in these `degrees`."""
        scores = self.scores[statistic]
        if not len(self.replicates):
            return np.nan
        return float(p_value(scores[0][:, degrees].max(), scores[1:].max(axis=(1, 2))))

    def critical(self, statistic: Statistic) -> float:
        """The score beyond which it is significant; infinite if none can be."""
        if self.least_p > self.alpha:
            return np.inf
        slope, offset = self.scaling[statistic]
        return (critical_value(self.replicates, self.alpha) - offset) / slope

    @property
    def p_value(self) -> float:
        return float(np.min([self.p_values(s, v[0].max()) for s, v in self.scores.items()]))

    def relative(self, statistic: Statistic, layer: int) -> np.ndarray:
        """One layer's scores above 0, over the replicates' mean of the same."""
        return np.maximum(self.scores[statistic][0, layer], 0) / self._level(statistic, layer)

    def _level(self, statistic: Statistic, layer: int) -> float:
        scores = self.scores[statistic][:, layer]
        return float(np.maximum(scores[1:] if len(self.replicates) else scores, 0).mean()) or 1.0

    def profile(self, statistic: Statistic, layer: int, turn: int, peaks: list[Peak]) -> Profile:
        """One layer's scores above 0, turned by so many degrees. The first peak is dominant."""
        scores = np.roll(self.scores[statistic][:1, layer], turn, axis=-1)
        value, level = np.maximum(scores, 0), self._level(statistic, layer)
        critical = self.critical(statistic)
        envelope = np.full(value.shape, critical if np.isfinite(critical) else np.nan)
        return Profile(
            directions=np.arange(180.0),
            value=value,
            null_mean=np.full(value.shape, level if len(self.replicates) else np.nan),
            envelope=envelope,
            relative=value / level,
            relative_envelope=envelope / level,
            p_values=self.p_values(statistic, scores),
            p_value=self.p_value,
            alpha=self.alpha,
            dominant=peaks[0],
            peaks=tuple(peak for peak in peaks if peak.significant),
        )
