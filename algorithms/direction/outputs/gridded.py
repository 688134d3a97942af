"""The outputs that the scalogram and the spectrum share, beyond those of every direction tool."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.direction import Gridded, Peak, Profile
from ...framework.job import Job
from ...reporting import figures
from ...reporting.report import Report, with_unit
from ...writing import guides, layers
from ...writing.dial import Dial
from . import plots, search_words, shared


def write_verdict(
    job: Job, data: Gridded, profile: Profile, peaks: tuple[Peak, ...], dial: Dial, more: str = ""
) -> Report | None:
    """Write the headline numbers, ROSE and PEAKS, and begin the report if there is to be one."""
    grid, unit = data.surface.grid, dial.frame.unit
    shared.write_headline(job, profile, dial)
    job.set_numbers(SCALE=profile.dominant.scale)
    band = shared.write_outline(job, data.pattern, dial)
    shared.write_rose(job, profile, dial, band)
    table = {**shared.peak_columns(peaks, dial), "scale": np.array([p.scale for p in peaks], float)}
    layers.write(job, "PEAKS", table)

    wavelength = search_words.wavelength(profile.dominant.scale, unit)
    where = f" at a wavelength of {wavelength}"
    guides.write(job, dial.frame)
    report = shared.conclude(
        job, shared.verdict(profile, dial, data.null, where) + more, band.opening
    )
    if report is None:
        return None
    facts = shared.headline_facts(profile, dial, data.null, data.pattern)
    if profile.significant or not data.null:
        facts["Wavelength across it"] = wavelength
    facts["Grid"] = f"{grid.columns} by {grid.rows} cells of {with_unit(unit, grid.cell_width)}"
    report.facts(facts)
    shared.begin_report(job, report, profile, dial, f"The grid had {facts['Grid']}.")
    if peaks:
        report.heading("Peaks")
        report.table(table)
        if not all(peak.significant for peak in peaks):
            report.paragraph("Peaks that are not significant describe the data, and prove nothing.")
    if data.pattern:
        shared.add_maps(report, data.pattern.area, data.pattern.points, data.null, unit)
        return report

    def draw(figure: Any) -> None:
        panels = {"Data": data.surface.densities}
        if data.null:
            panels["One replicate of the null"] = data.null.example
        for axes, title in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels):
            figures.image(axes, panels[title], grid)
            figures.as_map(axes, title, unit)

    report.figure("The raster.", draw, figures.map_height(grid.bounds))
    return report


def add_picture(
    report: Report, caption: str, values: np.ndarray, scales: np.ndarray, label: str, unit: str
) -> None:
    """`values` by wavelength and whole degree of direction."""

    def draw(figure: Any) -> None:
        mesh = plots.by_scale(figure.subplots(), values, scales, f"wavelength ({unit})", "Purples")
        figure.colorbar(mesh, label=label)

    report.figure(caption, draw)
