"""The layers and figures of the directional scalogram."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.accounts.published import as_t
from ....core.direction import ScalogramResult
from ....core.drawing import figures, plots
from ....core.drawing.palette import FAINT, GUIDE, ORDINARY
from ....core.quantities import with_unit
from ...framework.job import Job
from ...reporting.report import Report
from ...writing import layers, rasters
from ...writing.dial import Dial
from ...writing.styles import Colouring
from . import pages
from .presenter import Tool
from .shared import peak_columns, profile_columns

STATISTIC = (
    "A long, narrow Morlet wavelet was laid over the grid at every direction and wavelength. The "
    "statistic was the logarithm of its energy in each direction, averaged over the wavelengths."
)


def write(job: Job, result: ScalogramResult, dial: Dial) -> None:
    job.set_numbers(SCALE=result.profile.dominant.scale)
    layers.write(job, "PEAKS", peak_columns(result.peaks, dial))
    _write_rasters(job, result, dial)
    columns = profile_columns(as_t(result.profile), dial, "t")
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


def _write_rasters(job: Job, result: ScalogramResult, dial: Dial) -> None:
    unit, both = dial.unit, np.array([result.eta, result.zeta])
    axis, style = ("wavelength", unit), Colouring("Wavelet energy")
    rasters.write_polar(job, "SCALOGRAM", both, result.scales, axis, ["eta", "zeta"], dial, style)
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


def fill(job: Job, report: Report, result: ScalogramResult, dial: Dial) -> None:
    pages.add_gridded(report, result, result.peaks, dial)
    scales = with_unit(dial.unit, *result.scales[[0, -1]])
    examined = f"Wavelengths of {scales} were examined."
    pages.describe_method(job, report, dial, result.null, STATISTIC, examined, pages.GLOBAL_TEST)

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        plots.profile(axes, as_t(result.profile), 0, "T(θ)", dial)
        if result.null:
            x, order = plots.by_azimuth(dial, result.profile.directions)
            band = result.band[:, order]
            axes.fill_between(x, *band, color=FAINT, alpha=0.2, lw=0, label="±3σ band")
        figures.legend(axes)

    caption = (
        "The mean over scales of the log energy. The paper's band judges each direction alone; "
        "the verdict comes from the dashed limit, which allows for looking in all of them."
    )
    report.figure("mean log energy", caption, draw)
    caption = "The energy by azimuth, with a line for each wavelength."
    report.figure("energy by wavelength", caption, partial(_draw_scales, result, dial))
    if result.null:
        caption = (
            "The paper's p-value for each direction alone. With no direction at all, some of the "
            "180 still fall below the line, so the verdict does not come from these."
        )
        report.figure("pointwise p-values", caption, partial(_draw_pointwise, result, dial), 3)


def _draw_scales(result: ScalogramResult, dial: Dial, figure: Any) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm

    axes, scales, unit = figure.subplots(), result.scales, dial.unit
    x, order = plots.by_azimuth(dial, result.profile.directions)
    colours = ScalarMappable(LogNorm(0.99 * scales[0], 1.01 * scales[-1]), "viridis")
    for scale, eta in zip(scales, result.eta):
        axes.plot(x, eta[order], color=colours.to_rgba(scale), linewidth=1)
    axes.set_ylabel("energy η")
    plots.azimuth_axis(axes)
    figures.log_axis(figure.colorbar(colours, ax=axes, label=f"wavelength ({unit})").ax.yaxis)


def _draw_pointwise(result: ScalogramResult, dial: Dial, figure: Any) -> None:
    axes, alpha = figure.subplots(), result.profile.alpha
    x, order = plots.by_azimuth(dial, result.profile.directions)
    axes.plot(x, result.pointwise_p[order], color=ORDINARY, label="data")
    axes.axhline(alpha, color=GUIDE, linestyle=":", linewidth=1, label=f"p = {alpha:g}")
    axes.set(ylim=(0, 1.02), ylabel="p-value of T(θ)")
    plots.azimuth_axis(axes)
    figures.legend(axes)


TOOL = Tool(write, fill, (STATISTIC, pages.GLOBAL_TEST))
