"""The report of Test a direction."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .....core.area import Grid
from .....core.arrays import unit_vectors
from .....core.direction import Form
from .....core.hypotheses import Centres, FollowingResult, Lines
from ....framework.job import Job
from ....reporting import figures, main_figure
from ....reporting.main_figure import Panel
from ....reporting.quantities import fitting_unit, length, p_is
from ....reporting.report import Report
from ....writing.dial import Dial
from ....writing.palette import GUIDE, ORDINARY
from .. import pages, shared
from . import following

STATISTIC = (
    "The angle of each pair of points was measured from the reference direction at the pair's own "
    "place. In each band of distance, and in runs of bands, the mean axis of those angles was "
    "corrected for the shape of the study area and divided by its scatter among blocks of ground. "
    "The largest such score was ranked among those of the replicates."
)
_DESCRIPTION = (
    "The offset, in degrees clockwise from the reference, came from ellipses and ridges fitted to "
    "the turned offsets between points (the Fry plot; Fry 1979), and its interval from the "
    "jackknife over blocks of ground."
)
_STRAIGHT = (
    "The reference was compared with one straight axis by a paired t test of how well each "
    "predicted the pairs in blocks of ground that were left out in turn."
)
_PLANTED = (
    "The points stood in planted rows, so the statistic was the highest peak of their periodogram. "
    "The offset is that of the fitted rows, with an interval from the jackknife over blocks of "
    "ground."
)
_LINES = (
    "The points lay on long lines, which the null model lacks, so the lines' angles to the "
    "reference were also compared with random angles, and the larger p-value was kept."
)
_TICKS = 14  # across the map


def fill(job: Job, report: Report, result: FollowingResult, dial: Dial) -> None:
    unit, pattern, profile = dial.frame.unit, result.pattern, result.profile
    statements = shared.qualified(job, " ".join(following.statements(job, result, dial)))
    report.results(pages.sample(job, pattern, unit), statements)
    name = following.phrases(job, result).name
    details = [f"The reference was {name}.", STATISTIC, *[_DESCRIPTION] * profile.significant]
    if result.axes[0].form is Form.PLANTED:
        details[1:] = [_PLANTED]
    compared = bool(result.straight and np.isfinite(result.straight.p_better))
    details += [_LINES] * bool(result.lines) + [_STRAIGHT] * compared
    pages.describe_method(job, report, dial, result.null, *details)
    main = result.axes[0]
    what = (
        f"the number of pairs {length(unit, *main.distances)} apart that lie at that angle, as a "
        "multiple of what chance would give"
    )
    if main.form is Form.SPACING:
        what = "how far apart points keep at that angle, as a multiple of the mean"
    scores = (
        "How far pairs lie along the reference (above 0) or across it, by distance, in standard "
        "errors."
    )
    if main.form is Form.SPACING:
        scores += " Points keep farther apart one way, so their closest pairs lie the other way."
    if np.isfinite(result.limit):
        scores += (
            " The dashed limits allow for the whole search, which also pools neighbouring "
            f"distances and tries other angles ({p_is(profile.p_value)})."
        )
    main_figure.add(
        report,
        f"The pattern of points, tested against {name}.",
        dial,
        Panel(
            f"The {len(pattern.points):,} points, with the reference in blue.",
            partial(_draw_map, job, result, dial),
        ),
        [
            pages.rose_panel(
                job,
                following.rose_of(job, result, dial),
                f"The rose, turned so that the reference points to the top. Each petal is {what}.",
            ),
            Panel(scores, partial(_draw_scores, result, unit)),
        ],
    )
    report.heading("Details")
    report.facts(
        {"Points": f"{len(pattern.points):,}", **pages.null_facts(result.null, profile.p_value)}
    )
    tested = result.ground.area if result.ground else pattern.area
    pages.add_maps(report, tested, pattern.points, result.null, unit)


def _draw_map(job: Job, result: FollowingResult, dial: Dial, axes: Any) -> None:
    reference, gap = result.reference, np.full((1, 2), np.nan)
    pages.draw_site(job, axes, result.pattern)
    pen = {"color": ORDINARY, "linewidth": 0.8, "label": "reference"}
    if isinstance(reference, Lines):
        paths = np.vstack([part for path in reference.paths for part in (path, gap)])
        axes.plot(*paths.T, zorder=1, **pen)
        return
    cell = np.ptp(np.reshape(dial.bounds, (2, 2)), axis=0).max() / _TICKS
    places = Grid.covering(dial.bounds, cell).centres().reshape(-1, 2)
    places = places[result.pattern.area.covers(places)]
    half = 0.3 * cell * unit_vectors(reference.at(places))
    axes.plot(*np.stack([places - half, places + half, places + gap], 1).reshape(-1, 2).T, **pen)
    if isinstance(reference, Centres):
        axes.plot(*reference.points.T, "^", color=ORDINARY, markersize=5, label="centre")


def _draw_scores(result: FollowingResult, unit: str, axes: Any) -> None:
    unit, size = fitting_unit(unit, result.radii[-1] / 3)
    axes.plot(
        result.radii / size, result.scores.real, "o-", color=ORDINARY, markersize=2.5, linewidth=1.2
    )
    axes.axhline(0, color=GUIDE, linewidth=0.5)
    for limit in (-result.limit, result.limit) if np.isfinite(result.limit) else ():
        axes.axhline(limit, color=GUIDE, linestyle="--", linewidth=0.8)
    axes.set(xscale="log", xlabel=f"distance ({unit})", ylabel="across  ←  score  →  along")
    figures.log_axis(axes.xaxis)
