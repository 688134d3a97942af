"""The layers and report of SADIE."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.quadrats import SadieResult
from ...framework.job import Job
from ...reporting import figures
from ...reporting.report import Report, number
from ...writing import layers, styles
from ...writing.layers import Columns
from ...writing.palette import DIVERGING, FAINT
from ..sadie_units import Units


def write_layers(job: Job, units: Units, result: SadieResult) -> None:
    layers.write(job, "OUTPUT", indices(result))
    flows, index = result.flows, result.cluster_index
    lines = layers.lines(
        units.locations[np.column_stack([flows.source, flows.target])], units.frame
    )
    columns = {"amount": flows.amount, "length": flows.length}
    layers.write(job, "FLOWS", columns, lines, styles.flows)
    columns = {
        **({} if units.carried else {"count": units.counts}),
        "excess": units.counts - units.counts.mean(),
        "cluster": index,
        "kind": result.kinds,
    }
    points = layers.points(units.locations, units.frame)
    layers.write(job, "CLUSTERS", columns, points, styles.red_blue(), units.carried)


def verdict(result: SadieResult, unit: str) -> str:
    if np.isnan(result.p_value):
        distance = number(result.flows.distance)
        return f"No test was run; the distance to regularity is {distance} {unit}."
    if result.pattern == "regular":
        return (
            "The counts are more regular than chance would arrange them "
            f"(Ia = {result.ia:.2f}, p = {result.regular_p:.3g} in that tail)."
        )
    finding = result.pattern or "not significantly aggregated"
    return f"The counts are {finding} (Ia = {result.ia:.2f}, p = {result.p_value:.3g})."


def indices(result: SadieResult) -> Columns:
    return {
        "measure": ["regularity (Ia)", "crowding (Ja)", "patches (mean v)", "gaps (mean v)"],
        "distance": [result.flows.distance, result.crowding, np.nan, np.nan],
        "index": [result.ia, result.ja, result.patch[0], result.gap[0]],
        "p_value": [result.p_value, result.crowding_p, result.patch[1], result.gap[1]],
    }


def fill_report(report: Report, units: Units, result: SadieResult) -> None:
    flows, index = result.flows, np.nan_to_num(result.cluster_index)
    patch, gap = result.kinds == "patch", result.kinds == "gap"
    marked = f"Of {len(index)} units, {patch.sum()} lie in patches and {gap.sum()} in gaps."
    if result.pattern != "aggregated":
        marked = "No patches or gaps are marked, since the counts were not shown to be aggregated."
    report.table(indices(result))
    report.paragraph(
        f"{marked} The tests take the counts as given, and ask only whether their arrangement is "
        "random."
    )

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        start, end = units.locations[flows.source], units.locations[flows.target]
        for a, b, share in zip(start, end, flows.amount / flows.amount.max()):
            axes.plot(*zip(a, b), color=FAINT, linewidth=0.3 + 2.5 * share, zorder=1)
        colours = np.array(DIVERGING)[2 + np.sign(index).astype(int) + patch - gap]
        axes.scatter(*units.locations.T, 20 + 30 * np.abs(index), colours, edgecolors=FAINT)
        figures.as_map(axes, "")

    report.figure(
        "Flows from high counts (red) to low (blue). Patches and gaps are dark.", draw, 5.5
    )
