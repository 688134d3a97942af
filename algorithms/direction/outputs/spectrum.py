"""The layers and figures of the two-dimensional spectral analysis."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.area import Grid
from ....core.axes import across
from ....core.direction import SpectrumResult, critical_percent
from ....core.drawing import figures, plots
from ....core.drawing.palette import FAINT, GUIDE, ORDINARY
from ....core.inference.envelope import variance_limits
from ...framework.job import Job
from ...reporting.report import Report
from ...writing import layers, rasters
from ...writing.dial import Dial
from ...writing.styles import Colouring
from . import gridded, pages, rectangles
from .presenter import Tool
from .shared import profile_columns

STATISTIC = (
    "The variance of the grid was split among waves of every length and direction (the "
    "two-dimensional periodogram). The statistic was its mean in each interval of 10° (the "
    "Θ-spectrum)."
)


def write(job: Job, result: SpectrumResult, dial: Dial) -> str:
    gridded.write(job, result, result.profile.peaks, dial)
    _write_tables(job, result, dial)
    _write_rasters(job, result, dial)
    if (check := rectangles.checked(job)) is None:
        return ""
    rectangles.write(job, check, dial)
    return rectangles.verdict(check)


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
        wavelengths, picture = result.polar_periodogram()
        label = f"% of variance, censored at {result.censor:.3g}"
        axis = "wavelength", dial.frame.unit
        rasters.write_polar(
            job,
            "PERIODOGRAM",
            picture[None],
            wavelengths,
            axis,
            [label],
            dial,
            Colouring("% of variance"),
        )
    if job.wants("AUTOCORRELATION"):
        values, grid = _short_lags(result, dial.centre)
        style = Colouring("Correlation", 0, share=1 - 2 / values.size)
        rasters.write_lags(job, "AUTOCORRELATION", values, grid, "autocorrelation", dial, 1, style)


def fill(job: Job, report: Report, result: SpectrumResult, dial: Dial) -> None:
    gridded.fill(report, result, result.profile.peaks, dial)
    profile, unit, r = result.profile, dial.frame.unit, _r_columns(result)
    pages.describe_method(job, report, dial, result.data.null, STATISTIC, pages.GLOBAL_TEST)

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

    report.figure(
        "theta spectrum",
        "Variance by the direction of the rows. The paper's χ² limit judges each interval alone "
        "and assumes no pattern at all; the verdict comes from the dashed limit.",
        draw_theta,
    )
    report.figure(
        "r spectrum",
        "Variance by wavelength. The envelope is global, from patterns with complete spatial "
        "randomness: above it is clustering or repetition, below it regular spacing.",
        draw_r,
    )
    report.figure(
        "periodogram",
        "The periodogram on the paper's axes, near the origin. An entry's place gives the cycles "
        "of its wave across the plot, so the rows run at right angles to the line from the origin "
        "to it.",
        partial(_draw_entries, result),
        4.2,
    )
    report.figure(
        "autocorrelation", "The correlation between cells that lie so far apart.", draw_lags
    )
    report.heading("Largest entries of the periodogram")
    levels = (f"{critical_percent(result.residuals.size, a):.3g}%" for a in (0.05, 0.01, 0.001))
    report.paragraph(
        "An entry chosen beforehand is significant at 5%, 1% and 0.1% above {}, {} and {}.".format(
            *levels
        )
    )
    largest = _entry_columns(result, np.argsort(-result.percent)[:5])
    azimuths = dial.bearings(largest["direction"])["azimuth"].round(1)
    report.table(
        {"azimuth": azimuths, **{k: largest[k] for k in ("wavelength", "percent", "p", "q")}}
    )
    if check := rectangles.checked(job):
        rectangles.add_table(report, check, dial)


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


TOOL = Tool(write, fill, STATISTIC)
