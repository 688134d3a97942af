"""The numbers, layers and report of Find direction."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.arrays import as_complex
from ....core.axes import axis_along
from ....core.direction import Finding, Form, SearchResult, Statistic
from ....core.drawing import plots
from ....core.drawing.view import Compass, round_numbers
from ....core.quantities import confidence, length, listed, rounded
from ...framework import about
from ...framework.job import Job
from ...reading.sites import input_records
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing import guides, layers, rasters, styles
from ...writing.dial import Dial
from ...writing.layers import Carried, Columns
from . import pages
from .presenter import MEASURES, Tool
from .shared import peak_columns, profile_columns

SEARCH = (
    "Scores were computed for every direction and distance, and each was judged against its own "
    "variation in the data.",
    OfTheTest(
        "The largest was ranked among those of the replicates, which gives one p-value that allows "
        "for the whole search."
    ),
)
# What each looks for, its source if it is not ours, and what it is.
_ABOUT = {
    Statistic.BANDS: (
        "stretched clumps, chains or spacing",
        "",
        "the mean axis of the pairs of points in each band of distance, corrected for the shape of "
        f"the study area and {pages.JUDGED}",
    ),
    Statistic.CROSS: (
        "two or three sets of chains or lines",
        "",
        "the fourth and sixth circular harmonics of the directions to each point's nearest "
        f"neighbours, {pages.JUDGED}",
    ),
    Statistic.MEAN_ENERGY: (
        "long lines or bands",
        about.MATEU_NICOLIS,
        "the energy of a directional Morlet wavelet, averaged over scales, relative to the "
        "greatest in any other direction",
    ),
    Statistic.PERIODOGRAM: (
        "planted rows",
        about.RENSHAW_FORD,
        "the highest peak of the two-dimensional periodogram of the points, over its background",
    ),
}


def write(job: Job, result: SearchResult, dial: Dial) -> None:
    found = result.strongest
    numbers = {"SCALE": found.scale, "STRETCH": found.stretch, "STEP": found.step}
    numbers["STRETCH_LOW"], numbers["STRETCH_HIGH"] = found.stretch_interval
    numbers["DIRECTION_LOW"], numbers["DIRECTION_HIGH"] = found.interval
    job.set_numbers(**numbers if result.findings else dict.fromkeys(numbers, np.nan))
    job.set_numbers(STRETCH_LIMIT=result.stretch_limit)
    job.results.update(KIND=result.kind, FORM=result.form.value)
    layers.write(job, "PROFILE", profile_columns(result.profile, dial, "score"))
    layers.write(job, "PEAKS", peak_columns(result.profile.peaks, dial))
    layers.write(job, "FINDINGS", _findings(job, result, dial))
    _write_foci(job, result, dial)
    if job.wants("SCALOGRAM", "SCALOGRAM_TABLE"):
        _write_scalogram(job, result, dial)
    if job.wants("FRY"):
        _write_fry(job, result, dial)


def _write_foci(job: Job, result: SearchResult, dial: Dial) -> None:
    if result.local is None:
        return
    pattern, order = result.pattern, np.argsort(result.pattern.rows)
    places, direction = pattern.points[order], result.local.direction[order]
    columns = {
        "direction": direction,
        "azimuth": dial.frame.azimuth(direction, places),
        "strength": result.local.strength[order],
        "scale": np.full(len(order), result.strongest.scale),
        "found": np.full(len(order), bool(result.findings) and not job.overruled_at),
        "shown_at": styles.shown_at(places, np.isfinite(direction), dial),
    }
    style, records = styles.untested_ticks(dial), input_records(job)
    carried = Carried(records.fields, records.attributes(pattern.rows[order]))
    layers.write(job, "FOCI", columns, layers.points(places, dial.frame), style, carried)


def _write_scalogram(job: Job, result: SearchResult, dial: Dial) -> None:
    distances, density = _scalogram(job, result)
    labels, axis = ["neighbours over their mean at that distance"], ("distance", dial.unit)
    style = styles.Colouring("Neighbours (1 is average)", 1, share=0.99)
    rasters.write_polar(job, "SCALOGRAM", density[None], distances, axis, labels, dial, style)
    ring, degree = np.indices(density.shape).reshape(2, -1)
    columns = {"distance": distances[ring], **dial.bearings(degree), "relative": density.ravel()}
    layers.write(job, "SCALOGRAM_TABLE", columns)


def _write_fry(job: Job, result: SearchResult, dial: Dial) -> None:
    """It stands beside the study area, where it hides no data."""
    (fry, reach), place = job.wait_for(result.fry), dial.diagrams[1]
    dx, dy = fry.T
    angles = dial.bearings(axis_along(as_complex(fry)))
    columns = {"dx": dx, "dy": dy, "distance": np.hypot(dx, dy), **angles}
    points = layers.points(place.centre + fry * place.radius / reach, place.frame)
    layers.write(job, "FRY", columns, points, styles.dots("Neighbour", 0.4))
    rings = {mark / reach: guides.label(mark) for mark in round_numbers(0, reach)}
    captions = ["Fry plot", f"The rings mark the distance ({dial.unit})"]
    guides.polar(job, place, Compass.on(dial), rings, captions, backed=True)
    for shape in () if job.overruled_at else result.fitted(reach):
        outline = place.centre + shape * place.radius / reach
        job.guides.append(guides.Guide("fit", place.frame, outline))


def _findings(job: Job, result: SearchResult, dial: Dial) -> Columns:
    findings = result.findings
    numbers = [(*f.interval, f.scale, *f.distances, f.stretch, f.p_value) for f in findings]
    names = "dir_low", "dir_high", "scale", "dist_min", "dist_max", "stretch", "p_value"
    return {
        "rank": np.arange(1, len(findings) + 1),
        "kind": np.array([found.kind.value for found in findings], str),
        **dial.bearings([found.direction for found in findings]),
        **dict(zip(names, np.reshape(numbers, (-1, len(names))).T)),
        "signif": np.full(len(findings), not job.overruled_at),
        "statistic": np.array([found.statistic.label for found in findings], str),
        "form": np.array([found.form.value for found in findings], str),
        "str_low": np.array([found.stretch_interval[0] for found in findings], float),
        "str_high": np.array([found.stretch_interval[1] for found in findings], float),
        "step": np.array([found.step for found in findings], float),
    }


def fill(job: Job, report: Report, result: SearchResult, dial: Dial) -> None:
    _describe_method(job, report, result, dial)
    pages.add_details(report, pages.headline_facts(result, dial), pages.points(result))
    if result.findings:
        report.heading("Findings")
        report.table(_findings_table(result, dial))
    caption = (
        "Neighbours by distance and azimuth. Red is where a point has more neighbours than in the "
        "average direction at that distance, and blue where it has fewer."
    )
    draw = partial(_draw_density, *_scalogram(job, result), dial)
    report.figure("neighbours by distance", caption, draw)
    report.heading("What each statistic said")
    report.table(_readings(result, dial))
    report.paragraph(
        "Only the last column allows for having looked at them all, so report that one. A "
        "statistic that does not suit these points or distances is not used. Where points keep "
        "apart, the closest pairs lie across the stretch."
    )
    pages.add_maps(report, result, dial)


def _scalogram(job: Job, result: SearchResult) -> tuple[np.ndarray, np.ndarray]:
    """Worked out once, for the layers and the report."""
    key = "scalogram", job.group, job.area
    return job.remember(key, partial(job.compute, result.scalogram, until=94))


def _describe_method(job: Job, report: Report, result: SearchResult, dial: Dial) -> None:
    _, source, what = _ABOUT[result.strongest.statistic]
    cited = f" ({about.in_text(source)})" if source else ""
    sought = (_ABOUT[reading.statistic][0] for reading in result.readings)
    details = [
        *SEARCH,
        f"The scores looked {listed([f'for {each}' for each in dict.fromkeys(sought)])}.",
        f"The distances ran from {length(dial.unit, *result.searched)}.",
        f"The {'result' if result.findings else 'highest score'} came from {what}{cited}.",
    ]
    if result.form is Form.PLANTED:
        details.append(f"The rows were fitted as waves of density. {pages.INTERVALS}")
    elif result.findings:
        details.append(
            "The direction was described by fitting ellipses and ridges to the offsets between "
            "points (the Fry plot; Fry 1979), and keeping the model that best predicted blocks of "
            f"ground that were left out in turn. {pages.INTERVALS}"
        )
    details += pages.allowed_for(result.ground, dial)
    details += [pages.LIMIT] * bool(np.isfinite(result.stretch_limit))
    pages.describe_method(job, report, dial, result.null, *details)
    report.citation = " ".join(filter(None, (source, about.FRY)))


def _findings_table(result: SearchResult, dial: Dial) -> dict[str, list[Any]]:
    def interval(found: Finding) -> str:
        return "any" if found.half_width >= 80 else f"± {rounded(found.half_width)}°"

    findings, unit = result.findings, dial.unit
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


TOOL = Tool(write, fill, SEARCH, measures={**MEASURES, "str_limit": "STRETCH_LIMIT"})
