"""All the models of one pattern: any plantings, and then those of its Fry plot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...area.waves import Wave
from .contest import Contest
from .features import Form, Model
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
        plantings = fit_plantings(contest.points, self.waves, contest)
        if not plantings:
            models = contest.models()
            lines = models[0][0].form is Form.LINES
            return models + (self._within(min(f.distances[0] for f in models[0])) if lines else [])
        if np.isnan(plantings[0][0].step):
            # Of two sets of lines, one may be evenly spaced by chance.
            (rows, *_), others = plantings[0], contest.models()
            crossing = [lines.distances[0] < rows.scale / 2 for lines in others[0]]
            if len(plantings) == 1 and crossing == [True, True]:
                return others
            plantings = [tuple(rows for model in plantings for rows in model)]
        return plantings + self._within(min(f.scale for model in plantings for f in model) / 2)

    def _within(self, reach: float) -> list[Model]:
        """What lies inside a row or band may have a direction of its own."""
        nearest = self.contest.distances[0]
        if reach < BEYOND * max(nearest, self.contest.table.radii[0]):
            return []
        return replace(self.contest, distances=(nearest, reach)).models()
