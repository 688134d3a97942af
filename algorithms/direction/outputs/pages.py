"""The parts of a report that the direction tools share."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ....core.accounts.account import outline_in_words
from ....core.accounts.published import cells_in_words
from ....core.describe.ground import Ground
from ....core.direction import Form, Peak, outline_of
from ....core.direction.gridded import GriddedResult
from ....core.drawing import figures
from ....core.drawing.palette import SIGNIFICANT
from ....core.drawing.view import View
from ....core.nulls import NullModel, NullSummary, rounding
from ....core.quantities import length
from ...framework.job import Job
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing.dial import Dial
from .shared import for_reading, peak_columns

GLOBAL_TEST = OfTheTest(
    "The p-value is from a global envelope test, which ranks the largest standardised excess in "
    "any direction among those of the replicates."
)
JUDGED = (
    "divided by a standard error that came from its own variation among 64 pieces of the ground, "
    "allowing for correlation between them (after Müller and Watson, arXiv 2102.09353)"
)
INTERVALS = (
    "Intervals are from the estimate's variation among pieces of the ground, allowing for "
    "correlation between them."
)
LIMIT = (
    "To find the greatest stretch that the data allow, ever greater stretches were undone, along "
    "every axis, until the pattern was significantly stretched the other way."
)
OF_POINTS = (
    "That model allowed for round clusters at several scales (Thomas processes), fitted by Whittle "
    "likelihood to the periodogram of the points averaged over all directions, and for a minimum "
    "distance between points."
)
_HULL = "The points' convex hull, slightly enlarged, stood in for the study area."


def describe_method(
    job: Job, report: Report, dial: View, null: NullSummary | None, *details: str
) -> None:
    """The `details` of the statistic, and then the ground, the compass and the null."""
    name = "a null model with the data's own clustering and spacing but no direction"
    fitting = [OF_POINTS] * (not job.given("RASTER"))
    fitting += [f"As fitted, it consisted of {null.description}."] if null else []
    if job.given("NULL_MODEL") and job.choice("NULL_MODEL") == NullModel.RANDOM:
        name, fitting = "complete spatial randomness", []
    elif job.given("FOCUS_POINTS") and not job.given("INTENSITY"):
        name, fitting = "one species shifted at random over the other", []
    report.method(*details, *ground_and_north(job, dial), null=name, fitting=" ".join(fitting))


def north(_: Job, dial: View) -> list[str]:
    return [f"Azimuths are in degrees clockwise from {dial.frame.north}."]


def weighting(job: Job) -> list[str]:
    return [f"Weights were from the field '{job.text('WEIGHT_FIELD')}'."] * job.given(
        "WEIGHT_FIELD"
    )


def ground_and_north(job: Job, dial: View, unbounded: str = _HULL) -> list[str]:
    """`unbounded` says what was done for want of a study area."""
    sentences = north(job, dial)
    notes = " ".join(job.notes)
    if rounding.SPREAD in notes:
        sentences.append("Rounded coordinates were moved to a random place in their rounding cell.")
    if rounding.ONCE in notes:
        sentences.append("Points at the same location were counted once.")
    if job.given("INTENSITY"):
        sentences.append("A raster of expected density was allowed for.")
    if not (job.has_area or job.given("RASTER")):
        sentences.append(unbounded)
    return sentences


def allowed_for(ground: Ground | None, dial: View) -> list[str]:
    if ground and ground.form is Form.EDGE:
        return [
            f"The {dial.side_in_words(ground.towards)} of the study area, {ground.amount:.0%} of "
            "it, held almost no points, and was cut off along a straight line before the analysis."
        ]
    return ["A log-linear slope of density was fitted and allowed for."] * bool(ground)


def add_details(report: Report, *facts: dict[str, Any]) -> None:
    report.heading("Details")
    report.facts({name: fact for some in facts for name, fact in some.items()})


def points(result: Any) -> dict[str, str]:
    return {"Points": f"{len(result.pattern.points):,}"}


def headline_facts(result: Any, dial: View) -> dict[str, Any]:
    label = "Dominant direction" if result.significant else "Strongest direction (not significant)"
    facts = {label: dial.azimuth_in_words(result.profile.direction)}
    facts["Azimuths are from"] = dial.frame.north
    if pattern := result.pattern:
        facts["Shape of the whole cloud"] = outline_in_words(outline_of(pattern.points), dial)
    return {**facts, **null_facts(result)}


def null_facts(result: Any) -> dict[str, Any]:
    if (null := result.null) is None:
        return {}
    kind = "Isotropic" if null.model == NullModel.ISOTROPIC else "Complete spatial randomness"
    return {"Global p-value": result.p_value, "Null model used": f"{kind}: {null.description}"}


def add_gridded(report: Report, result: GriddedResult, peaks: tuple[Peak, ...], dial: Dial) -> None:
    """What the reports of the scalogram and the spectrum share."""
    cells, facts = cells_in_words(result.data, dial), headline_facts(result, dial)
    report.method(f"The grid had {cells}.")
    if result.significant or not result.null:
        facts["Wavelength across it"] = length(dial.unit, result.profile.dominant.scale, figures=3)
    add_details(report, facts, {"Grid": cells})
    if peaks:
        report.heading("Peaks")
        report.table(for_reading(peak_columns(peaks, dial)))
        if not all(peak.significant for peak in peaks):
            report.paragraph("Peaks that are not significant describe the data, and prove nothing.")
    if result.pattern:
        add_maps(report, result, dial)
    elif result.null:
        caption = "The raster beside one of the simulated ones that it was compared with."
        draw = partial(_draw_rasters, result.data.surface, result.null.example, dial.unit)
        report.figure("data and null", caption, draw, figures.map_height(dial.bounds))


def _draw_rasters(surface: Any, example: np.ndarray, unit: str, figure: Any) -> None:
    panels = {"The data": surface.densities, "A simulated raster": example}
    for axes, (title, values) in zip(figure.subplots(1, 2), panels.items()):
        figures.image(axes, values, surface.grid)
        figures.as_map(axes, title, unit)


def add_maps(
    report: Report,
    result: Any,
    dial: View,
    lacking: str = "direction",
    kinds: Sequence[np.ndarray] = (),
) -> None:
    """The data beside one replicate of the null model, which has no `lacking`.

    Data of two `kinds` are the foci and the points that are counted.
    """
    if (null := result.null) is None:
        return
    points, ground = kinds[-1] if kinds else result.pattern.points, getattr(result, "ground", None)
    area = ground.area if ground else result.pattern.area

    def draw(figure: Any) -> None:
        panels = {"The data": points, f"A simulated pattern with no {lacking}": null.example}
        for axes, (title, shown) in zip(figure.subplots(1, 2), panels.items()):
            figures.outline(axes, area)
            figures.dots(axes, shown, len(shown))
            figures.as_map(axes, title, dial.unit)
        for foci in kinds[:-1]:
            figures.dots(figure.axes[0], foci, len(points), SIGNIFICANT)
        if null.example_foci is not None:
            figures.dots(figure.axes[1], null.example_foci, len(points), SIGNIFICANT)

    caption = (
        "The data beside one of the simulated patterns that they were compared with. The test is "
        f"fair if the two look alike in everything but {lacking}."
    )
    report.figure("data and null", caption, draw, figures.map_height(area.bounds))
