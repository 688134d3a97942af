"""The report of Which side?"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .....core.errors import counted
from .....core.hypotheses import SideResult
from ....framework.job import Job
from ....reporting import figures, main_figure
from ....reporting.main_figure import Panel
from ....reporting.quantities import confidence, fitting_unit, p_is
from ....reporting.report import Report
from ....writing.dial import Dial
from ....writing.palette import GUIDE, ORDINARY, SIGNIFICANT
from .. import pages, plots, roses, shared
from . import sides

STATISTIC = (
    "The density of the points was modelled as a background plus, round every source, up to three "
    "normal clouds that each had a displacement of their own. It was fitted by maximum likelihood "
    "within the outline of the study area, with a log-linear slope of density if the data called "
    "for one. The test statistic was the largest, over six sizes of cloud, of the score for moving "
    "that cloud to one side, reduced for any clumping of the points among blocks of ground. The "
    "confidence region of the mean displacement is from the fit's information matrix."
)
NULL = "a null model that keeps the clustering round the sources and removes only the side"
_TURNING = (
    "In each, every point kept its distance from a source that was drawn by the fitted chance of "
    "being its parent, and was turned round it at random within the study area."
)


def fill(job: Job, report: Report, result: SideResult, dial: Dial) -> None:
    unit, pattern, profile = dial.frame.unit, result.pattern, result.profile
    statements = shared.qualified(job, " ".join(sides.statements(job, result, dial)))
    report.results(pages.sample(job, pattern, unit), statements)
    report.method(STATISTIC, *pages.ground_and_north(job, dial), null=NULL, fitting=_TURNING)
    report.citation = ""
    found = roses.is_found(job, profile)
    rose = (
        f"The rose, in three bands of distance from the nearest source ({unit}). Each petal is the "
        "number of points, and the dotted line in its band is the number expected with no side."
        + " Petals in excess on the side found are orange."
        * found
    )
    cloud = (
        f"The points within {sides.reach_of(result, unit)} of a source, each drawn from its "
        f"nearest. The ellipse is the {confidence(profile.alpha)} confidence region of the mean "
        "displacement."
    )
    test = "The evidence for a side, by the size of the cloud round each source."
    if result.null:
        test += (
            f" The dashed limit allows for trying every size and side ({p_is(profile.p_value)})."
        )
    ground = f"The {len(pattern.points):,} points and {counted(len(result.sources), 'source')}."
    main_figure.add(
        report,
        "The side on which points lie from their sources.",
        dial,
        Panel(ground, partial(_draw_map, job, result)),
        [
            pages.rose_panel(job, sides.rose_of(job, result, dial), rose),
            Panel(cloud, partial(_draw_offsets, result, unit, found)),
            Panel(test, partial(_draw_scores, result, unit)),
        ],
    )
    report.heading("Details")
    report.facts(
        {
            "Points": f"{len(pattern.points):,}",
            "Sources": f"{len(result.sources):,}",
            "Share of the points that cluster round a source": f"{result.attached:.0%}",
            "Bearings are from": dial.frame.north,
            "Global p-value": profile.p_value,
        }
    )
    pages.add_maps(report, pattern.area, pattern.points, result.null, unit, "side")


def _draw_map(job: Job, result: SideResult, axes: Any) -> None:
    pages.draw_site(job, axes, result.pattern)
    count = len(result.sources)
    figures.dots(axes, result.sources, count, ORDINARY, 1.2, marker="^", label="source")


def _draw_offsets(result: SideResult, unit: str, found: bool, axes: Any) -> None:
    size = plots.offsets(axes, result.offsets, result.limits[-1], unit)
    axes.lines[0].set_alpha(0.45)
    colour = SIGNIFICANT if found else ORDINARY
    axes.plot(*np.outer(result.shift / size, (0, 1)), color=colour, linewidth=1)
    axes.plot(*result.region().T / size, color=colour, linewidth=1)
    for draw_line in axes.axhline, axes.axvline:
        draw_line(0, color=GUIDE, linewidth=0.4)


def _draw_scores(result: SideResult, unit: str, axes: Any) -> None:
    unit, size = fitting_unit(unit, result.scales[-1] / 3)
    axes.plot(
        result.scales / size, result.scores, "o-", color=ORDINARY, markersize=2.5, linewidth=1.2
    )
    if np.isfinite(result.limit):
        axes.axhline(result.limit, color=GUIDE, linestyle="--", linewidth=0.8)
    axes.set(xscale="log", xlabel=f"standard deviation of the cloud ({unit})", ylabel="score")
    axes.set_ylim(bottom=0)
    figures.log_axis(axes.xaxis)
