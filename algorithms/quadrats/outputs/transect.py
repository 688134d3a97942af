"""Values by place on a transect, written back onto the input's rows."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ....core.drawing import figures
from ...framework.job import Job
from ...reading.frame import Frame
from ...reading.sample_units import Transect
from ...reading.table_points import is_mapped, layer_crs, table_records
from ...reading.tables import Table
from ...reporting.report import Report
from ...writing import layers, styles
from ...writing.layers import Carried, Columns, Shapes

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
