"""The layers and report of Trace rows and lines."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.tracing import TraceResult
from ...framework.job import Job
from ...framework.part import Part
from ...reading.sites import input_records
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing import layers, styles
from ...writing.dial import Dial
from ...writing.layers import Carried, Columns
from . import census, pages, waypoints
from .presenter import Tool

ROWS = (
    "Each block of planted rows was fitted as a smooth map from row and place to the ground, with "
    "every point either a plant at a place or a stray. Simpler and richer models were compared by "
    "their penalised likelihood. A block was kept if its likelihood ratio against points with no "
    "rows was beyond chance, after allowing for the search and for points that merely keep apart."
)
_INDICES = (
    "The miss, multiple and precision indices are those of Kachman and Smith (1995, Transactions "
    "of the ASAE 38: 379-387)."
)
ALIGNMENTS = OfTheTest(
    "Straight lines were sought among the points in no row, as thin strips between pairs of points "
    "that hold more points than the density beside them explains. Each line's score was ranked "
    "among the best scores of the replicates, so its p-value allows for the search. Its width is "
    "that of the strip along it that just holds its points."
)
NULL = "a null model with the data's own clustering and spacing but no lines"
_PREFERENCE = (
    "The lines' directions, weighted by length, were compared with those of sets of lines of "
    "the same lengths that were dropped at random in the study area, one set for each replicate."
)


def _line_columns(result: TraceResult, dial: Dial) -> Columns:
    def each(name: str, kind: type = float) -> np.ndarray:
        return np.array([getattr(line, name) for line in result.lines], kind)

    middles = np.reshape([line.path.mean(axis=0) for line in result.lines], (-1, 2))
    planted = each("planted", bool)
    return {
        "line": np.arange(1, len(planted) + 1),
        "set": np.ma.masked_equal(each("set", int), 0),
        "n": each("count", int),
        "length": each("length"),
        "direction": each("direction"),
        "azimuth": dial.frame.azimuth(each("direction"), middles),
        "step": each("step"),
        "p_value": each("p_value"),
        "kind": np.where(planted, "row", "alignment"),
        "missing": np.ma.array(each("missing", int), mask=np.isnan(each("survival"))),
        "survival": each("survival"),
        "width": each("width"),
        **census.columns_of([line.census for line in result.lines], dial),
    }


def write(job: Job, result: TraceResult, dial: Dial) -> None:
    frame, gaps, records = dial.frame, result.gaps, input_records(job)
    job.set_numbers(N_LINES=len(result.lines), N_GAPS=len(gaps.line))
    census.set_spacings(job, result.blocks)
    layers.write(job, "BLOCKS", census.block_columns(result, dial))
    significant = np.full(len(result.lines), not job.overruled_at)
    columns = {**_line_columns(result, dial), "signif": significant}
    paths = layers.lines([line.path for line in result.lines], frame)
    layers.write(job, "LINES", columns, paths, styles.traced_lines())
    if job.wants("GAPS"):
        names = np.array(waypoints.names_of(job, gaps), object)
        named = {**census.gap_columns(result, dial), "name": names}
        layers.write(job, "GAPS", named, layers.points(gaps.points, frame), styles.gaps())
    if not isinstance(job, Part):
        waypoints.write(job, {job: (result, frame)})
    if job.wants("MEMBERS"):
        numbers = np.zeros((2, len(records.coordinates)), int)
        numbers[:, result.pattern.rows] = result.line, result.order
        columns = dict(zip(("line", "order"), np.ma.masked_equal(numbers, 0)))
        carried = Carried(records.fields, records.attributes(np.arange(numbers.shape[1])))
        given = layers.points(records.coordinates, replace(frame, plane=None, signs=(1, 1)))
        layers.write(job, "MEMBERS", columns, given, styles.members(), carried)


def fill(job: Job, report: Report, result: TraceResult, dial: Dial) -> None:
    details = [ROWS] + [_INDICES] * bool(result.blocks)
    details += [ALIGNMENTS] * bool(result.null) + [_PREFERENCE] * bool(result.preference)
    report.method(*details, *pages.ground_and_north(job, dial))
    if result.null:
        fitted = f"{pages.OF_POINTS} As fitted, it consisted of {result.null.description}."
        report.method(null=NULL, fitting=fitted)
    columns = _line_columns(result, dial)
    rows = columns["kind"] == "row"
    shown = {
        "points": columns["n"],
        f"length ({dial.unit})": columns["length"],
        "azimuth": columns["azimuth"].round(1),
    }
    if rows.any():
        census.add(report, result, dial, {k: v[rows] for k, v in {**columns, **shown}.items()})
    if not rows.all():
        report.heading("Straight lines")
        table = {"line": columns["line"], **shown, f"width ({dial.unit})": columns["width"]}
        table["p"] = columns["p_value"]
        report.table({name: values[~rows] for name, values in table.items()})
    if not rows.any():
        pages.add_maps(report, result, dial, "lines")


TOOL = Tool(
    write,
    fill,
    (ROWS, ALIGNMENTS),
    finding="have rows or lines",
    measures={
        **{"lines": "N_LINES", "gaps": "N_GAPS", "direction": "DIRECTION", "azimuth": "AZIMUTH"},
        **{"spacing": "ROW_SPACING_USED", "step": "PLANT_SPACING_USED"},
    },
    null=NULL,
    conclude=census.conclude,
)
