"""The outputs that the scalogram and the spectrum share, beyond those of every direction tool."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .....core.direction import Gridded, Peak, Profile, ScalogramResult, SpectrumResult
from ....framework.job import Job
from ....reporting import figures, main_figure
from ....reporting.main_figure import Panel
from ....reporting.quantities import length, with_unit
from ....reporting.report import Report
from ....writing import guides, layers
from ....writing.dial import Dial
from .. import pages, plots, roses, shared
from ..groups import Estimate, Grouping
from ..roses import Rose
from . import words


def grouping(statistic: str) -> Grouping:
    return Grouping(
        _estimates, lambda job, result, dial: Rose.of_axes(job, result.profile, dial), statistic
    )


def _estimates(result: ScalogramResult | SpectrumResult, dial: Dial) -> list[Estimate]:
    """The dominant direction lends its error to the others."""
    error = result.direction_error()
    return [(dial.azimuth(peak.direction), error) for peak in result.profile.peaks[:3]]


def write_verdict(
    job: Job, data: Gridded, profile: Profile, peaks: tuple[Peak, ...], dial: Dial, more: str = ""
) -> Report | None:
    """Write the headline numbers, ROSE and PEAKS, and begin the report if there is to be one."""
    grid, unit = data.surface.grid, dial.frame.unit
    shared.write_headline(job, profile, dial)
    job.set_numbers(SCALE=profile.dominant.scale)
    band = shared.write_outline(job, data.pattern, dial)
    roses.write(job, Rose.of_axes(job, profile, dial), dial, band.subtitle)
    table = {**shared.peak_columns(peaks, dial), "scale": np.array([p.scale for p in peaks], float)}
    layers.write(job, "PEAKS", table)

    wavelength = length(unit, profile.dominant.scale, figures=3)
    where = f" at a wavelength of {wavelength}"
    guides.write(job, dial.frame)
    report = shared.conclude(
        job, words.verdict(job, profile, dial, data.null, where) + more, band.opening
    )
    if report is None:
        return None
    cells = f"{grid.columns} by {grid.rows} cells of {with_unit(unit, grid.cell_width)}"
    report.results(
        pages.sample(job, data.pattern, unit)
        if data.pattern
        else f"We analysed a raster of {cells}.",
        shared.qualified(job, words.finding(profile, dial, data.null, where) + more),
    )
    report.method(f"The grid had {cells}.")
    facts = pages.headline_facts(profile, dial, data.null, data.pattern)
    if profile.significant or not data.null:
        facts["Wavelength across it"] = wavelength
    report.heading("Details")
    report.facts({**facts, "Grid": cells})
    if peaks:
        report.heading("Peaks")
        report.table(words.for_reading(table))
        if not all(peak.significant for peak in peaks):
            report.paragraph("Peaks that are not significant describe the data, and prove nothing.")
    if data.pattern:
        pages.add_maps(report, data.pattern.area, data.pattern.points, data.null, unit)
    elif data.null:
        caption = "The raster beside one of the simulated ones that it was compared with."
        report.figure(
            "data and null",
            caption,
            partial(_draw_rasters, data, unit),
            figures.map_height(grid.bounds),
        )
    return report


def add_main_figure(
    job: Job,
    report: Report,
    title: str,
    data: Gridded,
    profile: Profile,
    dial: Dial,
    panels: list[Panel],
) -> None:
    found = words.found_axes(job, profile)

    def draw(axes: Any) -> None:
        figures.image(axes, data.surface.densities, data.surface.grid)
        pages.draw_axes(axes, dial, found)

    ground = Panel("The raster, darker where it is higher." + pages.about_arrows(found), draw)
    ground = pages.map_panel(job, data.pattern, dial, found) if data.pattern else ground
    main_figure.add(report, title, dial, ground, panels)


def picture(caption: str, values: np.ndarray, scales: np.ndarray, label: str, dial: Dial) -> Panel:
    """`values` by wavelength and whole degree of direction."""

    def draw(axes: Any) -> None:
        figures.key(plots.by_scale(axes, values, scales, "wavelength", "Purples", dial), label)

    return Panel(caption, draw, keyed=True)


def _draw_rasters(data: Gridded, unit: str, figure: Any) -> None:
    panels = {
        "The data": data.surface.densities,
        "A simulated raster": data.null and data.null.example,
    }
    for axes, (title, values) in zip(figure.subplots(1, 2), panels.items()):
        figures.image(axes, np.asarray(values), data.surface.grid)
        figures.as_map(axes, title, unit)
