"""All the models of one pattern: any plantings, and then those of its Fry plot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...area.waves import Wave
from .contest import Contest
from .features import Model
from .fry import BEYOND
from .planted import fit_plantings


@dataclass(frozen=True, eq=False)
class Description:
    """`waves` are the periodogram's lone peaks."""

    contest: Contest
    waves: Sequence[Wave]

    @cached_property
    def models(self) -> list[Model]:
        contest = self.contest
        plantings = fit_plantings(contest.points, self.waves, contest.alpha)
        if not plantings:
            return contest.models()
        if np.isnan(plantings[0][0].step):
            # Of two sets of lines, one may be evenly spaced by chance.
            (rows, *_), others = plantings[0], contest.models()
            crossing = [lines.distances[0] < rows.scale / 2 for lines in others[0]]
            if len(plantings) == 1 and crossing == [True, True]:
                return others
            plantings = [tuple(rows for model in plantings for rows in model)]
        nearest, within = contest.distances[0], min(f.scale for m in plantings for f in m) / 2
        if within < BEYOND * max(nearest, contest.table.radii[0]):
            return plantings
        return [*plantings, *replace(contest, distances=(nearest, within)).models()]
