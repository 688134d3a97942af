"""The layers and report of SADIE."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.quadrats import SadieResult
from ...framework.job import Job
from ...reporting import figures
from ...reporting.report import Report
from ...writing import layers, styles
from ...writing.layers import Columns
from ...writing.palette import DIVERGING, FAINT
from ..sadie_units import Units

_THRESHOLD = 1.5  # Perry et al. (1999)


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
