"""One test over every statistic, distance and direction, from one set of replicates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...describe.findings import Statistic
from ...inference.envelope import critical_value
from ...inference.monte_carlo import p_value
from ...inference.profiles import Peak, Profile
from .survey import Scores


@dataclass(frozen=True, eq=False)
class Evidence:
    """A pattern is as odd as its highest score, which is ranked among the replicates' highest."""

    scores: Scores  # the data's
    others: dict[Statistic, np.ndarray]  # each replicate's highest
    levels: dict[Statistic, np.ndarray]  # by layer: the replicates' mean score above 0
    alpha: float

    @classmethod
    def of(cls, patterns: Sequence[Scores], alpha: float) -> Evidence:
        """The data come first."""
        own, *rest = patterns
        others = {name: np.array([each[name].max() for each in rest]) for name in own}
        levels = {
            name: np.mean([each[name].clip(0).mean(axis=1) for each in rest or [own]], axis=0)
            for name in own
        }
        return cls(own, others, levels, alpha)

    @property
    def replicates(self) -> np.ndarray:
        """Each one's highest score of all."""
        return np.max([*self.others.values()], axis=0)

    @property
    def p_value(self) -> float:
        return float(self.p_values(max(scores.max() for scores in self.scores.values())))

    @property
    def critical(self) -> float:
        """The score beyond which it is significant; infinite if none can be."""
        return critical_value(self.replicates, self.alpha)

    def p_values(self, scores: np.ndarray | float) -> np.ndarray:
        """Allowing for the whole search. NaN without replicates."""
        if not len(self.replicates):
            return np.full(np.shape(scores), np.nan)
        return p_value(scores, self.replicates.reshape(-1, *[1] * np.ndim(scores)))

    def p_alone(self, statistic: Statistic, degrees: np.ndarray | slice = slice(None)) -> float:
        """If this statistic had been the only one, for the data's highest in these `degrees`."""
        if not len(self.replicates):
            return np.nan
        return float(p_value(self.scores[statistic][:, degrees].max(), self.others[statistic]))

    def relative(self, statistic: Statistic, layer: int) -> np.ndarray:
        """One layer's scores above 0, over the replicates' mean of the same."""
        return self.scores[statistic][layer].clip(0) / (self.levels[statistic][layer] or 1.0)

    def profile(self, statistic: Statistic, layer: int, turn: int, peaks: list[Peak]) -> Profile:
        """One layer's scores above 0, turned by so many degrees. The first peak is dominant."""
        scores = np.roll(self.scores[statistic][layer], turn)[None]
        value, level = scores.clip(0), self.levels[statistic][layer] or 1.0
        envelope = np.full(value.shape, self.critical if np.isfinite(self.critical) else np.nan)
        return Profile(
            directions=np.arange(180.0),
            value=value,
            null_mean=np.full(value.shape, level if len(self.replicates) else np.nan),
            envelope=envelope,
            relative=value / level,
            relative_envelope=envelope / level,
            p_values=self.p_values(scores),
            p_value=self.p_value,
            alpha=self.alpha,
            dominant=peaks[0],
            peaks=tuple(peak for peak in peaks if peak.significant),
        )
