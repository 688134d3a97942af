"""The report of Find direction."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .....core.describe.findings import Statistic
from .....core.direction import Finding, Form, SearchResult
from ....framework import about
from ....framework.job import Job
from ....reporting import figures, main_figure
from ....reporting.main_figure import Panel
from ....reporting.quantities import confidence, length, listed, p_is, rounded
from ....reporting.report import Report
from ....writing.dial import Dial
from ....writing.palette import SIGNIFICANT
from .. import pages, plots, roses, shared
from . import words
from .layers import Diagrams, rose_of

SEARCH = (
    "Several statistics were computed for every direction and distance. Each was standardised "
    "among the data and the replicates, and the largest was ranked, which gives one p-value that "
    "allows for the whole search."
)
# What each looks for, its source if it is not ours, and what it is.
_ABOUT = {
    Statistic.BANDS: (
        "stretched clumps or chains",
        "",
        "the mean axis of the pairs of points in each band of distance, corrected for the shape of "
        "the study area and divided by its scatter among blocks of ground",
    ),
    Statistic.CROSS: (
        "two sets of chains or lines",
        "",
        "a statistic for two crossing sets: the fourth circular harmonic of the directions to each "
        "point's nearest neighbours, standardised by its scatter among blocks of ground",
    ),
    Statistic.HOLE: (
        "stretched spacing",
        "",
        "the likelihood ratio of the emptiest ellipse round the middle of the Fry plot",
    ),
    Statistic.MEAN_ENERGY: (
        "long lines or bands",
        about.MATEU_NICOLIS,
        "the log energy of a directional Morlet wavelet, averaged over scales",
    ),
    Statistic.PEAK_ENERGY: (
        "rows of one spacing",
        about.MATEU_NICOLIS,
        "the energy of a directional Morlet wavelet at its strongest scale, over that of the "
        "directions beside it",
    ),
    Statistic.ANGULAR: (
        "thin lines",
        about.ROSENBERG,
        "the wavelet variance of the counts of points in narrow sectors round each point",
    ),
    Statistic.PERIODOGRAM: (
        "planted rows",
        about.RENSHAW_FORD,
        "the highest peak of the two-dimensional periodogram of the points, over its background",
    ),
}


def fill(job: Job, report: Report, result: SearchResult, diagrams: Diagrams, dial: Dial) -> None:
    unit, pattern = dial.frame.unit, result.pattern
    statements = shared.qualified(job, " ".join(words.statements(result, dial, exact=True)))
    report.results(pages.sample(job, pattern, unit), statements)
    _describe_method(job, report, result, dial)
    _add_main_figure(job, report, result, diagrams, dial)
    report.heading("Details")
    facts = pages.headline_facts(result.profile, dial, result.null, pattern)
    report.facts({**facts, "Points": f"{len(pattern.points):,}"})
    if result.findings:
        report.heading("Findings")
        report.table(_findings(result, dial))
    report.figure(
        "neighbours by distance",
        "Neighbours by distance and azimuth. Red is where a point has more neighbours than in the "
        "average direction at that distance, and blue where it has fewer.",
        partial(_draw_density, diagrams, dial),
    )
    report.heading("What each statistic said")
    report.table(_readings(result, dial))
    report.paragraph(
        "Only the last column allows for having looked at them all, so report that one. A "
        "statistic that does not suit these points or distances is not used. Where points keep "
        "apart, the closest pairs lie across the stretch."
    )
    tested = result.ground.area if result.ground else pattern.area
    pages.add_maps(report, tested, pattern.points, result.null, unit)


def _describe_method(job: Job, report: Report, result: SearchResult, dial: Dial) -> None:
    _, source, what = _ABOUT[result.strongest.statistic]
    cited = f" ({about.in_text(source)})" if source else ""
    sought = (_ABOUT[reading.statistic][0] for reading in result.readings)
    details = [
        SEARCH,
        f"They looked {listed([f'for {each}' for each in dict.fromkeys(sought)])}.",
        f"The distances ran from {length(dial.frame.unit, *result.searched)}.",
        f"The {'result' if result.findings else 'highest score'} came from {what}{cited}.",
    ]
    if result.form is Form.PLANTED:
        details.append(
            "The rows were fitted as waves of density, and their direction's interval is from the "
            "jackknife over blocks of ground."
        )
    elif result.findings:
        details.append(
            "The direction was described by fitting ellipses and ridges to the offsets between "
            "points (the Fry plot; Fry 1979), and keeping the model that best predicted blocks of "
            "ground that were left out in turn. Intervals are from the jackknife over those blocks."
        )
    pages.describe_method(job, report, dial, result.null, *details, *_allowed_for(result, dial))
    report.citation = " ".join(filter(None, (source, about.FRY)))


def _allowed_for(result: SearchResult, dial: Dial) -> list[str]:
    sentences, ground = [], result.ground
    if ground and ground.form is Form.EDGE:
        sentences.append(
            f"The {dial.side_in_words(ground.towards)} of the study area, {ground.amount:.0%} of "
            "it, held almost no points, and was cut off along a straight line before the test."
        )
    elif ground:
        sentences.append("A log-linear slope of density was fitted, and the test allowed for it.")
    if result.lines:
        sentences.append(
            f"The points lay on long lines, which the null model lacks. So {result.lines.count} "
            "lines were traced by Hough's transform, and the p-value is from comparing their "
            "angles with angles drawn at random."
        )
    return sentences


def _add_main_figure(
    job: Job, report: Report, result: SearchResult, diagrams: Diagrams, dial: Dial
) -> None:
    found = roses.is_found(job, result.profile)
    axes = [each.direction for each in result.findings if each.model == 0 and found]
    fry = (
        "The Fry plot: the neighbours of every point, drawn round one centre. Clumps make a cloud "
        "there, even spacing makes a hole, and rows make stripes."
        + " The fitted model is in orange."
        * found
    )
    panels = [
        pages.rose_panel(job, rose_of(job, result, dial), _about_the_rose(result, dial, found)),
        Panel(fry, partial(_draw_fry, result, diagrams, dial, found)),
    ]
    # Scattered lines are judged by their own angles, and a grid has peaks along every diagonal.
    if not (result.lines or (result.form is Form.PLANTED and len(axes) > 1)):
        test = f"The score of the strongest statistic ({result.strongest.statistic.label})."
        if result.null:
            test += (
                " A direction is significant where it passes the dashed limit, which allows for "
                f"the whole search ({p_is(result.profile.p_value)})."
            )
        panels.append(Panel(test, partial(_draw_scores, result, dial)))
    ground = pages.map_panel(job, result.pattern, dial, axes)
    main_figure.add(report, "Direction in the pattern of points.", dial, ground, panels)


def _about_the_rose(result: SearchResult, dial: Dial, found: bool) -> str:
    best = result.strongest
    if best.form is Form.SPACING:
        what = "how far apart points keep in that direction, as a multiple of the mean"
    else:
        pairs = f"pairs of points {length(dial.frame.unit, *best.distances)} apart"
        pairs = "near neighbours" if best.evenly_spaced else pairs
        what = f"the number of {pairs} that lie that way, as a multiple of what chance would give"
    dashed = bool(np.isfinite(result.rose.envelope).any())
    return (
        f"The rose. Each petal is {what}."
        + " The lobes round the directions found are orange." * found
        + " The dashed ring is as far as a petal may reach by chance." * dashed
    )


def _findings(result: SearchResult, dial: Dial) -> dict[str, list[Any]]:
    def interval(found: Finding) -> str:
        return "any" if found.half_width >= 80 else f"± {rounded(found.half_width)}°"

    findings, unit = result.findings, dial.frame.unit
    columns: dict[str, list[Any]] = {
        "form": [found.form.value for found in findings],
        "azimuth": [dial.degrees(found.direction, 1) for found in findings],
        f"{confidence(result.profile.alpha)} interval": [*map(interval, findings)],
        "distances": [length(unit, *found.distances) for found in findings],
        "stretch": [round(found.stretch, 2) for found in findings],
        "its lower limit": [round(found.stretch_interval[0], 2) for found in findings],
        "its upper limit": [round(found.stretch_interval[1], 2) for found in findings],
        f"step ({unit})": [found.step for found in findings],
        "p": [found.p_value for found in findings],
    }
    return {name: values for name, values in columns.items() if any(v == v for v in values)}


def _readings(result: SearchResult, dial: Dial) -> dict[str, list[Any]]:
    readings = result.readings
    return {
        "statistic": [reading.statistic.label for reading in readings],
        "looks for": [_ABOUT[reading.statistic][0] for reading in readings],
        "from": [about.in_text(_ABOUT[each.statistic][1]) or "PointRose" for each in readings],
        "highest at azimuth": [dial.degrees(reading.direction) for reading in readings],
        "p alone": [reading.p_alone for reading in readings],
        "p in the search": [reading.p_value for reading in readings],
    }


def _draw_fry(result: SearchResult, diagrams: Diagrams, dial: Dial, found: bool, axes: Any) -> None:
    size = plots.offsets(axes, diagrams.fry, diagrams.reach, dial.frame.unit)
    for shape in result.fitted(diagrams.reach) if found else ():
        behind = {"zorder": 0.5} if result.form is Form.PLANTED else {}
        axes.plot(*shape.T / size, color=SIGNIFICANT, linewidth=0.9, **behind)


def _draw_scores(result: SearchResult, dial: Dial, axes: Any) -> None:
    blank = np.full(result.profile.null_mean.shape, np.nan)
    plots.profile(axes, replace(result.profile, null_mean=blank), 0, "score", dial)
    figures.legend(axes)


def _draw_density(diagrams: Diagrams, dial: Dial, figure: Any) -> None:
    density = diagrams.density
    mesh = plots.by_scale(
        figure.subplots(), density, diagrams.distances, "distance", "RdBu_r", dial
    )
    mesh.set_clim(1 + np.array([-1, 1]) * np.clip(np.abs(density - 1).max(), 0.3, 1))
    figure.colorbar(mesh, label="neighbours (1 is average)", extend="max")
