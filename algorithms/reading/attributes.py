"""A field of INPUT as weights, bearings, measured values or dates."""

from __future__ import annotations

from collections import Counter
from typing import Any, Callable

import numpy as np

from ...core.errors import InputError, Remark, require
from ..framework.job import Job
from ..framework.qt import is_null
from . import sites
from .features import Records, label
from .text import numerals
from .text.bearings import bearing_in
from .text.dates import are_dates, dates

_YES = {"yes", "y", "true", "t", "present", "positive", "infected", "diseased", "dead", "1"}
_NO = {"no", "n", "false", "f", "absent", "negative", "healthy", "alive", "0"}


class Column:
    """Of a whole run, so that a fault in the field is not one group's."""

    def __init__(self, job: Job, parameter: str, read: Callable[[_Entries], np.ndarray]) -> None:
        self.values = None
        if job.given(parameter):
            self.values = read(_Entries(job, sites.input_records(job), job.text(parameter)))

    def of(self, job: Job) -> np.ndarray | None:
        """Its rows for one group's `job`, or None if no field was chosen."""
        return self.values if self.values is None or job.rows is None else self.values[job.rows]


class _Entries:
    def __init__(self, job: Job, records: Records, field: str) -> None:
        self.job, self.records, self.field = job, records, field
        self.entries: list[Any] = [
            None if is_null(each) else each if isinstance(each, (int, float)) else label(each)
            for each in job.watched(records.column(field))
        ]

    def where(self, row: int) -> str:
        return f"the field '{self.field}', row {row + 1:,}, of '{self.records.name}'"

    def numbers(self) -> np.ndarray:
        mark = None
        if self.records.columns:  # it is a table, whose other columns may show its decimal mark
            first = np.arange(min(len(self.entries), 2000))
            mark = numerals.decimal_mark_in(self.records.attributes(first))
        return np.array(numerals.numbers(self.entries, self.where, mark), float)


def weights(given: _Entries) -> np.ndarray:
    return given.numbers()


def bearings(given: _Entries) -> np.ndarray:
    """Numbers, or text such as N30E."""
    known: dict[str, float | None] = {}
    for row, entry in enumerate(given.entries):
        if isinstance(entry, str) and not (numerals.is_number(entry) or numerals.is_missing(entry)):
            if entry not in known:
                known[entry] = bearing_in(entry)
            require(
                known[entry] is not None,
                f"The value '{entry}' in {given.where(row)} is not a bearing. Write degrees "
                "clockwise from north, such as 30, or N30E, or NNE. Give a strike without its dip, "
                "and leave a missing one empty.",
            )
            given.entries[row] = known[entry]
    return given.numbers()


def measured(given: _Entries) -> np.ndarray:
    """Numbers, dates, or a yes or no as 1 or 0."""
    texts = [label(entry) for entry in given.entries]
    if are_dates(texts):
        return dates(texts, given.field)
    kinds = Counter(text.lower() for text in texts if not numerals.is_missing(text))
    if kinds and set(kinds) <= _YES | _NO:
        return _as_ones(given.job, texts, _YES)
    if 2 * sum(count for text, count in kinds.items() if numerals.is_number(text)) >= sum(
        kinds.values()
    ):
        return given.numbers()
    if len(kinds) == 2:
        usual, rare = sorted(kinds, key=lambda text: (-kinds[text], text))
        given.job.note(Remark(f"In '{given.field}', '{rare}' counts as 1 and '{usual}' as 0."))
        return _as_ones(given.job, texts, {rare})
    examples = ", ".join(f"'{text}'" for text, _ in kinds.most_common(3))
    raise InputError(
        f"The field '{given.field}' holds text, such as {examples}. Choose one of numbers, of "
        "dates such as 2024-03-31, or with only two values, such as yes and no."
    )


def _as_ones(job: Job, texts: list[str], ones: set[str]) -> np.ndarray:
    """The verdict names what was counted."""
    job.memory["yes"] = next((text for text in texts if text.lower() in ones - {"1"}), "")
    return np.array([np.nan if numerals.is_missing(t) else t.lower() in ones for t in texts], float)
