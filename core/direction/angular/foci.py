"""Choosing the foci, and undoing any rounding in them and in the points they count."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...area import Pattern, StudyArea
from ...area.given import Area, Points
from ...area.planes import area_on_plane
from ...area.study_area import study_area
from ...errors import require
from ...study import Study


@dataclass(frozen=True, eq=False)
class Foci:
    """The foci as given, and the foci and points as they are tested."""

    region: StudyArea
    given: np.ndarray
    rows: np.ndarray  # of each given focus, in its input
    tested: np.ndarray
    source: np.ndarray  # for each given focus, its row in `tested`
    counted: np.ndarray
    second_species: np.ndarray | None  # all of it, as tested
    changed: bool  # whether what is tested differs from what was given
    notes: tuple[str, ...]


def find_foci(
    study: Study, focus_points: Points | None, core_area: float, focus_area: Area | None
) -> Foci:
    pattern = centres = study.pattern
    counted = tested = study.tested
    notes: tuple[str, ...] = ()
    if focus_points is not None:
        centres, tested = study.second(focus_points, "focus points")
        notes = (*centres.notes, *tested.notes)
    if focus_area is not None:
        focus_area = area_on_plane(focus_area, pattern.plane)
    region, is_focus = _choose_foci(centres, core_area, focus_area)
    kept, source = np.unique(tested.source[is_focus], return_inverse=True)
    return Foci(
        region=region,
        given=centres.points[is_focus],
        rows=centres.rows[is_focus],
        tested=tested.points[kept],
        source=source,
        counted=counted.points,
        second_species=None if focus_points is None else tested.points,
        changed=counted.changed or tested.changed,
        notes=(*_check_margin(region, pattern.area, focus_area is not None), *notes),
    )


def _choose_foci(
    centres: Pattern, core_area: float, focus_area: StudyArea | None
) -> tuple[StudyArea, np.ndarray]:
    if focus_area is None:
        region = centres.area.core(core_area)
        remedy = f"the inner {core_area:g}% of the study area. Enlarge the core area"
    else:
        shared = focus_area.geometry.intersection(centres.area.geometry)
        require(shared.area, "There are no foci: the focus area lies outside the study area.")
        region, remedy = study_area(shared), "the focus area. Enlarge it"
    is_focus = region.covers(centres.points)
    require(is_focus.any(), f"There are no foci: no point lies in {remedy}, or draw another.")
    return region, is_focus


def _check_margin(region: StudyArea, area: StudyArea, drawn: bool) -> list[str]:
    near = drawn and region.geometry.distance(area.geometry.boundary) < 0.02 * area.size
    if not near and region.area < 0.76 * area.area:
        return []
    return [
        "The foci reach close to the boundary. Those in corners get extreme weights, which can "
        "hide a real direction from the test. Keep a margin, with a core area of 70% or less."
    ]
