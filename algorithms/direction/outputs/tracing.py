"""The layers and report of Trace rows and lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from ....core.quantities import per_hectare
from ....core.tracing import Census, TraceResult
from ...framework.job import Job
from ...reading.sites import input_records
from ...reporting.report import Report
from ...reporting.settings import OfTheTest
from ...writing import layers, styles
from ...writing.dial import Dial
from ...writing.layers import Carried, Columns
from . import pages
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
    "among the best scores of the replicates, so its p-value allows for the search."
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
        **_census_columns([line.census for line in result.lines], dial),
    }


def _census_columns(counts: Sequence[Census | None], dial: Dial) -> Columns:
    """What rows and blocks have in common, beside their step and survival."""

    def each(name: str) -> np.ndarray:
        return np.array([getattr(own, name, np.nan) for own in counts], float)

    def whole(name: str) -> np.ndarray:
        return np.ma.array(np.nan_to_num(each(name)).astype(int), mask=np.isnan(each("step")))

    return {
        "spacing": each("spacing"),
        "per_ha": np.array([per_hectare(dial.unit, own) for own in each("density")], float),
        "unsure": whole("unsure"),
        "longest": whole("longest_gap"),
        **{name: each(name) for name in ("miss", "multiple", "precision")},
    }


def _block_columns(result: TraceResult, dial: Dial) -> Columns:
    def each(name: str, kind: type = float) -> np.ndarray:
        return np.array([attrgetter(name)(block) for block in result.blocks], kind)

    sets = [line.set for line in result.lines if line.planted]
    return {
        "set": np.arange(1, len(result.blocks) + 1),
        "rows": np.bincount(np.array(sets, int))[1:],
        "n": each("census.plants", int),
        "missing": np.ma.array(each("census.missing", int), mask=np.isnan(each("census.step"))),
        "survival": each("census.survival"),
        "step": each("census.step"),
        **_census_columns([block.census for block in result.blocks], dial),
        "spacing": each("spacing"),
        "bed": each("bed", int),
        "within": each("within"),
        "lanes": each("lanes", int),
        "p_value": each("p_value"),
    }


def _gap_columns(result: TraceResult, dial: Dial) -> Columns:
    gaps, frame = result.gaps, dial.frame
    names = [f"R{line}-P{order}" for line, order in zip(gaps.line.tolist(), gaps.order.tolist())]
    degrees = frame.for_a_gps(gaps.points)
    return {
        "line": gaps.line,
        "order": gaps.order,
        "set": np.array([line.set for line in result.lines], int)[gaps.line - 1],
        **dict(zip("xy", frame.to_layer(gaps.points).T)),
        **({} if degrees is None else dict(zip(("lon", "lat"), degrees.T))),
        "sure": gaps.sure,
        "name": np.array(names, object),
    }


def write(job: Job, result: TraceResult, dial: Dial) -> None:
    frame, gaps, records = dial.frame, result.gaps, input_records(job)
    job.set_numbers(N_LINES=len(result.lines), N_GAPS=len(gaps.line))
    spacing, step = (*((b.spacing, b.census.step) for b in result.blocks), (np.nan, np.nan))[0]
    job.set_numbers(ROW_SPACING_USED=spacing, PLANT_SPACING_USED=step)
    layers.write(job, "BLOCKS", _block_columns(result, dial))
    significant = np.full(len(result.lines), not job.overruled_at)
    columns = {**_line_columns(result, dial), "signif": significant}
    paths = layers.lines([line.path for line in result.lines], frame)
    layers.write(job, "LINES", columns, paths, styles.traced_lines())
    places = layers.points(gaps.points, frame)
    layers.write(job, "GAPS", _gap_columns(result, dial), places, styles.gaps())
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
        _add_census(report, result, dial, {k: v[rows] for k, v in {**columns, **shown}.items()})
    if not rows.all():
        report.heading("Straight lines")
        table = {"line": columns["line"], **shown, f"width ({dial.unit})": columns["width"]}
        table["p"] = columns["p_value"]
        report.table({name: values[~rows] for name, values in table.items()})
    if not rows.any():
        pages.add_maps(report, result, dial, "lines")


def _add_census(report: Report, result: TraceResult, dial: Dial, rows: Columns) -> None:
    blocks, gaps = _block_columns(result, dial), _gap_columns(result, dial)
    report.heading("Census of the blocks")
    report.table({"block": blocks["set"], "rows": blocks["rows"], **_in_words(blocks, dial)})
    report.paragraph(
        "Of the distances from one plant to the next, misses are those over 1.5 steps, and "
        "multiples are those of half a step or less. Precision is the standard deviation of the "
        "others, as a share of the step, so a small one is good."
    )
    if np.isnan(per_hectare(dial.unit, 1)):
        report.paragraph(
            "For plants per hectare, give the layer its CRS, or set 'Unit of coordinates with no "
            "CRS' among the advanced parameters."
        )
    report.heading("Survival by row" if np.isfinite(rows["step"]).any() else "Rows")
    length = f"length ({dial.unit})"
    report.table(
        {"row": rows["line"], "block": rows["set"], length: rows[length], **_in_words(rows, dial)}
    )
    if len(gaps["line"]):
        with report.folded("Missing plants, by row and place"):
            own = [name for name in ("x", "y", "lon", "lat") if name in gaps]
            degrees = dial.frame.plane is not None
            places = {
                n: [f"{v:.{7 if degrees or n in ('lon', 'lat') else 2}f}" for v in gaps[n]]
                for n in own
            }
            sure = np.where(gaps["sure"], "yes", "no")
            report.table({"row": gaps["line"], "place": gaps["order"], **places, "sure": sure})


def _in_words(columns: Columns, dial: Dial) -> Columns:
    """A census for the report, less what cannot be known."""
    table = {
        "plants": columns["n"],
        "missing": columns["missing"],
        "survival, %": (100 * columns["survival"]).round(1),
        "longest run of gaps": columns["longest"],
        f"step ({dial.unit})": columns["step"],
        f"between rows ({dial.unit})": columns["spacing"],
        "plants per hectare": columns["per_ha"],
        "misses, %": (100 * columns["miss"]).round(1),
        "multiples, %": (100 * columns["multiple"]).round(1),
        "precision, %": (100 * columns["precision"]).round(1),
    }
    return {name: own for name, own in table.items() if np.ma.masked_invalid(own).count()}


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
)
