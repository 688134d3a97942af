"""The numbers and layers of Find direction."""

from __future__ import annotations

import numpy as np

from ....core.axes import axis_along
from ....core.direction import SearchResult
from ....core.drawing.view import Compass, round_numbers
from ...framework.job import Job
from ...reading.sites import input_records
from ...writing import guides, layers, rasters, styles
from ...writing.dial import Dial
from ...writing.layers import Carried, Columns
from .presenter import Tool
from .search_report import SEARCH, fill, scalogram_of
from .shared import peak_columns, profile_columns

_NUMBERS = (
    "SCALE",
    "STRETCH",
    "STRETCH_LOW",
    "STRETCH_HIGH",
    "STEP",
    "DIRECTION_LOW",
    "DIRECTION_HIGH",
)


def write(job: Job, result: SearchResult, dial: Dial) -> None:
    found, peaks = result.strongest, result.profile.peaks
    values = found.scale, found.stretch, *found.stretch_interval, found.step, *found.interval
    job.set_numbers(**dict(zip(_NUMBERS, values if result.findings else [np.nan] * len(values))))
    job.results.update(KIND=result.kind, FORM=result.form.value)
    layers.write(job, "PROFILE", profile_columns(result.profile, dial, "score"))
    layers.write(job, "PEAKS", peak_columns(peaks, dial))
    layers.write(job, "FINDINGS", _findings(job, result, dial))
    _write_foci(job, result, dial)
    if job.wants("SCALOGRAM", "SCALOGRAM_TABLE"):
        _write_scalogram(job, result, dial)
    if job.wants("FRY"):
        _write_fry(job, result, dial)


def _write_foci(job: Job, result: SearchResult, dial: Dial) -> None:
    if result.local is None:
        return
    pattern, order = result.pattern, np.argsort(result.pattern.rows)
    places, direction = pattern.points[order], result.local.direction[order]
    columns = {
        "direction": direction,
        "azimuth": dial.frame.azimuth(direction, places),
        "strength": result.local.strength[order],
        "scale": np.full(len(order), result.strongest.scale),
        "found": np.full(len(order), bool(result.findings) and not job.overruled_at),
        "shown_at": styles.shown_at(places, np.isfinite(direction), dial),
    }
    style, records = styles.untested_ticks(dial), input_records(job)
    carried = Carried(records.fields, records.attributes(pattern.rows[order]))
    layers.write(job, "FOCI", columns, layers.points(places, dial.frame), style, carried)


def _write_scalogram(job: Job, result: SearchResult, dial: Dial) -> None:
    distances, density = scalogram_of(job, result)
    labels, axis = ["neighbours over their mean at that distance"], ("distance", dial.unit)
    style = styles.Colouring("Neighbours (1 is average)", 1, share=0.99)
    rasters.write_polar(job, "SCALOGRAM", density[None], distances, axis, labels, dial, style)
    ring, degree = np.indices(density.shape).reshape(2, -1)
    columns = {"distance": distances[ring], **dial.bearings(degree), "relative": density.ravel()}
    layers.write(job, "SCALOGRAM_TABLE", columns)


def _write_fry(job: Job, result: SearchResult, dial: Dial) -> None:
    """It stands beside the study area, where it hides no data."""
    (fry, reach), place = job.wait_for(result.fry), dial.diagrams[1]
    dx, dy = fry.T
    columns = {
        "dx": dx,
        "dy": dy,
        "distance": np.hypot(dx, dy),
        **dial.bearings(axis_along(dx + 1j * dy)),
    }
    points = layers.points(place.centre + fry * place.radius / reach, place.frame)
    layers.write(job, "FRY", columns, points, styles.dots("Neighbour", 0.4))
    rings = {mark / reach: guides.label(mark) for mark in round_numbers(0, reach)}
    captions = ["Fry plot", f"The rings mark the distance ({dial.unit})"]
    guides.polar(job, place, Compass.on(dial), rings, captions, backed=True)
    for shape in () if job.overruled_at else result.fitted(reach):
        job.guides.append(
            guides.Guide("fit", place.frame, place.centre + shape * place.radius / reach)
        )


def _findings(job: Job, result: SearchResult, dial: Dial) -> Columns:
    findings = result.findings
    numbers = [(*f.interval, f.scale, *f.distances, f.stretch, f.p_value) for f in findings]
    names = "dir_low", "dir_high", "scale", "dist_min", "dist_max", "stretch", "p_value"
    return {
        "rank": np.arange(1, len(findings) + 1),
        "kind": np.array([found.kind.value for found in findings], str),
        **dial.bearings([found.direction for found in findings]),
        **dict(zip(names, np.reshape(numbers, (-1, len(names))).T)),
        "signif": np.full(len(findings), not job.overruled_at),
        "statistic": np.array([found.statistic.label for found in findings], str),
        "form": np.array([found.form.value for found in findings], str),
        "str_low": np.array([found.stretch_interval[0] for found in findings], float),
        "str_high": np.array([found.stretch_interval[1] for found in findings], float),
        "step": np.array([found.step for found in findings], float),
    }


TOOL = Tool(write, fill, SEARCH)
