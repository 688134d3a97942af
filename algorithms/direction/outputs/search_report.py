"""The report of Find direction."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.direction import Finding, Form, SearchResult, Statistic
from ....core.drawing import plots
from ....core.quantities import confidence, length, listed, rounded
from ...framework import about
from ...framework.job import Job
from ...reporting.report import Report
from ...writing.dial import Dial
from . import pages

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


def fill(job: Job, report: Report, result: SearchResult, dial: Dial) -> None:
    pattern = result.pattern
    _describe_method(job, report, result, dial)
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
        partial(_draw_density, *scalogram_of(job, result), dial),
    )
    report.heading("What each statistic said")
    report.table(_readings(result, dial))
    report.paragraph(
        "Only the last column allows for having looked at them all, so report that one. A "
        "statistic that does not suit these points or distances is not used. Where points keep "
        "apart, the closest pairs lie across the stretch."
    )
    pages.add_maps(report, result, dial)


def scalogram_of(job: Job, result: SearchResult) -> tuple[np.ndarray, np.ndarray]:
    """Worked out once, for the layers and the report."""
    key = "scalogram", job.group, job.area
    return job.remember(key, partial(job.compute, result.scalogram, until=94))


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
    details += pages.allowed_for(result.ground, dial)
    if result.lines:
        details.append(
            f"The points lay on long lines, which the null model lacks. So {result.lines.count} "
            "lines were traced, and the p-value is from comparing their angles with those of lines "
            "that were dropped at random."
        )
    pages.describe_method(job, report, dial, result.null, *details)
    report.citation = " ".join(filter(None, (source, about.FRY)))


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


def _draw_density(distances: np.ndarray, density: np.ndarray, dial: Dial, figure: Any) -> None:
    mesh = plots.by_scale(figure.subplots(), density, distances, "distance", "RdBu_r", dial)
    mesh.set_clim(1 + np.array([-1, 1]) * np.clip(np.abs(density - 1).max(), 0.3, 1))
    figure.colorbar(mesh, label="neighbours (1 is average)", extend="max")
