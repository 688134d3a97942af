"""The table, wording, maps and plots of the scalewise variance."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.drawing import figures
from ....core.drawing.palette import FAINT, GUIDE, SERIES
from ....core.errors import plainly, require
from ....core.quantities import with_unit
from ....core.scale import VarianceResult
from ....core.scale.curve_fit import Landscape
from ...framework.job import Job
from ...reading.frame import Frame
from ...reporting.report import Report
from ...writing import rasters
from ...writing.styles import Colouring

BAND = {"color": FAINT, "alpha": 0.25, "lw": 0}

_MAX_PANELS = 12
_CAUSES = {"trend": "on a gradient of density", "confined": "confined to part of the study area"}


def columns(result: VarianceResult) -> dict[str, np.ndarray]:
    """A row for each group and scale."""
    curves, each = result.curves, len(result.scales)
    return {
        "group": np.repeat([curve.group for curve in curves], each),
        "scale": np.tile(result.scales, len(curves)),
        "variance": np.concatenate([curve.variance for curve in curves]),
        "lower": np.tile(result.lower, len(curves)),
        "upper": np.tile(result.upper, len(curves)),
        "dof": np.tile(result.filters.freedom, len(curves)),
        "n": np.repeat([curve.count for curve in curves], each),
    }


def in_words(result: VarianceResult, ranges: list[tuple[str, float, float]], unit: str) -> str:
    """One curve's `ranges`. One that reaches an end of the scales examined may go on beyond it."""
    first, last = result.scales[[0, -1]]
    parts = []
    for kind, low, high in ranges:
        span = f"{'a scale' if low == high else 'scales'} of {with_unit(unit, low, high)}"
        ends = [word for word, at in (("smaller", low == first), ("larger", high == last)) if at]
        if kind in _CAUSES:
            parts.append(f"{_CAUSES[kind]}, which alone explains its high variance at {span}")
        else:
            limit = f" (and perhaps at {' or '.join(ends)} scales, which were not examined)"
            parts.append(f"{kind} at {span}{limit if ends else ''}")
    nothing = f"not distinguishable from random at scales of {with_unit(unit, first, last)}"
    return ", and ".join(parts) or nothing


def power_scales(job: Job, result: VarianceResult) -> list[int]:
    """The analysed scales nearest to POWER_SCALES; all of them if it is empty."""
    words = re.split(r"[\s,;]+", job.text("POWER_SCALES").strip(" ,;"))
    if words == [""]:
        return list(range(len(result.scales)))
    low, high = result.scales[[0, -1]]
    numeric = all(re.fullmatch(r"\d+\.?\d*|\.\d+", word) for word in words)
    require(
        numeric and all(0.9 * low <= float(word) <= 1.1 * high for word in words),
        f"The scales to map must be numbers from {plainly(low)} to {plainly(high)}, with commas "
        "between.",
    )
    return [int(np.abs(np.log(result.scales / float(word))).argmin()) for word in words]


def write_power(job: Job, result: VarianceResult, frame: Frame) -> None:
    if not job.wants("POWER"):
        return
    chosen = power_scales(job, result)
    maps = job.compute(result.local_power, chosen)
    labels = [f"scale {plainly(result.scales[index], 4)} {frame.unit}" for index in chosen]
    excess = (np.nanmean(maps, axis=(1, 2)) - 1) * np.sqrt(result.filters.freedom[chosen])
    shown = int(excess.argmax())
    style = Colouring("Variance (1 is random)", share=0.999, band=shown + 1, on_the_data=True)
    rasters.write(job, "POWER", maps, result.filters.surface.grid, frame, labels, style)


def facts(result: VarianceResult, unit: str) -> dict[str, Any]:
    grid = result.filters.surface.grid
    return {
        "Points": f"{sum(curve.count for curve in result.curves):,}",
        "Censuses averaged": max(curve.censuses for curve in result.curves),
        "Grid": f"{grid.columns} by {grid.rows} cells of {with_unit(unit, grid.cell_width)}",
    }


def add_plots(
    report: Report,
    result: VarianceResult,
    unit: str,
    fitted: Mapping[str, Mapping[str, np.ndarray]] | None = None,
) -> None:
    """A log-log panel for each of the commonest groups, with its `fitted` curves by name."""
    curves = sorted(result.curves, key=lambda curve: -curve.count)[:_MAX_PANELS]
    report.method(
        f"Points were counted in {facts(result, unit)['Grid']}, and the variance taken at "
        f"{len(result.scales)} wavelengths from {with_unit(unit, *result.scales[[0, -1]])}. "
        "It was judged by the chi-square band for complete spatial randomness."
    )

    def draw(figure: Any) -> None:
        x, labels = result.scales, (f"wavelength ({unit})", "normalised variance")
        for axes, curve in zip(figures.panels(figure, len(curves), *labels), curves):
            axes.fill_between(x, result.lower, result.upper, label="random", **BAND)
            axes.loglog(x, curve.variance, "o", color=GUIDE, markersize=3.5, label="data")
            for colour, (name, y) in zip(SERIES, (fitted or {}).get(curve.group, {}).items()):
                axes.plot(x, y, color=colour, label=name)
            axes.set_title(figures.plain(curve.group) if len(result.curves) > 1 else "")
            figures.log_axis(axes.xaxis)
            figures.log_axis(axes.yaxis)
        figure.axes[0].legend(frameon=False)

    caption = (
        f"Variance by scale. A random pattern stays in the band at {1 - result.alpha:.0%} of "
        "scales. Points below the band show even spacing. Points above it show clustering or a "
        "trend, or mark the distance between evenly spaced plants."
    )
    if len(curves) < len(result.curves):
        caption += f" The {len(curves)} commonest groups are shown; the output table has all."
    report.figure("variance by scale", caption, draw, figures.panels_height(len(curves)))


def add_landscape(report: Report, landscape: Landscape, unit: str) -> None:
    def draw(figure: Any) -> None:
        axes, excess = figure.subplots(), landscape.excess.min(axis=2).T
        levels = [0, 2.3, 6, 13.8, 30, 100]  # 6 bounds the 95% region of two parameters
        shades = ["#08306b", "#2171b5", "#6baed6", "#c6dbef", "#eef4fb"]
        distances = map(np.exp, landscape.logs[:2])
        filled = axes.contourf(*distances, excess - excess.min(), levels, colors=shades)
        figure.colorbar(filled, label="chi-square above the best")
        axes.set(xscale="log", yscale="log")
        axes.set(xlabel=f"dispersal distance ({unit})", ylabel=f"competition distance ({unit})")
        figures.log_axis(axes.xaxis)
        figures.log_axis(axes.yaxis)

    report.figure(
        "fit of model II",
        "How well model II fits at each pair of distances, with the best strength for each. The "
        "two darkest shades fit about equally well, so a long valley leaves the choice open.",
        draw,
        4.5,
    )
