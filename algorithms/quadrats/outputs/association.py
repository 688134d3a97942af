"""The layer, wording and report of the association of two counts."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.drawing import figures
from ....core.drawing.palette import FAINT
from ....core.quadrats import Association
from ....core.quantities import p_is
from ...framework.job import Job
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing import layers, styles
from ..sadie_units import Units


def write_layer(job: Job, units: Units, result: Association) -> None:
    columns = {
        "cluster_1": result.each[0].cluster_index,
        "cluster_2": result.each[1].cluster_index,
        "local": result.local,
        "kind": result.kinds,
    }
    points = layers.points(units.locations, units.frame)
    layers.write(job, "OUTPUT", columns, points, styles.association(), units.carried)


def verdict(result: Association, names: tuple[str, str]) -> str:
    both = "'{}' and '{}'".format(*names)
    index = f"X = {result.overall:.2f}, on a scale from -1 to 1"
    if np.isnan(result.p_value):
        return f"No test was run. The association of {both} is {index}."
    if not result.significant:
        finding = "not significantly associated"
    elif result.overall > 0:
        finding = "associated: their patches and gaps tend to coincide"
    else:
        finding = "dissociated: patches of one tend to be gaps of the other"
    return f"The counts {both} are {finding} ({index}; {p_is(result.p_value)})."


def fill_report(report: Report, units: Units, result: Association, names: tuple[str, str]) -> None:
    report.facts(
        {
            "Sample units": len(result.local),
            "Equivalent number of independent units": f"{result.effective_units:.0f}",
            "Units marked on the map": int((result.kinds != "neither").sum()),
        }
    )
    report.method(
        OfTheTest(
            "The correlation of the two counts' cluster indices was tested with Dutilleul's "
            "effective sample size; the replicates serve to give those indices."
        ),
        null="each count rearranged among the units",
    )
    if np.isfinite(result.p_value):
        each = result.each
        report.table({"count": names, "Ia": [r.ia for r in each], "p": [r.p_value for r in each]})
    panels = [*(r.cluster_index for r in result.each), result.local]
    titles = [*map(figures.plain, names), "local association"]
    ramps = [("RdBu_r", "cluster index")] * 2 + [("PRGn", "association")]
    width, height = np.ptp(units.locations, axis=0)
    stacked = width > 2 * height

    def draw(figure: Any) -> None:
        every = figure.subplots(*((3, 1) if stacked else (1, 3)), sharey=True)
        for axes, values, title, (colours, label) in zip(every, panels, titles, ramps):
            most, size = np.abs(values).max(), np.clip(3000 / len(values), 4, 80)
            dots = axes.scatter(
                *units.locations.T, size, values, cmap=colours, edgecolors=FAINT, lw=0.4
            )
            dots.set_clim(-most, most)
            figures.as_map(axes, title, units.frame.unit)
            if stacked:
                axes.label_outer()
            side = {"aspect": 8} if stacked else {"orientation": "horizontal"}
            figure.colorbar(dots, ax=axes, label=label, shrink=0.8, **side)

    report.figure(
        "association",
        "The two cluster indices, red for patches and blue for gaps. Their local association is "
        "green where they agree and purple where they are opposed.",
        draw,
        np.clip(2 + 16 * height / width, 5, 8) if stacked else 4.2,
    )
    report.paragraph(
        "Two counts that each have one large patch are worth few independent units, so even a high "
        "X may be chance. An association does not show that one count causes the other."
    )
