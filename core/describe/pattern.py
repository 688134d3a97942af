"""All the models of one pattern: any plantings, and those of its Fry plot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..area import StudyArea
from ..area.waves import FinePeriodogram, Wave
from ..axes import axial
from .contest import Contest
from .findings import Form, Model
from .fry import BEYOND
from .planted import fit_plantings


def models_of(contest: Contest, waves: Sequence[Wave]) -> list[Model]:
    """The best first. `waves` are the periodogram's lone peaks."""
    plantings = fit_plantings(contest.points, waves, contest)
    if not plantings:
        best, *_ = models = contest.models()
        if best[0].form is not Form.LINES:
            return models
        return models + _within(contest, min(lines.distances[0] for lines in best))
    if np.isnan(plantings[0][0].step):
        # Of two sets of lines, one may be evenly spaced by chance.
        (rows, *_), others = plantings[0], contest.models()
        crossing = [lines.distances[0] < rows.scale / 2 for lines in others[0]]
        if len(plantings) == 1 and crossing == [True, True]:
            return others
        plantings = [tuple(rows for model in plantings for rows in model)]
    return plantings + _within(contest, min(f.scale for model in plantings for f in model) / 2)


def _within(contest: Contest, reach: float) -> list[Model]:
    """What lies inside a row or band may have a direction of its own."""
    nearest = contest.distances[0]
    if reach < BEYOND * max(nearest, contest.table.radii[0]):
        return []
    return replace(contest, distances=(nearest, reach)).models()


@dataclass(frozen=True, eq=False)
class Planting:
    periodogram: FinePeriodogram
    model: Model

    @classmethod
    def of(
        cls, points: np.ndarray, area: StudyArea, nearest: float, farthest: float, alpha: float
    ) -> Planting | None:
        """None unless the periodogram plainly shows rows within those distances."""
        periodogram = FinePeriodogram.of(area, len(points))
        waves = [w for w in periodogram.waves(points) if nearest < w.wavelength < farthest]
        contest = Contest.between(points, area, nearest, np.inf, alpha)
        models = fit_plantings(points, waves, contest)
        return cls(periodogram, models[0]) if models else None

    def height(self, points: np.ndarray) -> float:
        """Of the periodogram's highest peak."""
        return float(self.periodogram.heights(points)[1].max())

    def seen_from(self, axis: float) -> Model:
        return tuple(replace(rows, direction=axial(rows.direction - axis)) for rows in self.model)
