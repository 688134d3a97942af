"""The numbers, layers and report of Directions of features."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ....core.accounts.features import FeatureAccount
from ....core.axes import axial_difference
from ....core.marks import FeatureResult, Measure
from ....core.quantities import confidence
from ...framework.job import Job
from ...reading import references, sites
from ...reading.shapes import Features
from ...reporting.report import Report
from ...writing import layers, styles
from ...writing.dial import Dial
from . import pages
from .presenter import Angle, Tool
from .shared import set_interval

_STATISTIC = (
    "The first four harmonics of the directions were summed in up to 64 pieces "
    "of the ground, with each line, and lines that join end to end, in one piece. Their sums were "
    "judged against their own variation between the pieces, allowing for correlation with "
    "distance, which also gave the intervals.",
    "Sets were the distinct peaks of a mixture of von Mises distributions with an even background, "
    "chosen by the Bayesian information criterion.",
)
_OF_LINES = {
    Measure.SEGMENTS: "Each segment of a line was weighted by its length.",
    Measure.WHOLE: "Each line was taken from end to end, and weighted by its length.",
    Measure.ONCE: "Each line was taken from end to end, and all counted alike.",
}


def tool_for(job: Job, features: Features | None) -> Tool:
    turn = 180 if job.flag("AXIAL") or job.given("LINES") else 360
    angle = (
        Angle("offset", turn, -turn // 2)
        if references.has_reference(job)
        else Angle("azimuth", turn)
    )
    measures = {"azimuth": "AZIMUTH", "az_low": "AZIMUTH_LOW", "az_high": "AZIMUTH_HIGH"}
    measures.update(offset="OFFSET", relation="RELATION", resultant="RESULTANT", kappa="KAPPA")
    measures.update(sets="N_SETS", p_rayleigh="P_RAYLEIGH")
    method = *_counting(job, features), *_STATISTIC
    return Tool(
        partial(_write, features),
        partial(_fill, method),
        method,
        finding="keep an angle to the reference" if angle.name == "offset" else "have a direction",
        angle=angle,
        measures=measures,
        ground=pages.north,
        thing="feature",
    )


def _counting(job: Job, features: Features | None) -> list[str]:
    measure, sentences = Measure(job.choice("MEASURE")), []
    if features and not job.given("BEARING_FIELD"):
        elongation = ", and weighted by 1 less its width over its length" * (measure < Measure.ONCE)
        of_polygons = f"Each polygon's long axis was found from its moments of area{elongation}."
        sentences.append(of_polygons if features.shapes.are_polygons else _OF_LINES[measure])
    kind = "axes, whose angles were doubled" if job.flag("AXIAL") else "arrows"
    offsets = "Each was measured from the reference direction at its own place."
    return [
        *sentences,
        *pages.weighting(job),
        f"Directions were treated as {kind}.",
        *[offsets] * references.has_reference(job),
    ]


def _write(features: Features | None, job: Job, result: FeatureResult, dial: Dial) -> None:
    own, classical, found = (
        result.own,
        result.classical,
        result.significant and not job.overruled_at,
    )
    set_interval(job, "AZIMUTH", result.azimuth, result.azimuth_half_width)
    set_interval(job, "OFFSET", result.mean if result.reference else np.nan, result.half_width)
    job.set_numbers(
        RESULTANT=classical.resultant, KAPPA=classical.kappa, P_RAYLEIGH=classical.p_value
    )
    job.set_numbers(N_SETS=len(result.sets) * found, N_FEATURES=len(own.set))
    job.results["RELATION"] = FeatureAccount(result, dial).relation()
    layers.write(job, "SETS", {name: values[: 3 * found] for name, values in _sets(result).items()})
    if not job.wants("OUTPUT"):
        return
    order = np.argsort(result.pattern.rows)
    columns = {"azimuth": own.azimuth, "direction": own.direction, "set": own.set * found}
    columns.update({"offset": own.offset} if result.reference else {})
    if result.shapes and result.measure is not None:
        columns["long_wide" if result.shapes.are_polygons else "length"] = own.size
    records, rows = sites.input_records(job), result.pattern.rows[order]
    shapes = layers.points(result.pattern.points[order], dial.frame)
    if features:
        whole = rows if job.rows is None else job.rows[rows]
        shapes = layers.Shapes(features.kind, dial.frame.crs, [features.wkb[row] for row in whole])
    style = partial(styles.in_sets, result.turn == 180, dial.frame.signs)
    carried = layers.Carried(records.fields, records.attributes(rows))
    layers.write(
        job, "OUTPUT", {name: each[order] for name, each in columns.items()}, shapes, style, carried
    )


def _sets(result: FeatureResult) -> dict[str, np.ndarray]:
    """With a reference, a set has an offset and no one azimuth."""
    fields = ("azimuth", "half_width", "share", "spread", "is_general")
    angle, half, share, spread, general = (
        np.array([getattr(s, f) for s in result.sets]) for f in fields
    )
    columns = {
        "set": np.arange(len(angle)) + 1,
        "azimuth": angle,
        "az_low": angle - half,
        "az_high": angle + half,
    }
    if result.reference:
        offset = axial_difference(angle, 0, result.turn)
        columns.update(dict.fromkeys(["azimuth", "az_low", "az_high"], np.nan * angle))
        columns.update(offset=offset, off_low=offset - half, off_high=offset + half)
    return {**columns, "share": share, "spread": spread, "signif": general}


def _fill(
    method: Sequence[str], job: Job, report: Report, result: FeatureResult, dial: Dial
) -> None:
    report.method(*method, *pages.north(job, dial))
    own, level = result.classical, confidence(result.test.alpha)

    def limits(half_width: float) -> str:
        return f"± {half_width:.1f}°" if half_width < result.turn / 2 else "any"

    report.heading("Beside the classical figures")
    table: dict[str, Any] = {
        "": [
            "Allowing for neighbours that agree",
            "Taking every direction as independent (Rayleigh)",
        ],
        "mean": [f"{result.mean:.1f}°"] * 2,
        f"{level} interval": [limits(result.half_width), limits(own.half_width)],
        "p": [result.p_value, own.p_value],
    }
    report.table(table)
    report.paragraph("Report the first row, unless you know that the directions are independent.")
    facts = {
        "Features": f"{len(result.own.set):,}",
        "Directions counted": f"{len(result.angles):,}",
        "As many of equal weight (Kish's effective number)": f"{own.count:,.0f}",
        "Mean resultant length": own.resultant,
        "Concentration (kappa)": own.kappa,
        "Circular standard deviation": f"{own.deviation:.1f}°",
        "Azimuths are from": dial.frame.north,
    }
    pages.add_details(report, facts)
