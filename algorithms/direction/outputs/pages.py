"""The parts of a report that the direction tools share."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ....core.area import Pattern, StudyArea
from ....core.arrays import unit_vectors
from ....core.direction import Profile, outline_of
from ....core.errors import counted
from ....core.nulls import NullModel, NullSummary, rounding
from ...framework.job import Job
from ...reporting import figures
from ...reporting.main_figure import Panel
from ...reporting.quantities import extent
from ...reporting.report import Report
from ...writing.dial import Dial
from ...writing.palette import GUIDE, SIGNIFICANT, SIGNIFICANT_TEXT
from . import plots, roses, shared
from .roses import Rose

_BACKING = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}
OF_POINTS = (
    "That model allowed for round clusters at several scales (Thomas processes), fitted by Whittle "
    "likelihood to the periodogram of the points averaged over all directions, and for a minimum "
    "distance between points."
)


def sample(job: Job, pattern: Pattern, unit: str) -> str:
    """The first sentence of a results paragraph."""
    area = extent(unit, pattern.area.area)
    ground = f"a study area of {area}" if job.given("STUDY_AREA") else f"an area of about {area}"
    return f"We analysed {counted(len(pattern.points), 'point')} in {ground}."


def describe_method(
    job: Job, report: Report, dial: Dial, null: NullSummary | None, *details: str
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


def ground_and_north(job: Job, dial: Dial) -> list[str]:
    sentences = [f"Azimuths are in degrees clockwise from {dial.frame.north}."]
    notes = " ".join(job.notes)
    if rounding.SPREAD in notes:
        sentences.append("Rounded coordinates were moved to a random place in their rounding cell.")
    if rounding.ONCE in notes:
        sentences.append("Points at the same location were counted once in the test.")
    if job.given("INTENSITY"):
        sentences.append("A raster of expected density was allowed for in the test.")
    if not (job.given("STUDY_AREA") or job.given("RASTER")):
        sentences.append("The points' convex hull, slightly enlarged, stood in for the study area.")
    return sentences


def headline_facts(
    profile: Profile, dial: Dial, null: NullSummary | None, pattern: Pattern | None
) -> dict[str, Any]:
    label = "Dominant direction" if profile.significant else "Strongest direction (not significant)"
    facts: dict[str, Any] = {
        label: dial.azimuth_in_words(profile.direction),
        "Azimuths are from": dial.frame.north,
    }
    if pattern:
        facts["Shape of the whole cloud"] = shared.outline_in_words(
            outline_of(pattern.points), dial
        )
    return {**facts, **null_facts(null, profile.p_value)}


def null_facts(null: NullSummary | None, p_value: float) -> dict[str, Any]:
    if null is None:
        return {}
    kind = "Isotropic" if null.model == NullModel.ISOTROPIC else "Complete spatial randomness"
    return {"Global p-value": p_value, "Null model used": f"{kind}: {null.description}"}


def map_panel(job: Job, pattern: Pattern, dial: Dial, axes: Sequence[float] = ()) -> Panel:
    """The points, with an arrow along each of these `axes`."""

    def draw(on: Any) -> None:
        draw_site(job, on, pattern)
        draw_axes(on, dial, axes)

    return Panel(f"The {len(pattern.points):,} points{_inside(job)}.{about_arrows(axes)}", draw)


def draw_site(job: Job, axes: Any, pattern: Pattern, colour: str = GUIDE) -> None:
    if job.given("STUDY_AREA"):
        figures.outline(axes, pattern.area, linewidth=0.6)
    figures.dots(axes, pattern.points, len(pattern.points), colour, 0.62)


def _inside(job: Job) -> str:
    return " and the outline of the study area" * job.given("STUDY_AREA")


def about_arrows(axes: Sequence[float]) -> str:
    if len(axes) > 1:
        return " The arrows show the directions found."
    return " The arrow shows the direction found." * len(axes)


def draw_axes(axes: Any, dial: Dial, directions: Sequence[float]) -> None:
    """Two-headed arrows through the middle of the ground."""
    from matplotlib.patheffects import withStroke

    casing = {"path_effects": [withStroke(linewidth=2.8, foreground="white")]}
    pen = {
        "arrowstyle": "<|-|>",
        "color": SIGNIFICANT,
        "linewidth": 1.3,
        "shrinkA": 0,
        "shrinkB": 0,
    }
    for direction in directions:
        half = 0.45 * dial.radius * unit_vectors(direction)
        axes.annotate("", dial.centre + half, dial.centre - half, arrowprops={**pen, **casing})
        place = dial.centre + 1.25 * half * (
            1 if dial.north - 180 < direction <= dial.north else -1
        )
        letters = {"color": SIGNIFICANT_TEXT, "weight": "bold", "ha": "center", "va": "center"}
        axes.text(*place, dial.degrees(direction), bbox=_BACKING, **letters)


def rose_panel(job: Job, drawn: Rose, caption: str) -> Panel:
    found = roses.is_found(job, drawn.profile)
    return Panel(caption, partial(plots.rose, drawn=drawn, found=found), polar=True)


def add_maps(
    report: Report,
    area: StudyArea,
    points: np.ndarray,
    null: NullSummary | None,
    unit: str,
    lacking: str = "direction",
) -> None:
    """The data beside one replicate of the null model, which has no `lacking`."""
    if null is None:
        return

    def draw(figure: Any) -> None:
        panels = {"The data": points, f"A simulated pattern with no {lacking}": null.example}
        for axes, (title, shown) in zip(figure.subplots(1, 2), panels.items()):
            figures.outline(axes, area)
            figures.dots(axes, shown, len(shown))
            figures.as_map(axes, title, unit)
        if null.example_foci is not None:
            figures.dots(figure.axes[1], null.example_foci, len(points), SIGNIFICANT)

    caption = (
        "The data beside one of the simulated patterns that they were compared with. The test is "
        f"fair if the two look alike in everything but {lacking}."
    )
    report.figure("data and null", caption, draw, figures.map_height(area.bounds))
