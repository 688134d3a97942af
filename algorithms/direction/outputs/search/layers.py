"""The numbers and layers of Find direction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....core.axes import axis_along
from .....core.direction import SearchResult
from ....framework.job import Job
from ....reading.features import Records
from ....writing import guides, layers, rasters, styles
from ....writing.dial import Dial
from ....writing.layers import Carried, Columns
from .. import shared
from ..groups import Estimate, error_of
from ..roses import Rose
from . import words

_NUMBERS = (
    "SCALE",
    "STRETCH",
    "STRETCH_LOW",
    "STRETCH_HIGH",
    "STEP",
    "DIRECTION_LOW",
    "DIRECTION_HIGH",
)


@dataclass(frozen=True)
class Diagrams:
    """Each is empty if neither its own output nor the report was asked for."""

    distances: np.ndarray
    density: np.ndarray  # by distance and whole degree
    fry: np.ndarray
    reach: float


def write_numbers(job: Job, result: SearchResult) -> None:
    job.results["KIND"] = result.kind
    job.results["FORM"] = result.form.value
    found = result.strongest
    values = found.scale, found.stretch, *found.stretch_interval, found.step, *found.interval
    numbers = zip(_NUMBERS, values if result.findings else [np.nan] * len(values))
    job.set_numbers(N_POINTS=len(result.pattern.points), **dict(numbers))


def rose_of(job: Job, result: SearchResult, dial: Dial) -> Rose:
    return Rose.of_axes(job, result.rose, dial, words.petals(result.strongest.form))


def estimates(result: SearchResult, dial: Dial) -> list[Estimate]:
    alpha = result.profile.alpha
    return [(dial.azimuth(f.direction), error_of(f.half_width, alpha)) for f in result.findings[:3]]


def write_tables(job: Job, result: SearchResult, dial: Dial) -> None:
    peaks = result.profile.peaks
    layers.write(job, "PROFILE", shared.profile_columns(result.profile, dial, "score"))
    scales = np.array([peak.scale for peak in peaks], float)
    layers.write(job, "PEAKS", {**shared.peak_columns(peaks, dial), "scale": scales})
    layers.write(job, "FINDINGS", _findings(job, result, dial))


def write_foci(job: Job, result: SearchResult, records: Records, dial: Dial) -> None:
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
    style = styles.untested_ticks(dial)
    carried = Carried(records.fields, records.attributes(pattern.rows[order]))
    layers.write(job, "FOCI", columns, layers.points(places, dial.frame), style, carried)


def write_diagrams(job: Job, result: SearchResult, dial: Dial) -> Diagrams:
    """SCALOGRAM and FRY stand beside the study area, where they hide no data."""
    distances, density, fry, reach = np.empty(0), np.empty(0), np.empty(0), 0.0
    unit = dial.frame.unit
    if job.wants("SCALOGRAM", "SCALOGRAM_TABLE", "REPORT"):
        distances, density = job.compute(result.scalogram, until=94)
        labels, axis = ["neighbours over their mean at that distance"], ("distance", unit)
        rasters.write_polar(
            job,
            "SCALOGRAM",
            density[None],
            distances,
            axis,
            labels,
            dial,
            styles.Colouring("Neighbours (1 is average)", 1, share=0.99),
        )
        ring, degree = np.indices(density.shape).reshape(2, -1)
        columns = {
            "distance": distances[ring],
            **dial.bearings(degree),
            "relative": density.ravel(),
        }
        layers.write(job, "SCALOGRAM_TABLE", columns)
    if job.wants("FRY", "REPORT"):
        (fry, reach), place = job.wait_for(result.fry), dial.diagrams[1]
        dx, dy = fry.T
        columns = {"dx": dx, "dy": dy, "distance": np.hypot(dx, dy)}
        columns.update(dial.bearings(axis_along(dx + 1j * dy)))
        points = layers.points(place.centre + fry * place.radius / reach, place.frame)
        layers.write(job, "FRY", columns, points, styles.dots("Neighbour", 0.4))
        if job.wants("FRY"):
            rings = {mark / reach: guides.label(mark) for mark in guides.round_numbers(0, reach)}
            guides.polar(
                job,
                place,
                guides.Compass.on(dial),
                rings,
                ["Fry plot", f"The rings mark the distance ({unit})"],
                backed=True,
            )
            for shape in () if job.overruled_at else result.fitted(reach):
                outline = place.centre + shape * place.radius / reach
                job.guides.append(guides.Guide("fit", place.frame, outline))
    return Diagrams(distances, density, fry, reach)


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
