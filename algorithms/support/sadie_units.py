"""SADIE's sample units: reading them, and drawing what it found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.quadrats import SadieResult, grid_counts
from . import figures, inputs, layers, styles
from .frame import Frame
from .job import Job
from .layers import Carried, Columns
from .palette import DIVERGING, FAINT
from .report import Report
from .sample_units import read_values
from .tables import read_table, table_records

_DEFAULT_QUADRATS = 200  # the transport problem grows quickly with their number
_THRESHOLD = 1.5  # Perry et al. (1999)


@dataclass(frozen=True)
class Units:
    locations: np.ndarray
    counts: np.ndarray
    frame: Frame
    carried: Carried | None


def read_units(job: Job) -> Units:
    if not job.given("FIELD"):
        site = inputs.read_site(job)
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
    site = inputs.read_site(job, table_records(job, table, inputs.chosen_columns(job)))
    placed = np.isfinite(site.points).all(axis=1)
    if site.area:
        placed[placed] = site.area.covers(site.points[placed])
    if not placed.all():
        job.warn([f"{(~placed).sum()} unit(s) with no location or outside the area were left out."])
    rows = np.flatnonzero(placed & np.isfinite(counts))
    carried = Carried(table.fields, [table.rows[row] for row in rows])
    return Units(site.points[rows], counts[rows], site.frame, carried)


def write_layers(job: Job, units: Units, result: SadieResult) -> None:
    layers.write(job, "OUTPUT", indices(result))
    flows, index = result.flows, result.cluster_index
    lines = layers.lines(
        units.locations[np.column_stack([flows.source, flows.target])], units.frame
    )
    columns = {"amount": flows.amount, "length": flows.length}
    layers.write(job, "FLOWS", columns, lines, styles.flows(flows.amount.max()))
    columns = {
        **({} if units.carried else {"count": units.counts}),
        "excess": units.counts - units.counts.mean(),
        "cluster": index,
        "kind": np.select([index > _THRESHOLD, index < -_THRESHOLD], ["patch", "gap"], "neither"),
    }
    points = layers.points(units.locations, units.frame)
    layers.write(job, "CLUSTERS", columns, points, styles.red_blue(), units.carried)


def indices(result: SadieResult) -> Columns:
    return {
        "measure": ["regularity (Ia)", "crowding (Ja)", "patches (mean v)", "gaps (mean v)"],
        "distance": [result.flows.distance, result.crowding, np.nan, np.nan],
        "index": [result.ia, result.ja, result.patch[0], result.gap[0]],
        "p_value": [result.p_value, result.crowding_p, result.patch[1], result.gap[1]],
    }


def fill_report(report: Report, units: Units, result: SadieResult) -> None:
    flows, index = result.flows, np.nan_to_num(result.cluster_index)
    report.table(indices(result))
    report.paragraph(
        f"Of {len(index)} units, {(index > _THRESHOLD).sum()} lie in patches and "
        f"{(index < -_THRESHOLD).sum()} in gaps. The tests take the counts as given, and ask only "
        "whether their arrangement is random."
    )

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        start, end = units.locations[flows.source], units.locations[flows.target]
        for a, b, share in zip(start, end, flows.amount / flows.amount.max()):
            axes.plot(*zip(a, b), color=FAINT, linewidth=0.3 + 2.5 * share, zorder=1)
        colours = np.array(DIVERGING)[np.digitize(index, [-_THRESHOLD, -1e-9, 1e-9, _THRESHOLD])]
        axes.scatter(*units.locations.T, 20 + 30 * np.abs(index), colours, edgecolors=FAINT)
        figures.as_map(axes, "")

    report.figure("Flows from high counts (red) to low (blue). Dark units pass 1.5.", draw, 5.5)
