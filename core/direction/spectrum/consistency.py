"""Whether sub-rectangles show the same pattern, as Renshaw and Ford (1984) advise checking."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from shapely.geometry import box

from ...area import Raster, StudyArea
from ...area.pattern import pattern_in
from ...area.study_area import study_area
from ...axes import angle_between
from ...errors import require
from ...inference import MonteCarlo
from ...inference.envelope import false_discovery
from ...inference.groups import Failure, analyse_each
from ...inference.profiles import Profile
from ...progress import Progress, silent
from ...public import joined, public
from ..comparison import ALIKE
from ..gridded import study_of
from .analysis import SpectrumResult, spectral_analysis

_MOST_ALONG = 10
_LEAST_FILLED = 0.3  # of a rectangle, by the study area


@dataclass(frozen=True, eq=False)
class Consistency:
    """By sub-rectangle, for those that could be analysed."""

    bounds: np.ndarray  # west, south, east, north
    profiles: tuple[Profile, ...]
    q_values: np.ndarray
    alpha: float
    left_out: int

    @property
    def significant(self) -> np.ndarray:
        return self.q_values <= self.alpha * (1 + 1e-9)

    @property
    def agree(self) -> bool | None:
        """Whether one axis lies near a peak of each that has a direction. None if under two do."""
        found = [profile for profile, sure in zip(self.profiles, self.significant) if sure]
        if len(found) < 2:
            return None
        axes = np.arange(180.0)[:, None]
        peaks = (np.array([peak.direction for peak in profile.peaks]) for profile in found)
        near = [(angle_between(axes, own) <= ALIKE).any(axis=1) for own in peaks]
        return bool(np.all(near, axis=0).any())


def sub_rectangles(
    data: np.ndarray | Raster,
    area: StudyArea | None = None,
    along: int = 2,
    *,
    test: MonteCarlo = MonteCarlo(),
    progress: Progress = silent,
    **settings: Any,
) -> Consistency:
    """`spectral_analysis`, with these `settings`, of each of `along` by `along` rectangles."""
    require(2 <= along <= _MOST_ALONG, f"Give 2 to {_MOST_ALONG} sub-rectangles along each side.")
    if isinstance(data, Raster):
        extent = box(*data.within(area).grid.bounds)
        ground = extent.intersection(area.geometry) if area else extent
    else:
        ground = pattern_in(data, area).area.geometry
    west, south, east, north = ground.bounds
    x, y = np.linspace(west, east, along + 1), np.linspace(south, north, along + 1)
    bounds = np.array([(x[i], y[j], x[i + 1], y[j + 1]) for j, i in np.ndindex(along, along)])
    parts = [ground.intersection(box(*corners)) for corners in bounds]
    filled = [i for i, part in enumerate(parts) if part.area > _LEAST_FILLED * box(*bounds[i]).area]
    settings = {**settings, "r_envelope": False}
    analyses = [partial(_analysed, data, study_area(parts[i]), **settings) for i in filled]
    results = analyse_each(analyses, [5000] * len(filled), test, progress) if filled else []
    done = {i: each.profile for i, each in zip(filled, results) if not isinstance(each, Failure)}
    q_values = false_discovery(np.array([profile.p_value for profile in done.values()]))
    left_out = along**2 - len(done)
    return Consistency(bounds[list(done)], tuple(done.values()), q_values, test.alpha, left_out)


def _analysed(*args: Any, **settings: Any) -> SpectrumResult:
    return public(joined(study_of, spectral_analysis))(*args, **settings)
