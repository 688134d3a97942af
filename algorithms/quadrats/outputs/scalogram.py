"""A transect's wavelet power by scale and position, as a raster and as a figure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.area import Grid
from ....core.drawing import figures
from ....core.drawing.palette import ORDINARY, SERIES
from ...framework.job import Job
from ...reading.frame import Frame
from ...reading.globe import Crs
from ...reading.sample_units import Transect
from ...reporting.report import Report
from ...writing import guides, rasters
from ...writing.styles import Colouring


def by_position(power: np.ndarray) -> np.ndarray:
    """The mean over the scales that fit at each quadrat."""
    return np.ma.masked_invalid(power).mean(axis=0).filled(np.nan)


def write(job: Job, name: str, transect: Transect, bands: Mapping[str, np.ndarray]) -> None:
    """It lies to the left of the straight line from the first quadrat to the last."""
    if not job.wants(name):
        return
    power = next(iter(bands.values()))
    (start, end), frame = _line(job, transect)
    length = power.shape[1]
    reading = "scale grows away from the transect, by one quadrat a row"
    style = Colouring(
        "Wavelet power" if name == "SCALOGRAM" else "Wavelet transform",
        0 if np.nanmin(power) < 0 else None,
        share=0.99,
    )
    along, metadata = (end - start) / (length - 1), {"HOW_TO_READ": f"Not a map: {reading}."}
    rasters.write_strip(
        job,
        name,
        list(bands.values()),
        start,
        along,
        transect.clearance,
        frame,
        list(bands),
        style,
        metadata,
    )


def write_guides(job: Job, transect: Transect, scales: int) -> None:
    (start, end), frame = _line(job, transect)
    length, step, unit = int(transect.places.max()) + 1, transect.step, transect.unit
    along = (end - start) / (length - 1)
    away = np.array([-along[1], along[0]])
    limits = (0, length * step), (step / 2, (scales + 0.5) * step)
    captions = "Scalogram", f"position along the transect, and scale away from it ({unit})"
    if job.wants("SCALOGRAM", "TRANSFORM"):
        sides = np.array([along * length, away * scales])
        guides.box(
            job,
            frame,
            start - along / 2 + away * (transect.clearance - 0.5),
            sides,
            limits,
            captions,
            marks_above=True,
        )
    guides.write(job, frame)


def _line(job: Job, transect: Transect) -> tuple[np.ndarray, Frame]:
    """The middles of the first and last quadrats, on the map or else on a plane of their own."""
    flat = np.array([(0.5, 0), (transect.places.max() + 0.5, 0)]) * transect.step
    return transect.ends() or (flat, Frame(Crs(), job.context.transformContext()))


def add_figure(
    report: Report,
    transect: Transect,
    series: Mapping[str, np.ndarray],
    power: np.ndarray,
    signed: np.ndarray,
) -> None:
    step = transect.step

    def draw(figure: Any) -> None:
        top, transform, middle, bottom = figure.subplots(
            4, sharex=True, gridspec_kw={"height_ratios": (1, 2, 2, 1)}
        )
        x = (np.arange(power.shape[1]) + 0.5) * step
        for colour, values in zip(SERIES, series.values()):
            top.plot(x, values, color=colour, linewidth=1)
        # The space keeps a name that begins with an underscore, which matplotlib would drop.
        names = [f" {figures.plain(name)}" for name in series]
        top.legend(names, frameon=False, ncol=2, **figures.ABOVE)
        grid = Grid(0, step / 2, step, step, *power.shape)
        if np.nanmin(power) < 0:
            powers = figures.signed_image(middle, _capped(power), grid)
        else:
            powers = figures.image(middle, _capped(power), grid, "Purples")
        figures.key(figures.signed_image(transform, _capped(signed), grid), "transform")
        figures.key(powers, "power")
        for axes in transform, middle:
            axes.set(aspect="auto", ylabel=f"scale ({transect.unit})")
        bottom.plot(x, by_position(power), color=ORDINARY)
        top.set_ylabel("value")
        bottom.set(ylabel="mean power", xlabel=f"position ({transect.unit})")

    report.figure(
        "scalogram",
        "From the top: the data; the signed transform, red where the wavelet matches and blue "
        "where its opposite does; the scalogram; and its mean over scales at each position.",
        draw,
        7.5,
    )


def _capped(power: np.ndarray) -> np.ndarray:
    """For colouring: noise at the finest scale would otherwise take the whole range."""
    most = np.nanquantile(np.abs(power), 0.99) or np.inf
    return np.clip(power, -most, most)
