"""The layers and figures of the directional scalogram."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....core.direction import Profile, ScalogramResult
from ...framework.job import Job
from ...reporting import figures
from ...reporting.report import Report, with_unit
from ...writing import layers, rasters
from ...writing.dial import Dial
from ...writing.palette import FAINT, GUIDE, ORDINARY
from ...writing.styles import Colouring
from . import gridded, plots, shared


def write_tables(job: Job, result: ScalogramResult, dial: Dial) -> None:
    columns = shared.profile_columns(_as_t(result.profile), dial, "t")
    columns.update(p_point=result.pointwise_p, lower=result.band[0], upper=result.band[1])
    layers.write(job, "PROFILE", columns)
    scale, direction = np.indices(result.eta.shape).reshape(2, -1)
    columns = {
        "scale": result.scales[scale],
        "direction": result.profile.directions[direction],
        "eta": result.eta.ravel(),
        "zeta": result.zeta.ravel(),
    }
    layers.write(job, "SCALOGRAM_TABLE", columns)


def write_rasters(job: Job, result: ScalogramResult, dial: Dial) -> None:
    unit, both = dial.frame.unit, np.array([result.eta, result.zeta])
    rasters.write_polar(
        job,
        "SCALOGRAM",
        both,
        result.scales,
        ("wavelength", unit),
        ["eta", "zeta"],
        dial,
        Colouring("Energy"),
    )
    if not job.wants("COEFFICIENTS"):
        return
    peaks = result.peaks or (result.profile.dominant,)
    bands = np.array([job.wait_for(result.coefficients, peak) for peak in peaks])
    labels = [
        f"direction {peak.direction:g}, wavelength {with_unit(unit, peak.scale)}"
        + ("" if peak.significant else ", not significant")
        for peak in peaks
    ]
    style = Colouring("Wavelet coefficient", 0, on_the_data=True)
    rasters.write(job, "COEFFICIENTS", bands, result.data.surface.grid, dial.frame, labels, style)


def fill_report(report: Report, result: ScalogramResult, dial: Dial) -> None:
    scales = with_unit(dial.frame.unit, *result.scales[[0, -1]])
    report.method(f"Wavelengths of {scales} were examined.")
    caption = "The directional scalogram: energy by direction and wavelength."
    gridded.add_picture(report, caption, result.eta, result.scales, "energy η", dial.frame.unit)

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        plots.profile(axes, _as_t(result.profile), 0, "T(θ)")
        if result.data.null:
            x = result.profile.directions
            axes.fill_between(x, *result.band, color=FAINT, alpha=0.2, lw=0, label="±3σ band")
        figures.legend(axes)

    report.figure(
        "The mean over scales of the log energy. The paper's band judges each direction alone; "
        "the verdict comes from the dashed limit, which allows for looking in all of them.",
        draw,
    )
    caption = "The energy by direction, a line for each wavelength."
    report.figure(caption, partial(_draw_scales, result, dial.frame.unit))
    if result.data.null:
        report.figure(
            "The paper's p-value for each direction alone. With no direction at all, some of the "
            "180 still fall below the line, so the verdict does not come from these.",
            partial(_draw_pointwise, result),
            3,
        )


def _draw_scales(result: ScalogramResult, unit: str, figure: Any) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm

    axes, scales = figure.subplots(), result.scales
    colours = ScalarMappable(LogNorm(0.99 * scales[0], 1.01 * scales[-1]), "viridis")
    for scale, eta in zip(scales, result.eta):
        axes.plot(result.profile.directions, eta, color=colours.to_rgba(scale), linewidth=1)
    axes.set_ylabel("energy η")
    plots.direction_axis(axes)
    figures.log_axis(figure.colorbar(colours, ax=axes, label=f"wavelength ({unit})").ax.yaxis)


def _draw_pointwise(result: ScalogramResult, figure: Any) -> None:
    axes, alpha = figure.subplots(), result.profile.alpha
    axes.plot(result.profile.directions, result.pointwise_p, color=ORDINARY, label="data")
    axes.axhline(alpha, color=GUIDE, linestyle=":", linewidth=1, label=f"p = {alpha:g}")
    axes.set(ylim=(0, 1.02), ylabel="p-value of T(θ)")
    plots.direction_axis(axes)
    figures.legend(axes)


def _as_t(profile: Profile) -> Profile:
    """The test is made on exp(T), which is positive as a rose needs; the paper shows T."""
    value, mean, envelope = np.log([profile.value, profile.null_mean, profile.envelope])
    return replace(profile, value=value, null_mean=mean, envelope=envelope)
