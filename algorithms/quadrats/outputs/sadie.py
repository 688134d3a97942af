"""The layers and report of SADIE."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.drawing import figures
from ....core.drawing.palette import DIVERGING, FAINT
from ....core.quadrats import SadieResult
from ....core.quantities import p_is, with_unit
from ...framework.job import Job
from ...reading.frame import Frame
from ...reporting.report import Report
from ...writing import layers, styles
from ...writing.layers import Columns
from ..sadie_units import Units

_CLASSES = "gap", "below the mean", "at the mean", "above the mean", "patch"


def write_layers(job: Job, result: SadieResult, frame: Frame, units: Units | None) -> None:
    """Points that were moved one by one have no `units`, and so no CLUSTERS."""
    layers.write(job, "OUTPUT", indices(result))
    for name, flows in ("FLOWS", result.flows), ("CROWDING_FLOWS", result.to_crowding):
        if flows:
            ends = result.places[np.column_stack([flows.source, flows.target])]
            columns = {"amount": flows.amount, "length": flows.length}
            layers.write(job, name, columns, layers.lines(ends, frame), styles.flows)
    if units is None:
        return
    columns = {
        **({} if units.carried else {"count": units.counts}),
        "excess": units.counts - units.counts.mean(),
        "cluster": result.cluster_index,
        "kind": result.kinds,
    }
    points = layers.points(units.locations, units.frame)
    layers.write(job, "CLUSTERS", columns, points, styles.red_blue(), units.carried)


def verdict(result: SadieResult, things: str, unit: str) -> str:
    if np.isnan(result.p_value):
        distance = with_unit(unit, result.flows.distance)
        return (
            f"No test was run. To spread the {things} evenly, individuals would have to move "
            f"{distance} in all."
        )
    index = f"index of aggregation Ia = {result.ia:.2f}, where chance gives 1"
    if result.pattern == "regular":
        return (
            f"The {things} are more regular than chance would arrange them "
            f"({index}; {p_is(result.regular_p)} for regularity)."
        )
    finding = "aggregated into patches" if result.pattern else "not significantly aggregated"
    return f"The {things} are {finding} ({index}; {p_is(result.p_value)})."


def indices(result: SadieResult) -> Columns:
    return {
        "measure": ["regularity (Ia)", "crowding (Ja)", "patches (mean v)", "gaps (mean v)"],
        "distance": [result.flows.distance, result.crowding, np.nan, np.nan],
        "index": [result.ia, result.ja, result.patch[0], result.gap[0]],
        "p_value": [result.p_value, result.crowding_p, result.patch[1], result.gap[1]],
    }


def fill_report(report: Report, result: SadieResult, unit: str) -> None:
    flows, index, places = result.flows, np.nan_to_num(result.cluster_index), result.places
    patch, gap = result.kinds == "patch", result.kinds == "gap"
    rows = 4 if len(index) else 2
    report.table({name: values[:rows] for name, values in indices(result).items()})
    null = "the same counts rearranged among the units" if len(index) else "uniform points"
    report.method(f"Distances were in {unit}.", null=null)
    marked = f"Patches take up {patch.sum()} of the {len(index)} units, and gaps {gap.sum()}."
    if result.pattern != "aggregated":
        marked = "No patches or gaps are marked, since the counts were not shown to be aggregated."
    report.paragraph(
        f"{marked} The tests take the counts as given, and ask only whether their arrangement is "
        "random."
        if len(index)
        else "Each point moves to the middle of one of as many equal parts of the study area. The "
        "tests compare that with points that are placed at random."
    )

    def draw(figure: Any) -> None:
        from matplotlib.collections import LineCollection

        axes, moves = figure.subplots(), places[np.column_stack([flows.source, flows.target])]
        widths = 0.3 + 2.5 * flows.amount / flows.amount.max() if len(index) else 0.5
        axes.add_collection(LineCollection(moves, colors=FAINT, linewidths=widths, zorder=1))
        if len(index):
            classes = 2 + np.sign(index).astype(int) + patch - gap
            sizes = (20 + 30 * np.abs(index)) * min(150 / len(index), 1)
            edge = {"edgecolors": FAINT, "linewidths": 0.5}
            axes.scatter(*places.T, sizes, np.array(DIVERGING)[classes], **edge)
            for kind in np.unique(classes):
                axes.scatter([], [], 30, DIVERGING[kind], label=_CLASSES[kind], **edge)
            figures.legend(axes)
        else:
            figures.dots(axes, moves[:, 0], len(moves), DIVERGING[-1])
        figures.as_map(axes, "", unit)

    caption = "Each point, and its move to an even place."
    if len(index):
        caption = (
            "The flows that would even out the counts, wider where more is moved. A unit is larger "
            "where its cluster index is farther from 0."
        )
    width, height = np.ptp(places, axis=0)
    report.figure("flows", caption, draw, 5.5 if width < 2 * height else 2.2 + 6 * height / width)
