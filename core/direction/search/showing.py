"""What lets a user check a finding by eye: its scores, its rose and its fitted outline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import unit_vectors
from ...axes import whole_degree
from ...describe.contest import Contest
from ...describe.features import Form, Model
from ...describe.findings import Finding, lobes
from ...describe.rose import neighbours_by_direction
from ...inference.profiles import Peak, Profile
from .evidence import Evidence

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])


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


def outlines_of(found: Finding, reach: float) -> list[np.ndarray]:
    """Closed rings of offsets within `reach`: an ellipse, a ridge, or the middle of each row."""
    if np.isfinite(found.stretch):
        circle = unit_vectors(np.linspace(0, 360, 91))
        shapes = [circle * found.scale * found.stretch ** np.array([0.5, -0.5])]
    elif found.form is Form.PLANTED:
        rows = found.scale * np.arange(-2, 3)
        rows = rows[np.abs(rows) < reach]
        shapes = [_CORNERS * (np.sqrt(reach**2 - row**2), reach / 1000) + (0, row) for row in rows]
    else:
        width = np.nan_to_num(2 * found.width, nan=reach / 1000)
        shapes = [_CORNERS * np.minimum((found.distances[1], width), reach)]
    axes = unit_vectors(found.direction + np.array([0, 90]))
    shapes = [shape @ axes for shape in shapes]
    return [shape / np.maximum(np.hypot(*shape.T) / reach, 1)[:, None] for shape in shapes]
