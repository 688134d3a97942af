"""Values by place on a transect, on the input's rows, and as pictures such as the scalogram."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ....core.area import Grid
from ....core.drawing import figures
from ....core.drawing.palette import ORDINARY, SERIES
from ...framework.job import Job
from ...reading.frame import Frame
from ...reading.globe import Crs
from ...reading.sample_units import Transect
from ...reading.table_points import is_mapped, layer_crs, table_records
from ...reading.tables import Table
from ...reporting.report import Report
from ...writing import guides, layers, rasters, styles
from ...writing.layers import Carried, Columns, Shapes
from ...writing.styles import Colouring

_MOST_SPECIES = 30  # in a figure


def write_map(job: Job, name: str, transect: Transect, columns: Columns) -> None:
    """The input's rows with `columns` added, coloured by the first of those."""
    if not job.wants(name):
        return
    table, places = transect.table, transect.places
    added = {key: np.asarray(values)[places] for key, values in columns.items()}
    shown, shapes = next(iter(added)), _shapes_of(job, table)
    style = partial(styles.graded, shown) if shapes else None
    carried = Carried(table.fields, table.rows)
    layers.write(job, name, {"position": places + 1, **added}, shapes, style, carried)


def add_species(report: Report, transect: Transect, series: Mapping[str, np.ndarray]) -> None:
    """The data themselves (Dale and Fortin 2014, figure 5.4a)."""
    names = sorted(series, key=lambda name: -np.nanstd(series[name]))[:_MOST_SPECIES]
    rows = np.array([series[name] for name in series if name in names])
    rows = rows - np.nanmin(rows, axis=1, keepdims=True)

    def draw(figure: Any) -> None:
        axes, extent = figure.subplots(), (0, rows.shape[1] * transect.step, len(rows) - 0.5, -0.5)
        shares = rows / np.nanmax(rows, axis=1, keepdims=True)
        axes.imshow(shares, "Greys", aspect="auto", extent=extent, interpolation="nearest")
        axes.set(yticks=range(len(rows)), xlabel=f"position ({transect.unit})")
        axes.set_yticklabels([figures.plain(name[:24]) for name in series if name in names])

    which = f"The {len(rows)} species that vary most" if len(rows) < len(series) else "The species"
    caption = f"{which} along the transect, each from white for its least to black for its most."
    report.figure("transect", caption, draw, 1.2 + 0.25 * len(rows))


def _shapes_of(job: Job, table: Table) -> Shapes | None:
    """The rows' own geometry, or points from their coordinate columns, if they have either."""
    if table.geometries:
        wkb = [bytes(geometry.asWkb()) for geometry in table.geometries]
        return Shapes(job.source("INPUT").wkbType(), layer_crs(job, table.crs), wkb)
    if not is_mapped(table):
        return None
    records = table_records(job, table)
    return layers.points(records.coordinates, Frame(records.crs, job.context.transformContext()))


def by_position(power: np.ndarray) -> np.ndarray:
    """The mean over the scales that fit at each quadrat."""
    return np.ma.masked_invalid(power).mean(axis=0).filled(np.nan)


def write_picture(job: Job, name: str, transect: Transect, bands: Mapping[str, np.ndarray]) -> None:
    """It lies to the left of the straight line from the first quadrat to the last."""
    if not job.wants(name):
        return
    labels, images = list(bands), list(bands.values())
    start, along, frame = _line(job, transect)
    title = "Wavelet power" if name == "SCALOGRAM" else "Wavelet transform"
    style = Colouring(title, 0 if np.nanmin(images[0]) < 0 else None, share=0.99)
    note = {"HOW_TO_READ": "Not a map: scale grows away from the transect, by one quadrat a row."}
    offset = transect.clearance
    rasters.write_strip(job, name, images, start, along, offset, frame, labels, style, note)


def write_guides(job: Job, transect: Transect, scales: int) -> None:
    start, along, frame = _line(job, transect)
    length, step, unit = int(transect.places.max()) + 1, transect.step, transect.unit
    away = np.array([-along[1], along[0]])
    limits = (0, length * step), (step / 2, (scales + 0.5) * step)
    captions = "Scalogram", f"position along the transect, and scale away from it ({unit})"
    if job.wants("SCALOGRAM", "TRANSFORM"):
        sides = np.array([along * length, away * scales])
        corner = start - along / 2 + away * (transect.clearance - 0.5)
        guides.box(job, frame, corner, sides, limits, captions, marks_above=True)
    guides.write(job, frame)


def _line(job: Job, transect: Transect) -> tuple[np.ndarray, np.ndarray, Frame]:
    """The first quadrat's middle and the step to the next, on the map or a plane of their own."""
    last = int(transect.places.max())
    flat = np.array([(0.5, 0), (last + 0.5, 0)]) * transect.step
    (start, end), frame = transect.ends() or (flat, Frame(Crs(), job.context.transformContext()))
    return start, (end - start) / last, frame


def add_scalogram(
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
