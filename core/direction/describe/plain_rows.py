"""Straight planted rows, or a grid, that the periodogram plainly shows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...area.study_area import StudyArea
from ...area.waves import FinePeriodogram
from ...axes import axial
from .contest import Contest
from .features import Model
from .planted import fit_plantings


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
        contest = Contest(points, area, (nearest, max(area.size / 2, 2 * nearest)), alpha)
        models = fit_plantings(points, waves, contest)
        return cls(periodogram, models[0]) if models else None

    def height(self, points: np.ndarray) -> float:
        """Of the periodogram's highest peak."""
        return float(self.periodogram.heights(points)[1].max())

    def seen_from(self, axis: float) -> Model:
        return tuple(replace(rows, direction=axial(rows.direction - axis)) for rows in self.model)
