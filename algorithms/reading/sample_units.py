"""Rows of a table as sample units: in order along a transect, or at any locations."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.errors import InputError, counted, require
from ...core.quadrats import places_in_order
from ..framework.job import Job
from .frame import Frame
from .sites import frame_for, plot_unit
from .table_points import is_mapped, table_records
from .tables import Table, read_table


def read_values(job: Job, table: Table, field: str, negative: str = "") -> np.ndarray:
    """A column, with NaN for missing values and for partial quadrats.

    `negative` names the method if it cannot take negative values.
    """
    values = table.numbers(field)

    def rows(chosen: np.ndarray) -> str:
        named = [table.places[row] for row in np.flatnonzero(chosen)[:5]]
        more = chosen.sum() - len(named)
        return ", ".join(named) + (f" and {more} more" if more else "")

    if (values < 0).any():
        found = f"'{field}' is negative in {rows(values < 0)}"
        remedy = "If that marks a missing value, leave it empty."
        require(not negative, f"{found}, but {negative} needs counts of 0 or more. {remedy}")
        job.note(f"{found}, and is used as it stands. {remedy}")
    if np.isnan(values).any():
        job.note(f"'{field}' has no value in {rows(np.isnan(values))}: left out, not read as 0.")
    if table.has("partial", "coverage"):  # as Quadrat counts writes them
        partial = table.numbers("partial") == 1
        if count := partial.sum():
            job.note(f"{counted(count, 'partial quadrat was', 'partial quadrats were')} left out.")
        values[partial] = np.nan
    return values


def first_repeat(locations: np.ndarray) -> tuple[int, int, int] | None:
    """How many rows have an earlier row's location, and the first two rows that share one."""
    rows = np.flatnonzero(np.isfinite(locations).all(axis=1))
    _, first, place = np.unique(locations[rows], return_index=True, return_inverse=True, axis=0)
    earlier = first[place.ravel()]
    again = np.flatnonzero(earlier != np.arange(len(rows)))
    return (len(again), rows[earlier[again[0]]], rows[again[0]]) if len(again) else None


def _note_repeats(job: Job, table: Table) -> None:
    with suppress(InputError):  # a transect can be analysed without its coordinates
        if repeat := first_repeat(table_records(job, table).coordinates):
            count, first, second = repeat
            job.note(
                f"{counted(count, 'row repeats', 'rows repeat')} a location, first "
                f"{table.places[first]} and {table.places[second]}. All are taken as one line. "
                "If they are other dates or transects, give their field as the group field."
            )


def _own_belt(job: Job, table: Table) -> tuple[float, str] | None:
    """The length of a quadrat and its unit, if the table is a belt from Quadrat counts."""
    if not (table.has("quadrat", "coverage", "partial") and table.geometries[1:]):
        return None
    records, numbers = table_records(job, table), table.numbers("quadrat")
    known = np.isfinite(records.coordinates).all(axis=1) & np.isfinite(numbers)
    order = np.flatnonzero(known)[np.argsort(numbers[known])]
    neighbours = np.diff(numbers[order]) == 1
    if not neighbours.any():
        return None
    context, unit = job.context.transformContext(), plot_unit(job)
    frame = Frame.around(records.coordinates[order], records.crs, context, plot_unit=unit)
    steps = np.hypot(*np.diff(frame.to_plane(records.coordinates[order]), axis=0).T)
    return float(f"{np.median(steps[neighbours]):.6g}"), frame.unit


@dataclass(frozen=True)
class Transect:
    """What `parameters.transect` declares."""

    job: Job
    table: Table
    places: np.ndarray  # each row's place along the transect, from 0
    size: float | None  # of a quadrat
    unit: str

    @classmethod
    def read(cls, job: Job) -> Transect:
        table = read_table(job, "INPUT")
        require(table.rows, f"The series is too short: '{table.name}' has no rows.")
        if table.has("row", "column", "partial"):
            require(
                min(np.ptp(table.numbers("row")), np.ptp(table.numbers("column"))) == 0,
                f"'{table.name}' is a grid, not a transect. Select one row or column of it, or "
                "use Grid variance.",
            )
        job.size, places = len(table.rows), np.arange(len(table.rows))
        if job.given("ORDER_FIELD"):
            places = places_in_order(table.numbers(job.text("ORDER_FIELD")), table.places)
        elif is_mapped(table):
            _note_repeats(job, table)
        size, unit = _own_belt(job, table) or (None, "units")
        size = job.optional_number("QUADRAT_SIZE") or size
        transect = cls(job, table, places, size, unit if size else "quadrats")
        if gaps := places.max() + 1 - len(places):
            job.note(f"The order field skips {counted(gaps, 'quadrat')}, {transect._first_gap()}.")
        return transect

    @property
    def step(self) -> float:
        return self.size or 1.0

    def series(self, field: str, negative: str = "", complete: str = "") -> np.ndarray:
        """A column in order, with NaN at the gaps. `complete` names a method that allows none."""
        values = read_values(self.job, self.table, field, negative)
        series = np.full(self.places.max() + 1, np.nan)
        series[self.places] = values
        if complete:
            known = np.flatnonzero(np.isfinite(series))
            inner = np.isnan(values) & (self.places > known.min(initial=len(series)))
            inner &= self.places < known.max(initial=0)
            cause = f"'{field}' has no value in {self.table.places[inner.argmax()]}"
            remedy = f"and {complete} needs every quadrat. Fill it in, or use Transect variance."
            require(not inner.any(), f"{cause}, {remedy}")
            if len(series) > len(values):
                raise InputError(f"The order field has a gap, {self._first_gap()}, {remedy}")
        return series

    def second_series(self) -> np.ndarray | None:
        given = self.job.given("SECOND_FIELD")
        return self.series(self.job.text("SECOND_FIELD")) if given else None

    def varying_series(self, fields: list[str]) -> dict[str, np.ndarray]:
        """These columns, less any that is the same in every quadrat."""
        series = {field: self.series(field) for field in fields}
        constant = [f for f, v in series.items() if len(np.unique(v[np.isfinite(v)])) < 2]
        if constant:
            self.job.note(f"Left out, being constant: {', '.join(constant)}.")
        return {field: values for field, values in series.items() if field not in constant}

    def ends(self) -> tuple[np.ndarray, Frame] | None:
        """The middles of the first and last quadrats on the plane, if the rows have locations."""
        if not is_mapped(self.table):
            return None
        records = table_records(self.job, self.table)
        ends = records.coordinates[[self.places.argmin(), self.places.argmax()]]
        if not (np.isfinite(ends).all() and np.ptp(ends, axis=0).any()):
            return None
        frame = frame_for(self.job, records, ends, records.crs)
        return frame.to_plane(ends), frame

    @cached_property
    def clearance(self) -> float:
        """How many quadrats' lengths to the side a picture must begin, to clear wide quadrats."""
        if not (self.table.geometries and (located := self.ends())):
            return 1.0
        (start, end), frame = located
        corners = [(v.x(), v.y()) for v in self.table.geometries[self.places.argmin()].vertices()]
        (x, y), (east, north) = (frame.to_plane(np.array(corners)) - start).T, end - start
        return 1 + np.abs(east * y - north * x).max() * self.places.max() / (east**2 + north**2)

    def _first_gap(self) -> str:
        rows = np.argsort(self.places)
        return f"first after {self.table.places[rows[(np.diff(self.places[rows]) > 1).argmax()]]}"
