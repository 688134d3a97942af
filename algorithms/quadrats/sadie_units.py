"""SADIE's sample units: the rows of a table of counts, or quadrats laid over points."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.errors import InputError, Remark, agreeing, counted, require
from ...core.quadrats import grid_counts
from ...core.quadrats.distances.transport import has_pot
from ..framework.job import Job
from ..framework.libraries import how_to_add
from ..reading import sites
from ..reading.features import Records, label
from ..reading.frame import Frame
from ..reading.sample_units import first_repeat, read_values
from ..reading.table_points import table_records
from ..reading.tables import has_geometry, read_table
from ..reading.text.numerals import is_missing
from ..writing.layers import Carried

_DEFAULT_QUADRATS = 200  # the transport problem grows quickly with their number
_SLOW_UNITS = 300
_TRIAL_ROWS = 2000
_COUNT = re.compile(r"(.*[_ ])?(counts?|abundance|catch|individuals)([_ ].*)?|n|total")


@dataclass(frozen=True)
class Units:
    locations: np.ndarray
    counts: np.ndarray
    frame: Frame
    carried: Carried | None


def count_field(job: Job) -> str:
    """FIELD, or the total of a layer from Quadrat counts. Empty if the rows are individuals."""
    if job.given("FIELD"):
        return job.text("FIELD")
    names = job.source("INPUT").fields().names() if has_geometry(job, "INPUT") else ()
    return "count" if {"quadrat", "coverage", "partial", "count"} <= set(names) else ""


def read_units(job: Job) -> Units:
    if not (field := count_field(job)):
        return _counted_points(job)
    if not job.given("FIELD"):
        job.note(Remark("The input is from Quadrat counts, so its field 'count' was analysed."))
    return _given_counts(job, field)[0]


def read_pair(job: Job) -> tuple[Units, np.ndarray]:
    """The units that have both counts, with the first, and the second."""
    first, second = job.text("FIELD"), job.text("SECOND_FIELD")
    require(first != second, f"Both counts are the field '{first}'. Choose two.")
    units, counts = _given_counts(job, first, second)
    return units, counts[1]


def read_individuals(job: Job) -> sites.Site:
    """Rows that are one individual each, unless they look like sample units."""
    require(
        not has_geometry(job, "INPUT")
        or QgsWkbTypes.geometryType(job.source("INPUT").wkbType())
        != QgsWkbTypes.GeometryType.PolygonGeometry,
        "The input has polygons. If they are quadrats, choose their count field. If they are "
        "individuals, make points of them with QGIS's Centroids tool.",
    )
    site = sites.read_site(job)
    if suspects := ", ".join(f"'{name}'" for name in _count_fields(site.records)):
        found = f"No count field was chosen, but {suspects} may hold counts."
        require(
            job.optional_number("CELL_SIZE") or job.choice("POINTS_AS"),
            f"{found} Choose it as the count field. Or, if each row is one individual, give a "
            "quadrat size to count them in.",
        )
        job.note(f"{found} Each row counts as one individual.")
    return site


def _noted(job: Job, units: Units) -> Units:
    job.size = len(units.counts)
    if job.size > _SLOW_UNITS and not has_pot():
        faster = "With the Python package POT, this would be many times faster."
        job.note(f"{faster} {how_to_add('pot')}")
    return units


def _given_counts(job: Job, *fields: str) -> tuple[Units, np.ndarray]:
    table = read_table(job, "INPUT")
    counts = np.array([read_values(job, table, field, negative="SADIE") for field in fields])
    site = sites.read_site(job, table_records(job, table, sites.chosen_columns(job)))
    placed = np.isfinite(site.points).all(axis=1)
    if site.area:
        placed[placed] = site.area.covers(site.points[placed])
    if left := (~placed).sum():
        job.note(f"Left out: {counted(left, 'unit')} with no location or outside the area.")
    rows = np.flatnonzero(placed & np.isfinite(counts).all(axis=0))
    require(
        len(rows) >= 4,
        f"In '{table.name}', {counted(len(rows), 'row has', 'rows have')} both a location and a "
        f"count in {' and '.join(map(repr, fields))}, and at least 4 are needed. Check the field "
        "and the study area.",
    )
    if repeat := first_repeat(site.points[rows]):
        count, first, second = repeat[0], *rows[list(repeat[1:])]
        x, y = site.records.coordinates[first]
        verb = agreeing(count, "repeats", "repeat")
        raise InputError(
            f"{count} of the {len(rows)} rows {verb} a location, such as ({x:.9g}, {y:.9g}) in "
            f"{table.places[first]} and {table.places[second]}. SADIE needs one count for each "
            "sample unit. Give the field of the dates or species as the group field, or add the "
            "counts up first."
        )
    carried = Carried(table.fields, [table.rows[row] for row in rows])
    units = Units(site.points[rows], counts[0, rows], site.frame, carried)
    return _noted(job, units), counts[:, rows]


def _counted_points(job: Job) -> Units:
    site, size = read_individuals(job), job.optional_number("CELL_SIZE")
    quadrats = job.compute(
        grid_counts, site.points, site.area, cell_size=size, most=_DEFAULT_QUADRATS, until=6
    )
    job.warn([*quadrats.notes, *quadrats.partial_notes])
    whole = ~quadrats.partial
    require(
        whole.sum() >= 4,
        f"Counting the {len(site.points):,} rows as individuals leaves "
        f"{counted(whole.sum(), 'whole quadrat')}, and at least 4 are needed. If the rows are "
        "sample units, choose their count field. Otherwise give a smaller quadrat size.",
    )
    return _noted(job, Units(quadrats.centres[whole], quadrats.counts[whole], site.frame, None))


def _count_fields(records: Records) -> list[str]:
    """Whole numbers that are named as counts are, or vary as they do, or lie on a grid of traps."""
    places = records.coordinates[:_TRIAL_ROWS]
    on_a_grid = len(np.unique(places[:, 0])) * len(np.unique(places[:, 1])) <= 1.5 * len(places)
    found = []
    columns = zip(*records.attributes(np.arange(len(places))))
    for name, entries in zip(records.fields.names(), columns):
        texts = [text for text in map(label, entries) if not is_missing(text)]
        if not (texts and all(text.isdecimal() for text in texts)):
            continue
        values = np.array(texts, float)
        numbering = len(values) == len(places) and (np.diff(values) >= 0).all()
        position = len(values) == len(places) and any(_goes_with(values, axis) for axis in places.T)
        clumped = values.min() == 0 and values.max() >= 5 and values.var() > 1.5 * values.mean()
        varied = 3 < len(np.unique(values)) < len(values)
        if np.ptp(values) and (
            _COUNT.fullmatch(name.lower())
            or (varied and (on_a_grid or clumped) and not (numbering or position))
        ):
            found.append(name)
    return found


def _goes_with(values: np.ndarray, coordinate: np.ndarray) -> bool:
    """Whether the values are that coordinate, or the number of a row or column along it."""
    steps = np.diff(values[np.argsort(coordinate, kind="stable")])
    return bool((steps >= 0).all() or (steps <= 0).all())
