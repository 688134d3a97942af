"""The search's two curves by direction: the scores that decide, and the data for the rose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....axes import axial_difference, whole_degree
from ...describe.contest import Contest
from ...describe.features import Model
from ...describe.rose import neighbours_by_direction
from ...verdict import Peak, Profile
from ..evidence import Evidence
from ..findings import Finding


def scores_profile(evidence: Evidence, findings: Sequence[Finding]) -> Profile:
    def peak(found: Finding) -> Peak:
        scores = evidence.relative(found.statistic, found.layer)
        relative = float(scores[whole_degree(found.direction - found.turn)])
        significant = found.p_value <= evidence.alpha
        return Peak(found.direction, 0, relative, found.p_value, significant, found.scale)

    first = findings[0]
    return evidence.profile(first.statistic, first.layer, first.turn, [*map(peak, findings)])


def rose_of(
    contest: Contest, model: Model, findings: Sequence[Finding], evidence: Evidence, scores: Profile
) -> Profile:
    """A petal is not tested alone. Those in the lobe round a finding have its p-value.

    The envelope is as far as one petal strays by chance. It is left out where it would
    contradict the test, which pools many petals.
    """
    from scipy.special import ndtri

    relative, error = neighbours_by_direction(contest.table_for(model[0]), model)
    p_values = lobes(relative, [found for found in findings if found.model == 0])
    tested = np.isfinite(scores.p_value)
    envelope = 1 + error * ndtri(1 - evidence.alpha / 60)  # a rose has some 30 free directions
    if not tested or scores.significant != (relative > envelope).any():
        envelope = envelope * np.nan
    return replace(
        scores,
        value=relative[None],
        null_mean=np.full((1, 180), 1.0 if tested else np.nan),
        envelope=envelope[None],
        relative=relative[None],
        relative_envelope=envelope[None],
        p_values=p_values[None],
    )


def lobes(relative: np.ndarray, findings: Sequence[Finding]) -> np.ndarray:
    """By whole degree of a rose: a finding's p-value in the lobe round it, and elsewhere NaN."""
    p_values = np.full(180, np.nan)
    for found in findings:
        turns = axial_difference(np.arange(180), found.direction)
        top = relative[np.abs(turns) <= max(min(found.half_width, 15), 1)].max()
        low = turns[relative < (1 + top) / 2]
        lobe = (turns > low[low < -1].max(initial=-45)) & (turns < low[low > 1].min(initial=45))
        p_values[lobe] = found.p_value
    return p_values
