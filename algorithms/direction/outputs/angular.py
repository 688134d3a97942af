"""The layers and report of the angular wavelet analysis."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.accounts.published import distances, effect_of
from ....core.direction import AngularResult, small_roses
from ....core.drawing import figures, plots
from ....core.drawing.palette import FAINT
from ....core.errors import counted
from ....core.quantities import with_unit
from ...framework.job import Job
from ...reading.sites import input_records, other_records
from ...reporting.report import Report
from ...writing import layers, rasters, styles
from ...writing.dial import Dial
from ...writing.layers import Carried, Columns
from . import pages
from .presenter import Tool
from .shared import for_reading, peak_columns, profile_columns

STATISTIC = (
    "Round each focus, which is a point that the others are seen from, neighbours were counted in "
    "narrow sectors and divided by the ground in each sector. A wavelet was slid round the "
    "sectors, and the statistic was its variance in each direction, averaged over scales and foci."
)


def write(job: Job, result: AngularResult, dial: Dial) -> None:
    low, high = result.interval
    job.set_numbers(N_FOCI=len(result.foci), EFFECT_SIZE=result.effect_size)
    job.set_numbers(DIRECTION_LOW=low, DIRECTION_HIGH=high)
    _write_foci(job, result, dial)
    _write_scalogram(job, result, dial)
    _write_tables(job, result, dial)


def _write_tables(job: Job, result: AngularResult, dial: Dial) -> None:
    profile = result.profile
    rings = np.indices(profile.value.shape)[0].ravel()
    columns = {**profile_columns(profile, dial, "variance"), **_classes(result, rings)}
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


def _write_scalogram(job: Job, result: AngularResult, dial: Dial) -> None:
    if not job.wants("SCALOGRAM"):
        return
    labels = [f"W² over random{distances(result, ring, dial)}" for ring in range(len(result.power))]
    axis, style = ("angular scale", "degrees"), styles.Colouring("Wavelet power (1 is random)")
    power = result.relative_power
    rasters.write_polar(job, "SCALOGRAM", power, result.scales, axis, labels, dial, style)


def _write_foci(job: Job, result: AngularResult, dial: Dial) -> None:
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
    second = job.given("FOCUS_POINTS")
    records = other_records(job, "FOCUS_POINTS") if second else input_records(job)
    carried = Carried(records.fields, records.attributes(result.focus_rows[focus]))
    strong = float(np.quantile(np.nan_to_num(local.strength), 0.9)) or 1.0
    style = styles.ticks(dial, strong, alpha)
    shown = styles.shown_at(places, columns["q_value"] <= alpha, dial)
    ticks = layers.points(places, frame)
    layers.write(job, "FOCI", {**columns, "shown_at": shown}, ticks, style, carried)
    if job.wants("LOCAL_ROSES"):
        room = 0.7 * result.focus_region.size / np.sqrt(len(result.foci))
        size = min(max(room, dial.radius / 200), dial.radius / 8)
        outlines = small_roses(places, local.roses[focus, rings], size)
        geometry = layers.polygons(outlines[:, None], frame)
        layers.write(job, "LOCAL_ROSES", columns, geometry, styles.local_roses(alpha), carried)


def fill(job: Job, report: Report, result: AngularResult, dial: Dial) -> None:
    profile, unit = result.profile, dial.frame.unit
    low, high = result.sectors.limits[[0, -1]]
    reach = f"beyond {with_unit(unit, low)}" if low else "at all distances"
    if np.isfinite(high):
        reach = f"from {with_unit(unit, low, high)}"
    method = (
        f"Neighbours {reach} were counted in sectors of {result.sectors.width:g}° round "
        f"{counted(len(result.foci), 'focus', 'foci')}, in "
        f"{counted(result.sectors.classes, 'distance class', 'distance classes')}."
    )
    pages.describe_method(job, report, dial, result.null, STATISTIC, method, pages.GLOBAL_TEST)
    facts = {**effect_of(result, dial), **pages.points(result), "Foci": f"{len(result.foci):,}"}
    if result.local and result.null:
        found = (result.local.q_value <= profile.alpha).any(axis=1).sum()
        facts["Foci with a direction of their own"] = f"{found:,} (q ≤ {profile.alpha:g})"
    pages.add_details(report, pages.headline_facts(result, dial), facts)
    if profile.peaks:
        report.heading("Significant directions")
        report.table(for_reading(_peaks(result, dial)))
    pages.add_maps(report, result, dial)
    for ring in range(len(profile.value)):
        caption = f"Wavelet variance by azimuth{distances(result, ring, dial)}."
        if result.null:
            caption += (
                " The verdict comes from the dashed limit, which allows for the area's shape. The "
                "thin lines are Rosenberg's: the mean and the largest value of all replicates, "
                "which may be off the top."
            )
        if result.as_tested is not result.as_given:
            caption += " The points are as tested, with any rounding undone."
        report.figure("wavelet variance", caption, partial(_draw_profile, result, ring, dial))


def _draw_profile(result: AngularResult, ring: int, dial: Dial, figure: Any) -> None:
    axes = figure.subplots()
    plots.profile(axes, result.tested_profile, ring, "wavelet variance P(θ)", dial)
    highest = 1.5 * axes.get_ylim()[1]  # one wild replicate must not flatten the data
    if result.null_lines is not None:
        top, mean = result.null_lines[ring]
        axes.axhline(top, color=FAINT, linewidth=0.6, label="Rosenberg's lines")
        axes.axhline(mean, color=FAINT, linewidth=0.6)
    axes.set_ylim(0, min(axes.get_ylim()[1], highest))
    figures.legend(axes)


def _classes(result: AngularResult, rings: np.ndarray) -> Columns:
    limits = result.sectors.limits
    return {"class": rings + 1, "dist_min": limits[rings], "dist_max": limits[rings + 1]}


def _peaks(result: AngularResult, dial: Dial) -> Columns:
    peaks = result.profile.peaks
    rings = np.array([peak.distance_class for peak in peaks], int)
    return peak_columns(peaks, dial, _classes(result, rings))


TOOL = Tool(write, fill, (STATISTIC, pages.GLOBAL_TEST))
