"""The layers and report of the angular wavelet analysis."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .....core.area import StudyArea
from .....core.direction import AngularResult, small_roses
from .....core.errors import counted
from ....framework.job import Job
from ....reading.features import Records
from ....reporting import figures, main_figure
from ....reporting.main_figure import Panel
from ....reporting.quantities import confidence, number, with_unit
from ....reporting.report import Report
from ....writing import layers, rasters, styles
from ....writing.dial import Dial
from ....writing.layers import Carried, Columns
from ....writing.palette import FAINT, GUIDE, ORDINARY
from .. import pages, plots, shared
from ..groups import Estimate, error_of
from ..roses import Rose
from . import words

STATISTIC = (
    "Round each focus, which is a point that the others are seen from, neighbours were counted in "
    "narrow sectors and divided by the ground in each sector. A wavelet was slid round the "
    "sectors, and the statistic was its variance in each direction, averaged over scales and foci."
)


def rose_of(job: Job, result: AngularResult, dial: Dial) -> Rose:
    limits = result.sectors.limits
    names = [f"{number(low)}–{number(high)}" for low, high in zip(limits, limits[1:])]
    return replace(Rose.of_axes(job, result.profile, dial), classes=names)


def estimates(result: AngularResult, dial: Dial) -> list[Estimate]:
    """Only the dominant direction has an interval, so it lends its error to the others."""
    error = error_of(np.nan_to_num(np.ptp(result.interval) / 2, nan=90), result.profile.alpha)
    return [(dial.azimuth(peak.direction), error) for peak in result.profile.peaks[:3]]


def write_tables(job: Job, result: AngularResult, dial: Dial) -> None:
    profile = result.profile
    rings = np.indices(profile.value.shape)[0].ravel()
    columns = {**shared.profile_columns(profile, dial, "variance"), **_classes(result, rings)}
    layers.write(job, "PROFILE", columns)
    layers.write(job, "PEAKS", _peaks(result, dial))

    if job.wants("SCALOGRAM_TABLE"):
        rings, scales, sectors = np.indices(result.power.shape).reshape(3, -1)
        columns = {
            "scale": result.scales[scales],
            "direction": profile.directions[sectors],
            "w": result.coefficients.ravel(),
            "variance": result.power.ravel(),
            "relative": result.relative_power.ravel(),
        }
        layers.write(job, "SCALOGRAM_TABLE", {**columns, **_classes(result, rings)})

    if job.wants("SCALE_VARIANCE"):
        rings, scales = np.indices(result.scale_variance.shape).reshape(2, -1)
        columns = {"scale": result.scales[scales], "variance": result.scale_variance.ravel()}
        layers.write(job, "SCALE_VARIANCE", {**columns, **_classes(result, rings)})


def write_scalogram(job: Job, result: AngularResult, dial: Dial) -> None:
    if not job.wants("SCALOGRAM"):
        return
    labels = [f"W² over random{distances(result, ring, dial)}" for ring in range(len(result.power))]
    rasters.write_polar(
        job,
        "SCALOGRAM",
        result.relative_power,
        result.scales,
        ("angular scale", "degrees"),
        labels,
        dial,
        styles.Colouring("Wavelet power (1 is random)"),
    )


def write_foci(job: Job, result: AngularResult, records: Records, dial: Dial) -> None:
    """FOCI and LOCAL_ROSES: a row for each focus in each distance class."""
    local, frame, alpha = result.local, dial.frame, result.profile.alpha
    if local is None:
        return
    order = np.argsort(result.focus_rows)
    focus, rings = np.indices(local.direction.shape).reshape(2, -1)
    focus = order[focus]
    places = result.foci[focus]
    columns = {
        "direction": local.direction[focus, rings],
        "azimuth": frame.azimuth(local.direction[focus, rings], places),
        "strength": local.strength[focus, rings],
        "p_value": local.p_value[focus, rings],
        "q_value": local.q_value[focus, rings],
        "class": rings + 1,
    }
    carried = Carried(records.fields, records.attributes(result.focus_rows[focus]))
    strong = float(np.quantile(np.nan_to_num(local.strength), 0.9)) or 1.0
    style = styles.ticks(dial, strong, alpha)
    shown = styles.shown_at(places, columns["q_value"] <= alpha, dial)
    layers.write(
        job, "FOCI", {**columns, "shown_at": shown}, layers.points(places, frame), style, carried
    )
    if job.wants("LOCAL_ROSES"):
        size = _rose_size(result.focus_region, len(result.foci), dial)
        outlines = small_roses(places, local.roses[focus, rings], size)
        geometry = layers.polygons(outlines[:, None], frame)
        layers.write(job, "LOCAL_ROSES", columns, geometry, styles.local_roses(alpha), carried)


def distances(result: AngularResult, ring: int, dial: Dial) -> str:
    """A distance class, as the end of a sentence; empty if all distances count."""
    low, high = result.sectors.limits[ring : ring + 2]
    if np.isfinite(high):
        return f" among points {with_unit(dial.frame.unit, low, high)} apart"
    return f" among points over {with_unit(dial.frame.unit, low)} apart" if low else ""


def fill_report(job: Job, report: Report, result: AngularResult, dial: Dial) -> None:
    profile, unit = result.profile, dial.frame.unit
    where = distances(result, profile.dominant.distance_class, dial)
    facts, sentences = _effect(result, dial)
    finding = shared.qualified(job, words.finding(profile, dial, result.null, where))
    report.results(pages.sample(job, result.pattern, unit), finding, *sentences)
    low, high = result.sectors.limits[[0, -1]]
    reach = f"beyond {with_unit(unit, low)}" if low else "at all distances"
    if np.isfinite(high):
        reach = f"from {with_unit(unit, low, high)}"
    method = (
        f"Neighbours {reach} were counted in sectors of {result.sectors.width:g}° round "
        f"{counted(len(result.foci), 'focus', 'foci')}, in "
        f"{counted(result.sectors.classes, 'distance class', 'distance classes')}."
    )
    pages.describe_method(job, report, dial, result.null, STATISTIC, method, words.GLOBAL_TEST)
    axes, statistic = words.found_axes(job, profile), f"the wavelet variance{where}"
    ground = "The points. Those that served as foci are blue, inside the dotted line."
    main_figure.add(
        report,
        "Angular wavelet analysis of the pattern of points.",
        dial,
        Panel(ground + pages.about_arrows(axes), partial(_draw_map, job, result, dial, axes)),
        [
            words.rose_panel(job, profile, dial, statistic),
            words.test_panel(result.tested_profile, dial, statistic, "wavelet variance"),
        ],
    )
    report.heading("Details")
    report.facts({**pages.headline_facts(profile, dial, result.null, result.pattern), **facts})
    if profile.peaks:
        report.heading("Significant directions")
        report.table(words.for_reading(_peaks(result, dial)))
    pages.add_maps(report, result.pattern.area, result.pattern.points, result.null, unit)
    _add_profiles(report, result, dial)


def _effect(result: AngularResult, dial: Dial) -> tuple[dict[str, str], list[str]]:
    """The interval, effect and foci: as facts for a table, and as sentences."""
    alpha, facts, sentences = result.profile.alpha, {}, []
    if result.profile.significant and np.isfinite(result.interval[0]):
        high, low = (dial.degrees(end, 1) for end in result.interval)
        limits = "any azimuth" if np.ptp(result.interval) > 160 else f"azimuth {low} to {high}"
        facts[f"{confidence(alpha)} interval"] = limits
        sentences.append(f"The {confidence(alpha)} interval is {limits}.")
    if result.profile.significant:
        effect = f"{abs(result.effect_size):.0%} {'more' if result.effect_size > 0 else 'fewer'}"
        effect += " neighbours within 5° of that direction than in the average direction"
        facts["Effect size"] = effect
        sentences.append(f"There were {effect}.")
    facts.update(Points=f"{len(result.pattern.points):,}", Foci=f"{len(result.foci):,}")
    if result.local and result.null:
        found = (result.local.q_value <= alpha).any(axis=1).sum()
        facts["Foci with a direction of their own"] = f"{found:,} (q ≤ {alpha:g})"
    return facts, sentences


def _draw_map(job: Job, result: AngularResult, dial: Dial, found: list[float], axes: Any) -> None:
    pages.draw_site(job, axes, result.pattern)
    figures.dots(axes, result.foci, len(result.pattern.points), ORDINARY, 0.7)
    figures.outline(axes, result.focus_region, linestyle=":", color=GUIDE, linewidth=0.6)
    pages.draw_axes(axes, dial, found)


def _add_profiles(report: Report, result: AngularResult, dial: Dial) -> None:
    for ring in range(len(result.profile.value)):

        def draw(figure: Any, ring: int = ring) -> None:
            axes = figure.subplots()
            plots.profile(axes, result.tested_profile, ring, "wavelet variance P(θ)", dial)
            highest = 1.5 * axes.get_ylim()[1]  # one wild replicate must not flatten the data
            if result.null_lines is not None:
                top, mean = result.null_lines[ring]
                axes.axhline(top, color=FAINT, linewidth=0.6, label="Rosenberg's lines")
                axes.axhline(mean, color=FAINT, linewidth=0.6)
            axes.set_ylim(0, min(axes.get_ylim()[1], highest))
            figures.legend(axes)

        caption = f"Wavelet variance by azimuth{distances(result, ring, dial)}."
        if result.null:
            caption += (
                " The verdict comes from the dashed limit, which allows for the area's shape. The "
                "thin lines are Rosenberg's: the mean and the largest value of all replicates, "
                "which may be off the top."
            )
        if result.as_tested is not result.as_given:
            caption += " The points are as tested, with any rounding undone."
        report.figure("wavelet variance", caption, draw)


def _classes(result: AngularResult, rings: np.ndarray) -> Columns:
    limits = result.sectors.limits
    return {"class": rings + 1, "dist_min": limits[rings], "dist_max": limits[rings + 1]}


def _peaks(result: AngularResult, dial: Dial) -> Columns:
    peaks = result.profile.peaks
    rings = np.array([peak.distance_class for peak in peaks], int)
    return {**shared.peak_columns(peaks, dial), **_classes(result, rings)}


def _rose_size(region: StudyArea, count: int, dial: Dial) -> float:
    """The radius that suits the roses of so many foci."""
    return min(max(0.7 * region.size / np.sqrt(count), dial.radius / 200), dial.radius / 8)
