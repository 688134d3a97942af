"""The layer, wording and table of the spectrum's check on sub-rectangles."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.direction import Consistency, Trend, sub_rectangles
from ...framework.job import Job
from ...reading.grids import GridInput
from ...reporting.report import Report
from ...writing import layers, styles
from ...writing.dial import Dial
from ...writing.layers import Columns
from ..preparing import prepared
from .shared import for_reading


def checked(job: Job) -> Consistency | None:
    """If the check was asked for. It is made once, for the layer and the report."""
    if not (job.given("SUBDIVISIONS") or job.wants("SUB_RECTANGLES")):
        return None

    def check() -> Consistency:
        analysis = prepared(job, sub_rectangles, settings)[1]
        return job.compute(
            analysis, along=job.integer("SUBDIVISIONS") or 2, test=job.monte_carlo(), until=97
        )

    return job.remember(("rectangles", job.group, job.area), check)


def settings(job: Job, given: GridInput) -> dict[str, Any]:
    """Of the spectrum, for the whole and for its parts."""
    return {
        "cell_size": job.optional_number("CELL_SIZE"),
        "trend": Trend(job.choice("TREND")),
        "censor": job.number("CENSOR") if job.given("CENSOR") else None,
        "r_envelope": job.wants("R_SPECTRUM", "REPORT"),
    }


def write(job: Job, check: Consistency, dial: Dial) -> None:
    if not len(check.bounds):
        return
    outlines = check.bounds[:, [(0, 1), (2, 1), (2, 3), (0, 3), (0, 1)]]
    half = 0.35 * (check.bounds[0, 2:] - check.bounds[0, :2]).min()
    shapes = layers.polygons(outlines[:, None], dial.frame)
    style = styles.rectangles(*dial.steps(half))
    layers.write(job, "SUB_RECTANGLES", _columns(check, dial), shapes, style)


def verdict(check: Consistency) -> str:
    count, found = len(check.profiles), int(check.significant.sum())
    if not np.isfinite(check.q_values).any():
        return "No sub-rectangle was tested."
    have = "has" if found < 2 else "have"
    of = f"Of {count} sub-rectangles, {found or 'none'} {have} a direction alone"
    if check.agree is None:
        return f"{of}, so they cannot be compared."
    if check.agree:
        return f"{of}, and they agree."
    return f"{of}, and they do not agree: one spectrum does not describe the whole plot."


def add_table(report: Report, check: Consistency, dial: Dial) -> None:
    report.heading("Sub-rectangles")
    report.table(
        {"rectangle": np.arange(len(check.profiles)) + 1, **for_reading(_columns(check, dial))}
    )
    report.paragraph(
        "They are in rows from the south-west. Each has fewer data than the whole, so one with no "
        "significant direction need not differ from the rest."
        + (f" {check.left_out} held too little to analyse." if check.left_out else "")
    )


def _columns(check: Consistency, dial: Dial) -> Columns:
    return {
        **dial.bearings([profile.direction for profile in check.profiles]),
        "scale": np.array([profile.dominant.scale for profile in check.profiles], float),
        "p_value": np.array([profile.p_value for profile in check.profiles], float),
        "q_value": check.q_values,
        "signif": check.significant,
    }
