"""The layers and figures of the two-dimensional spectral analysis."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.area import Grid
from ....core.axes import across
from ....core.direction import Consistency, SpectrumResult, critical_percent, sub_rectangles
from ....core.drawing import figures, plots
from ....core.drawing.palette import FAINT, GUIDE, ORDINARY
from ....core.inference.envelope import variance_limits
from ....core.quantities import listed
from ...framework.job import Job
from ...reading.grids import GridInput
from ...reporting.report import Report
from ...writing import layers, rasters, styles
from ...writing.dial import Dial
from ...writing.layers import Columns
from ..running import prepared
from . import pages
from .presenter import Tool
from .shared import for_reading, peak_columns, profile_columns

STATISTIC = (
    "The variance of the grid was split among waves of every length and direction (the "
    "two-dimensional periodogram). The statistic was its mean in each interval of 10° (the "
    "Θ-spectrum)."
)


def settings(job: Job, given: GridInput) -> dict[str, Any]:
    """Of the spectrum, for the whole and for its parts."""
    censor = job.number("CENSOR") if job.given("CENSOR") else None
    return {"censor": censor, "r_envelope": job.wants("R_SPECTRUM", "REPORT")}


def write(job: Job, result: SpectrumResult, dial: Dial) -> str:
    job.set_numbers(SCALE=result.profile.dominant.scale)
    layers.write(job, "PEAKS", peak_columns(result.profile.peaks, dial))
    _write_tables(job, result, dial)
    _write_rasters(job, result, dial)
    if (check := _checked(job)) is None:
        return ""
    _write_rectangles(job, check, dial)
    return _agreement(check)


def _write_tables(job: Job, result: SpectrumResult, dial: Dial) -> None:
    entries, profile = result.entries, result.profile
    columns = {
        "theta": across(profile.directions),
        **profile_columns(profile, dial, "value"),
        "n": entries.sector_sizes,
        "chi2_limit": result.limit(entries.sector_sizes, profile.alpha),
    }
    order = np.argsort(columns["theta"])
    layers.write(job, "PROFILE", {name: values[order] for name, values in columns.items()})
    layers.write(job, "R_SPECTRUM", _r_columns(result))
    if job.wants("PERIODOGRAM_TABLE"):
        layers.write(job, "PERIODOGRAM_TABLE", _entry_columns(result, slice(None)))


def _write_rasters(job: Job, result: SpectrumResult, dial: Dial) -> None:
    if job.wants("PERIODOGRAM"):
        scales, picture = result.polar_periodogram()
        label = f"% of variance, censored at {result.censor:.3g}"
        axis, style = ("wavelength", dial.unit), styles.Colouring("% of variance")
        rasters.write_polar(job, "PERIODOGRAM", picture[None], scales, axis, [label], dial, style)
    if job.wants("AUTOCORRELATION"):
        values, grid = _short_lags(result, dial.centre)
        style = styles.Colouring("Correlation", 0, share=1 - 2 / values.size)
        rasters.write_lags(job, "AUTOCORRELATION", values, grid, "autocorrelation", dial, 1, style)


def fill(job: Job, report: Report, result: SpectrumResult, dial: Dial) -> None:
    pages.add_gridded(report, result, result.profile.peaks, dial)
    profile, unit, r = result.profile, dial.unit, _r_columns(result)
    pages.describe_method(job, report, dial, result.null, STATISTIC, pages.GLOBAL_TEST)

    def draw_theta(figure: Any) -> None:
        axes = figure.subplots()
        plots.profile(axes, profile, 0, "Θ-spectrum", dial)
        limit = result.limit(result.entries.sector_sizes, profile.alpha)
        x, order = plots.by_azimuth(dial, profile.directions)
        axes.plot(x, limit[order], color=FAINT, linewidth=0.6, label="χ² limit")
        figures.legend(axes)

    def draw_r(figure: Any) -> None:
        axes, x = figure.subplots(), r["wavelength"]
        axes.plot(x, r["value"], color=ORDINARY, label="data")
        axes.plot(x, r["chi2_limit"], ":", color=GUIDE, label="χ² limit")
        if result.r_envelope:
            band = r["lower"], r["upper"]
            axes.fill_between(x, *band, color=FAINT, alpha=0.25, lw=0, label="envelope")
        axes.set(xscale="log", xlabel=f"wavelength ({unit})", ylabel="R-spectrum")
        figures.log_axis(axes.xaxis)
        figures.legend(axes)

    def draw_lags(figure: Any) -> None:
        axes = figure.subplots()
        values, grid = _short_lags(result, np.zeros(2))
        picture = figures.signed_image(axes, np.where(values < 1 - 1e-9, values, np.nan), grid)
        axes.set(xlabel=f"eastward lag ({unit})", ylabel=f"northward lag ({unit})")
        figure.colorbar(picture, label="correlation")

    caption = (
        "Variance by the direction of the rows. The paper's χ² limit judges each interval alone "
        "and assumes no pattern at all; the verdict comes from the dashed limit."
    )
    report.figure("theta spectrum", caption, draw_theta)
    caption = (
        "Variance by wavelength. The envelope is global, from patterns with complete spatial "
        "randomness: above it is clustering or repetition, below it regular spacing."
    )
    report.figure("r spectrum", caption, draw_r)
    caption = (
        "The periodogram on the paper's axes, near the origin. An entry's place gives the cycles "
        "of its wave across the plot, so the rows run at right angles to the line from the origin "
        "to it."
    )
    report.figure("periodogram", caption, partial(_draw_entries, result), 4.2)
    caption = "The correlation between cells that lie so far apart."
    report.figure("autocorrelation", caption, draw_lags)
    report.heading("Largest entries of the periodogram")
    levels = [f"{critical_percent(result.residuals.size, a):.3g}%" for a in (0.05, 0.01, 0.001)]
    above = f"significant at 5%, 1% and 0.1% above {listed(levels)}"
    report.paragraph(f"An entry chosen beforehand is {above}.")
    largest = _entry_columns(result, np.argsort(-result.percent)[:5])
    largest["azimuth"] = dial.bearings(largest["direction"])["azimuth"].round(1)
    report.table({name: largest[name] for name in ("azimuth", "wavelength", "percent", "p", "q")})
    if check := _checked(job):
        _add_rectangles(report, check, dial)


def _draw_entries(result: SpectrumResult, figure: Any) -> None:
    table, (p, q) = result.on_axes()
    axes, extent = figure.subplots(), (q[0] - 0.5, q[-1] + 0.5, p[0] - 0.5, p[-1] + 0.5)
    picture = axes.imshow(table, "Purples", origin="lower", extent=extent, vmin=0)
    axes.set(xlabel="q (cycles eastward)", ylabel="p (cycles northward)")
    figure.colorbar(picture, label="% of variance", shrink=0.8)


def _r_columns(result: SpectrumResult) -> dict[str, np.ndarray]:
    sizes, envelope = result.entries.ring_sizes, result.r_envelope
    r = np.arange(1, len(sizes) + 1)
    lower, upper = variance_limits(envelope) if envelope else np.full((2, len(r)), np.nan)
    columns = {
        "r": r,
        "wavelength": result.entries.side / r,
        "value": result.r_spectrum,
        "n": sizes,
        "chi2_limit": result.limit(sizes, result.profile.alpha),
        "lower": lower,
        "upper": upper,
    }
    return {name: values[sizes > 0] for name, values in columns.items()}


def _entry_columns(result: SpectrumResult, rows: Any) -> dict[str, np.ndarray]:
    names = "p", "q", "theta", "direction", "wavelength"
    columns = {name: getattr(result.entries, name)[rows] for name in names}
    return {**columns, "percent": result.percent[rows], "censored": result.censored[rows]}


def _short_lags(result: SpectrumResult, centre: np.ndarray) -> tuple[np.ndarray, Grid]:
    """The autocorrelation to half the plot's sides, beyond which it rests on too few pairs."""
    grid = result.data.surface.grid
    rows, columns = (slice(n - 1 - n // 2, n + n // 2) for n in grid.shape)
    values = result.autocorrelation()[rows, columns]
    return values, grid.recentred(values.shape, centre)


def _checked(job: Job) -> Consistency | None:
    """The check on sub-rectangles, if asked for. It is made once, for the layer and the report."""
    if not (job.given("SUBDIVISIONS") or job.wants("SUB_RECTANGLES")):
        return None

    def check() -> Consistency:
        _, analysis = prepared(job, sub_rectangles, settings)
        along = job.integer("SUBDIVISIONS") or 2
        return job.compute(analysis, along=along, test=job.monte_carlo(), until=97)

    return job.remember(("rectangles", job.group, job.area), check)


def _write_rectangles(job: Job, check: Consistency, dial: Dial) -> None:
    if not len(check.bounds):
        return
    outlines = check.bounds[:, [(0, 1), (2, 1), (2, 3), (0, 3), (0, 1)]]
    half = 0.35 * (check.bounds[0, 2:] - check.bounds[0, :2]).min()
    shapes = layers.polygons(outlines[:, None], dial.frame)
    style = styles.rectangles(*dial.steps(half))
    layers.write(job, "SUB_RECTANGLES", _rectangle_columns(check, dial), shapes, style)


def _agreement(check: Consistency) -> str:
    count, found = len(check.profiles), int(check.significant.sum())
    if not np.isfinite(check.q_values).any():
        return "No sub-rectangle was tested."
    have = "has" if found < 2 else "have"
    of = f"Of {count} sub-rectangles, {found or 'none'} {have} a direction alone"
    if check.agree is None:
        return f"{of}, so they cannot be compared."
    if check.agree:
        return f"{of}, and they agree."
    return f"{of}, and they do not agree: one spectrum does not describe the whole plot."


def _add_rectangles(report: Report, check: Consistency, dial: Dial) -> None:
    report.heading("Sub-rectangles")
    numbers = np.arange(len(check.profiles)) + 1
    report.table({"rectangle": numbers, **for_reading(_rectangle_columns(check, dial))})
    report.paragraph(
        "They are in rows from the south-west. Each has fewer data than the whole, so one with no "
        "significant direction need not differ from the rest."
        + (f" {check.left_out} held too little to analyse." if check.left_out else "")
    )


def _rectangle_columns(check: Consistency, dial: Dial) -> Columns:
    return {
        **dial.bearings([profile.direction for profile in check.profiles]),
        "scale": np.array([profile.dominant.scale for profile in check.profiles], float),
        "p_value": np.array([profile.p_value for profile in check.profiles], float),
        "q_value": check.q_values,
        "signif": check.significant,
    }


TOOL = Tool(write, fill, (STATISTIC, pages.GLOBAL_TEST))
