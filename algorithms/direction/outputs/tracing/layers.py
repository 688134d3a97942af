"""The numbers and layers of Trace rows and lines."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .....core.axes import axial_difference
from .....core.tracing import TraceResult
from ....framework.job import Job
from ....reading.features import Records
from ....writing import layers, styles
from ....writing.dial import Dial
from ....writing.layers import Carried, Columns
from .. import roses, shared
from ..groups import Estimate
from ..roses import Rose
from . import words

_OF_ONE_LINE = 1.0  # degrees: the standard error where there are too few lines to show one


def write_numbers(job: Job, result: TraceResult, dial: Dial) -> None:
    shared.write_headline(job, result.profile, dial)
    job.results["SIGNIFICANT"] = bool(result.lines)
    job.set_numbers(
        N_LINES=len(result.lines), N_GAPS=len(result.gaps.line), N_POINTS=len(result.line)
    )


def line_columns(result: TraceResult, dial: Dial) -> Columns:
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
    }


def write_layers(job: Job, result: TraceResult, records: Records, dial: Dial) -> None:
    frame, gaps = dial.frame, result.gaps
    columns = {
        **line_columns(result, dial),
        "signif": np.full(len(result.lines), not job.overruled_at),
    }
    paths = layers.lines([line.path for line in result.lines], frame)
    layers.write(job, "LINES", columns, paths, styles.traced_lines())
    places = layers.points(gaps.points, frame)
    layers.write(job, "GAPS", {"line": gaps.line, "order": gaps.order}, places, styles.gaps())
    if job.wants("MEMBERS"):
        numbers = np.zeros((2, len(records.coordinates)), int)
        numbers[:, result.pattern.rows] = result.line, result.order
        columns = dict(zip(("line", "order"), np.ma.masked_equal(numbers, 0)))
        carried = Carried(records.fields, records.attributes(np.arange(numbers.shape[1])))
        given = layers.points(records.coordinates, replace(frame, plane=None, signs=(1, 1)))
        layers.write(job, "MEMBERS", columns, given, styles.members(), carried)


def rose_of(job: Job, result: TraceResult, dial: Dial) -> Rose:
    caption = roses.caption(job, result.profile, "Lines", "No significant lines")
    if result.lines and not job.overruled_at:
        caption = words.in_short(result, dial)
    key = "length of line, as a multiple of the mean"
    return replace(Rose.of_axes(job, result.profile, dial, key), caption=caption, has_chance=False)


def estimates(result: TraceResult, dial: Dial) -> list[Estimate]:
    """Each main direction's error comes from the scatter of the lines near it."""
    directions, found = np.array([line.direction for line in result.lines]), []
    for peak in result.profile.peaks:
        turns = axial_difference(directions, peak.direction)
        turns = turns[np.abs(turns) <= 30]
        error = turns.std(ddof=1) / np.sqrt(len(turns)) if len(turns) > 2 else _OF_ONE_LINE
        found.append((dial.azimuth(peak.direction), float(error)))
    return found
