"""The report of Find direction."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.arrays import unit_vectors
from ....core.direction import Finding, SearchResult, Statistic
from ...framework.job import Job
from ...reporting import figures
from ...reporting.report import Report, with_unit
from ...writing.dial import Dial
from ...writing.palette import GUIDE, SIGNIFICANT
from . import plots, search_words, shared
from .search import Diagrams

_ABOUT = {
    Statistic.BANDS: ("stretched clumps, chains or spacing", "PointRose"),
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
    shared.begin_report(job, report, result.profile, dial, method)
    if result.findings:
        report.heading("Findings")
        report.table(_findings(result, dial))
    report.figure(
        "Left: the Fry plot, with every point's neighbours drawn round one centre. Clumps make a "
        "cloud there, spacing a hole, and rows stripes. Right: the same by distance and direction.",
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
    shared.add_maps(report, pattern.area, pattern.points, result.null, unit)

    def draw_scores(figure: Any) -> None:
        axes = figure.subplots()
        plots.profile(axes, result.profile, 0, "score")
        figures.legend(axes)

    caption = f"The scores that the rose shows: those of the {result.strongest.statistic.label}."
    report.figure(caption, draw_scores, 3)


def _findings(result: SearchResult, dial: Dial) -> dict[str, list[Any]]:
    def interval(found: Finding) -> str:
        return "any" if found.half_width >= 80 else f"± {search_words.rounded(found.half_width)}°"

    findings = result.findings
    return {
        "kind": [found.kind.value for found in findings],
        "azimuth": [f"{a:.1f}°" for a in dial.bearings([f.direction for f in findings])["azimuth"]],
        f"{100 * (1 - result.profile.alpha):g}% interval": [*map(interval, findings)],
        "distances": [search_words.distances(found, dial.frame.unit) for found in findings],
        "stretch": [round(found.stretch, 1) for found in findings],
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
    for found in result.findings[:3]:
        for side in (-1, 1):
            ends = np.outer((1.02, 1.2), side * diagrams.reach * unit_vectors(found.direction))
            fry.plot(*ends.T, color=SIGNIFICANT, linewidth=2.5)
    limits = -1.22 * diagrams.reach, 1.22 * diagrams.reach
    fry.set(xlim=limits, ylim=limits)
    figures.as_map(fry, "", unit)
    mesh = plots.by_scale(
        picture, diagrams.density, diagrams.distances, f"distance ({unit})", "RdBu_r"
    )
    mesh.set_clim(1 + np.array([-1, 1]) * np.clip(np.abs(diagrams.density - 1).max(), 0.3, 1))
    figure.colorbar(mesh, label="neighbours over their mean", extend="max")
