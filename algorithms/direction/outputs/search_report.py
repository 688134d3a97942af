"""The report of Find direction."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.direction import Finding, Form, SearchResult, Statistic
from ...framework.job import Job
from ...reporting import figures
from ...reporting.report import Report, with_unit
from ...writing.dial import Dial
from ...writing.palette import GUIDE, SIGNIFICANT
from . import plots, search_words, shared
from .search import Diagrams

_ABOUT = {
    Statistic.BANDS: ("stretched clumps, chains or spacing", "PointRose"),
    Statistic.CROSS: ("two sets of chains or lines", "PointRose"),
    Statistic.HOLE: ("stretched spacing", "PointRose"),
    Statistic.MEAN_ENERGY: ("long lines or bands", "Mateu and Nicolis"),
    Statistic.PEAK_ENERGY: ("rows of one spacing", "Mateu and Nicolis"),
    Statistic.ANGULAR: ("thin lines", "Rosenberg"),
    Statistic.PERIODOGRAM: ("planted rows", "Renshaw and Ford"),
}


def fill(job: Job, report: Report, result: SearchResult, diagrams: Diagrams, dial: Dial) -> None:
    unit, pattern = dial.frame.unit, result.pattern
    facts = shared.headline_facts(result.profile, dial, result.null, pattern)
    facts["Points"] = f"{len(pattern.points):,}"
    report.facts(facts)
    searched = with_unit(unit, *result.searched, as_text=search_words.rounded)
    method = f"Distances of {searched} were searched, and the p-value allows for that."
    method += (
        " The direction was described by models of the Fry (1979) plot that were compared on "
        "blocks of ground left out in turn. Intervals are from the jackknife over those blocks."
    )
    method += _also_allowed_for(result, dial)
    shared.begin_report(job, report, result.rose, dial, method, _about_the_rose(result, unit))
    if result.findings:
        report.heading("Findings")
        report.table(_findings(result, dial))
    report.figure(
        "Left: the Fry plot, with every point's neighbours drawn round one centre. Clumps make a "
        "cloud there, spacing a hole, and rows stripes. "
        + "The orange outline is the fitted model. " * bool(result.findings)
        + "Right: the same by distance and direction.",
        partial(_draw_neighbours, result, diagrams, unit),
        4.2,
    )
    report.heading("What each statistic said")
    report.table(_readings(result, dial))
    report.paragraph(
        "Only the last column allows for having looked at them all, so report that one. A "
        "statistic that does not suit these points or distances is not used. Where points keep "
        "apart, the closest pairs lie across the stretch."
    )
    tested = result.ground.area if result.ground else pattern.area
    shared.add_maps(report, tested, pattern.points, result.null, unit)

    def draw_scores(figure: Any) -> None:
        axes = figure.subplots()
        plots.profile(axes, result.profile, 0, "score")
        figures.legend(axes)

    if not result.lines:  # whose own angles decided it
        label = result.strongest.statistic.label
        report.figure(f"The scores that decided the test: those of the {label}.", draw_scores, 3)


def _also_allowed_for(result: SearchResult, dial: Dial) -> str:
    words, ground = "", result.ground
    if ground and ground.form is Form.EDGE:
        words = (
            f" The {dial.side_in_words(ground.towards)} of the study area, {ground.amount:.0%} of "
            "it, held almost no points, and was cut off along a straight line before the test."
        )
    elif ground:
        words = " A log-linear slope of density was fitted, and the test allowed for it."
    if result.lines:
        words += (
            f" The points lay on long lines, which the null model lacks. So {result.lines.count} "
            "lines were traced by Hough's transform, and the p-value is from comparing their "
            "angles with angles drawn at random."
        )
    return words


def _about_the_rose(result: SearchResult, unit: str) -> str:
    found = result.strongest
    if found.form is Form.SPACING:
        words = "how far apart points keep in that direction, over the mean for all directions"
    else:
        pairs = f"pairs of points {search_words.distances(found, unit)} apart"
        pairs = "near neighbours" if found.evenly_spaced else pairs
        words = f"the number of {pairs} that lie that way, over what chance would give"
    orange = ". The lobe round each finding is orange" * bool(result.findings)
    dashed = np.isfinite(result.rose.envelope).any()
    ring = ". The dashed ring is as far as one petal strays by chance" * bool(dashed)
    return f"The rose. Each petal is {words}{orange}{ring}"


def _findings(result: SearchResult, dial: Dial) -> dict[str, list[Any]]:
    def interval(found: Finding) -> str:
        return "any" if found.half_width >= 80 else f"± {search_words.rounded(found.half_width)}°"

    findings = result.findings
    return {
        "form": [found.form.value for found in findings],
        "azimuth": [f"{a:.1f}°" for a in dial.bearings([f.direction for f in findings])["azimuth"]],
        f"{100 * (1 - result.profile.alpha):g}% interval": [*map(interval, findings)],
        "distances": [search_words.distances(found, dial.frame.unit) for found in findings],
        "stretch": [round(found.stretch, 2) for found in findings],
        "its lower limit": [round(found.stretch_interval[0], 2) for found in findings],
        "its upper limit": [round(found.stretch_interval[1], 2) for found in findings],
        "step": [found.step for found in findings],
        "p": [found.p_value for found in findings],
    }


def _readings(result: SearchResult, dial: Dial) -> dict[str, list[Any]]:
    readings = result.readings
    azimuths = dial.bearings([reading.direction for reading in readings])["azimuth"]
    return {
        "statistic": [reading.statistic.label for reading in readings],
        "looks for": [_ABOUT[reading.statistic][0] for reading in readings],
        "from": [_ABOUT[reading.statistic][1] for reading in readings],
        "highest at azimuth": [f"{round(azimuth) % 180}°" for azimuth in azimuths],
        "p alone": [reading.p_alone for reading in readings],
        "p in the search": [reading.p_value for reading in readings],
    }


def _draw_neighbours(result: SearchResult, diagrams: Diagrams, unit: str, figure: Any) -> None:
    fry, picture = figure.subplots(1, 2, gridspec_kw={"width_ratios": (1, 1.2)})
    figures.dots(fry, diagrams.fry, max(len(diagrams.fry) // 4, 1), GUIDE)
    for shape in result.fitted(diagrams.reach):
        fry.plot(*shape.T, color=SIGNIFICANT, linewidth=1.4, alpha=0.8, zorder=0.5)
    limits = -1.04 * diagrams.reach, 1.04 * diagrams.reach
    fry.set(xlim=limits, ylim=limits)
    figures.as_map(fry, "", unit)
    mesh = plots.by_scale(
        picture, diagrams.density, diagrams.distances, f"distance ({unit})", "RdBu_r"
    )
    mesh.set_clim(1 + np.array([-1, 1]) * np.clip(np.abs(diagrams.density - 1).max(), 0.3, 1))
    figure.colorbar(mesh, label="neighbours over their mean", extend="max")
