"""The outputs that the scalogram and the spectrum share, beyond those of every direction tool."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ....core.accounts.published import cells_in_words
from ....core.direction import Gridded, Peak
from ....core.direction.gridded import GriddedResult
from ....core.drawing import figures
from ....core.quantities import length
from ...framework.job import Job
from ...reporting.report import Report
from ...writing import layers
from ...writing.dial import Dial
from . import pages
from .shared import for_reading, peak_columns


def write(job: Job, result: GriddedResult, peaks: tuple[Peak, ...], dial: Dial) -> None:
    job.set_numbers(SCALE=result.profile.dominant.scale)
    layers.write(job, "PEAKS", peak_columns(peaks, dial))


def fill(report: Report, result: GriddedResult, peaks: tuple[Peak, ...], dial: Dial) -> None:
    data, profile, cells = result.data, result.profile, cells_in_words(result.data, dial)
    report.method(f"The grid had {cells}.")
    facts = pages.headline_facts(profile, dial, data.null, data.pattern)
    if profile.significant or not data.null:
        facts["Wavelength across it"] = length(dial.unit, profile.dominant.scale, figures=3)
    report.heading("Details")
    report.facts({**facts, "Grid": cells})
    if peaks:
        report.heading("Peaks")
        report.table(for_reading(peak_columns(peaks, dial)))
        if not all(peak.significant for peak in peaks):
            report.paragraph("Peaks that are not significant describe the data, and prove nothing.")
    if data.pattern:
        pages.add_maps(report, result, dial)
    elif data.null:
        caption = "The raster beside one of the simulated ones that it was compared with."
        report.figure(
            "data and null",
            caption,
            partial(_draw_rasters, data, dial.unit),
            figures.map_height(dial.bounds),
        )


def _draw_rasters(data: Gridded, unit: str, figure: Any) -> None:
    panels = {
        "The data": data.surface.densities,
        "A simulated raster": data.null and data.null.example,
    }
    for axes, (title, values) in zip(figure.subplots(1, 2), panels.items()):
        figures.image(axes, np.asarray(values), data.surface.grid)
        figures.as_map(axes, title, unit)
