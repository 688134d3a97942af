"""Values by place on a transect, written back onto the input's rows."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...framework.job import Job
from ...reading.frame import Frame
from ...reading.sample_units import Transect
from ...reading.table_points import is_mapped, layer_crs, table_records
from ...reading.tables import Table
from ...writing import layers, styles
from ...writing.layers import Carried, Columns, Shapes


def write_map(job: Job, name: str, transect: Transect, columns: Columns, legend: str) -> None:
    """The input's rows with `columns` added, coloured by the first of those."""
    if not job.wants(name):
        return
    table, places = transect.table, transect.places
    added = {key: np.asarray(values)[places] for key, values in columns.items()}
    shown, shapes = next(iter(added)), _shapes_of(job, table)
    style = partial(styles.graded, shown, legend) if shapes else None
    carried = Carried(table.fields, table.rows)
    layers.write(job, name, {"position": places + 1, **added}, shapes, style, carried)


def _shapes_of(job: Job, table: Table) -> Shapes | None:
    """The rows' own geometry, or points from their coordinate columns, if they have either."""
    if table.geometries:
        wkb = [bytes(geometry.asWkb()) for geometry in table.geometries]
        return Shapes(job.source("INPUT").wkbType(), layer_crs(job, table.crs), wkb)
    if not is_mapped(table):
        return None
    records = table_records(job, table)
    return layers.points(records.coordinates, Frame(records.crs, job.context.transformContext()))
