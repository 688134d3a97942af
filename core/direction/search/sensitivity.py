"""How great an effect the data still allow, where a search found nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...area.waves import FinePeriodogram
from ...arrays import ratio
from ...describe.contest import Contest
from ...describe.limits import stretch_limit

_KEPT = 2 / 3  # of its power, at least, by a wave that falls between the entries that are tried


@dataclass(frozen=True)
class Sensitivity:
    """Upper confidence limits. Each is NaN where the data rule out nothing of the kind."""

    stretch: float  # of clumps or spacing
    row_share: float  # of the points, that may stand in sharp, evenly spaced rows


def still_allowed(contest: Contest, periodogram: FinePeriodogram) -> Sensitivity:
    """A share q of n points in sharp rows makes a wave whose power is n q^2."""
    power, plain = periodogram.heights(contest.points)
    heights, usual = periodogram.heights(contest.points, True)[1], ratio(power, plain)
    errors = ndtri(1 - contest.alpha) / np.sqrt(2)
    amplitudes = (np.sqrt(usual / _KEPT) * (np.sqrt(heights) + errors))[plain > 0]
    share = amplitudes.max() / np.sqrt(len(contest.points)) if len(amplitudes) else np.inf
    stretch = stretch_limit(contest)
    return Sensitivity(stretch if stretch < np.inf else np.nan, share if share < 1 else np.nan)
