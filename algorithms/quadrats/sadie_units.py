"""SADIE's sample units: the rows of a table of counts, or quadrats laid over points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.quadrats import grid_counts
from ..framework.job import Job
from ..reading import sites
from ..reading.frame import Frame
from ..reading.sample_units import read_values
from ..reading.tables import read_table, table_records
from ..writing.layers import Carried

_DEFAULT_QUADRATS = 200  # the transport problem grows quickly with their number


@dataclass(frozen=True)
class Units:
    locations: np.ndarray
    counts: np.ndarray
    frame: Frame
    carried: Carried | None


def read_units(job: Job) -> Units:
    if not job.given("FIELD"):
        site = sites.read_site(job)
        if "count" in map(str.lower, site.records.fields.names()):
            job.warn(["No count field was chosen, so each row counts as one individual."])
        size = job.optional_number("CELL_SIZE")
        quadrats = job.compute(
            grid_counts, site.points, site.area, cell_size=size, most=_DEFAULT_QUADRATS, until=6
        )
        job.warn([*quadrats.notes, *quadrats.partial_notes])
        whole = ~quadrats.partial
        return Units(quadrats.centres[whole], quadrats.counts[whole], site.frame, None)

    table = read_table(job, "INPUT")
    counts = read_values(job, table, job.text("FIELD"), negative="SADIE")
    site = sites.read_site(job, table_records(job, table, sites.chosen_columns(job)))
    placed = np.isfinite(site.points).all(axis=1)
    if site.area:
        placed[placed] = site.area.covers(site.points[placed])
    if not placed.all():
        job.warn([f"{(~placed).sum()} unit(s) with no location or outside the area were left out."])
    rows = np.flatnonzero(placed & np.isfinite(counts))
    carried = Carried(table.fields, [table.rows[row] for row in rows])
    return Units(site.points[rows], counts[rows], site.frame, carried)
