"""What a search that found nothing could have found."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from shapely.affinity import affine_transform

from ...area.study_area import study_area
from ...arrays import unit_vectors
from ...pairs.neighbours import Neighbourhood
from ...pairs.rings import RingScan
from ...progress import Progress
from .evidence import Evidence
from .survey import Measures, Survey, scores_of

_STRETCHES = 1.25, 1.5, 2.0, 3.0
# Rows are found four times in five once their periodogram peak is this many times the background.
_ROWS_HEIGHT = 32


@dataclass(frozen=True)
class Sensitivity:
    """Both are rough, and NaN where nothing of the kind would have shown."""

    stretch: float  # the least at which these points' clumps or spacing would be significant
    row_share: float  # of the points that would have to stand in sharp, evenly spaced rows


def could_have_shown(
    near: Neighbourhood, survey: Survey, data: Measures, evidence: Evidence, progress: Progress
) -> Sensitivity:
    """Stretch the data themselves, along their own chance axis and against it."""
    bands, row_share = data.get("bands"), _row_share(near, survey, data)
    axis = float(bands.axes[bands.scores.max(axis=1).argmax()]) if bands else 0.0
    for done, stretch in enumerate(_STRETCHES):
        progress(done / len(_STRETCHES))
        if all(_shows(near, survey, evidence, stretch, axis + turn) for turn in (90, 0)):
            return Sensitivity(stretch, row_share)
    return Sensitivity(np.nan, row_share)


def _shows(
    near: Neighbourhood, survey: Survey, evidence: Evidence, stretch: float, axis: float
) -> bool:
    axes = unit_vectors(np.array([axis, axis + 90]))
    matrix = axes.T @ np.diag([stretch**0.5, stretch**-0.5]) @ axes
    if survey.rings:
        area = study_area(affine_transform(near.area.geometry, [*matrix.ravel(), 0, 0]))
        if near.area.intensity:
            area = replace(area, intensity=near.area.intensity.moved(matrix, area.edges))
        survey = replace(survey, rings=RingScan.of(area, survey.radii, len(near.points), True))
    scores = scores_of([survey.measure_nearby(near.points @ matrix)])
    return any(values.max() > evidence.critical(name) for name, values in scores.items())


def _row_share(near: Neighbourhood, survey: Survey, data: Measures) -> float:
    """A share q of n points in sharp rows makes a peak of n q^2 times a random pattern's level."""
    if survey.scalogram is None:
        return np.nan
    count = len(near.points)
    background = max(np.median(data["energy"], axis=1)[:4].mean() / count, 1)
    share = float(np.sqrt(_ROWS_HEIGHT * background / count))
    return share if share <= 1 else np.nan
