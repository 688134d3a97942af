"""Finding the table among the lines of a text file or a sheet: its header and its rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ....core.errors import InputError, counted
from .coordinate_names import named_pairs
from .numerals import angle_in, is_missing, is_number

SAMPLE = 200  # lines that decide the layout

_DECIMAL = re.compile(r"\d[.,]\d")
_IDENTIFIER = re.compile(r"(?i).*(id|tag|no|nr|num|number|name|index)|tree|stem|plot|site|quadrat")


class Line(NamedTuple):
    entries: list[Any]
    number: int  # from 1
    comment: bool = False  # whether it begins with "# "
    quoted: bool = False  # whether it begins with a quotation mark


@dataclass(frozen=True)
class Sheet:
    names: list[str]
    rows: list[list[Any]]
    lines: list[int]  # where each row is in the file
    notes: list[str]
    headed: bool = True  # if not, the names are field_1 and so on


@dataclass(frozen=True)
class Layout:
    """One reading of the first lines."""

    header: Line | None
    names: list[str]  # empty where a column has none
    row_names: bool  # whether the first column is R's, which the header leaves out
    body: list[Line]
    numeric: list[int]

    @property
    def width(self) -> int:
        return len(self.names)

    @property
    def merit(self) -> tuple[bool, ...]:
        """Signs that this reading is the right one, the weightiest first."""
        rows = [line.entries for line in self.body]
        numeric_names = [self.names[i] for i in self.numeric if i < self.width]
        fitting = sum(_width(row) <= self.width <= len(row) for row in rows)
        return (
            bool(self.numeric),
            bool(named_pairs(numeric_names)),
            fitting >= 0.8 * len(rows),
            self.header is not None and not _DECIMAL.search(" ".join(self.names)),
        )

    @property
    def digits(self) -> int:
        """How many are read as numbers. A wrong separator leaves most inside texts."""
        values = (entry for line in self.body for entry in line.entries if _is_value(entry))
        return sum(map(str.isdecimal, "".join(map(str, values))))


def find_table(lines: list[Line], name: str, separator: str = "") -> Sheet:
    """The header and the rows under it, without any title, comments, empty rows or totals."""
    filled = [line for line in lines if _width(line.entries)]
    layout = layout_of(filled[: 2 * SAMPLE], separator)
    if layout is None:
        raise InputError(f"'{name}' is empty.")
    begins = layout.header.number + 1 if layout.header else layout.body[0].number
    # With one column, an empty line is a missing value and must keep its place.
    kept = filled if layout.width > 1 else lines
    body = [one for one in kept if begins <= one.number <= filled[-1].number and not one.comment]
    notes = _notes(layout, filled, begins, name)
    if body and is_totals(body[-1].entries):
        notes.append(f"The totals in line {body.pop().number} of '{name}' were left out.")
    _require_fit(body, layout.width, name, separator)

    names = [text or f"field_{i + 1}" for i, text in enumerate(layout.names)]
    repeats = Counter(n.lower() for n in names)
    names = [f"{n}_{i + 1}" if repeats[n.lower()] > 1 else n for i, n in enumerate(names)]
    rows = [(line.entries + [None] * layout.width)[: layout.width] for line in body]
    return Sheet(names, rows, [line.number for line in body], notes, layout.header is not None)


def is_totals(row: Sequence[Any]) -> bool:
    first = next((entry for entry in row if entry not in (None, "")), "")
    return bool(re.fullmatch(r"(?i)(grand )?totals?:?|sum:?", str(first).strip()))


def layout_of(filled: list[Line], separator: str) -> Layout | None:
    """Of lines that are not empty. None if all are comments."""
    sample = [line for line in filled if not line.comment][:SAMPLE]
    if not sample:
        return None
    lower = [line.entries for line in sample[len(sample) // 3 :]]
    votes = Counter(i for row in lower for i, entry in enumerate(row) if _is_value(entry))
    present = Counter(i for row in lower for i, entry in enumerate(row) if not is_missing(entry))
    numeric = sorted(
        i for i, count in votes.items() if count >= max(present[i] / 2, len(lower) / 10)
    )
    width = Counter(len(row) for row in lower).most_common(1)[0][0]

    def is_data(line: Line) -> bool:
        """Two decimals make it so, even with a word in a column that has numbers here and there."""
        known = {i: e for i, e in enumerate(line.entries) if i in numeric and not is_missing(e)}
        words = [i for i, entry in known.items() if not _is_value(entry)]
        if sum(bool(_DECIMAL.search(str(entry))) for entry in known.values()) >= 2:
            return all(votes[i] < 0.9 * len(lower) for i in words)
        return bool(known) and not words

    first = next((i for i, line in enumerate(sample) if is_data(line)), 1)
    above = sample[:first]
    commented = _commented_header(filled, sample[min(first, len(sample) - 1)], width)
    if any(_width(line.entries) >= min(width, 2) for line in above):
        commented = [line for line in commented if named_pairs(line.entries)]
    above = [*commented, *above]
    if not above and _numbers_head_the_columns(sample, numeric):
        above = sample[:1]
    header = max(above, key=_likeness_to_a_header, default=None)
    if header is None or (width > 2 and _width(header.entries) == 1 and separator != ","):
        body = sample[first:]
        return Layout(None, [""] * max(_width(line.entries) for line in body), False, body, numeric)
    body = [line for line in sample if line.number > header.number]
    names = [str(entry or "").strip() for entry in header.entries[: _width(header.entries)]]
    row_names = _has_row_names(names, body, separator)
    return Layout(header, ["row_names", *names] if row_names else names, row_names, body, numeric)


def _is_value(entry: Any) -> bool:
    return is_number(entry) or bool(
        (angle := angle_in(entry)) and angle.certain and not str(entry).isalnum()
    )


def _width(row: Sequence[Any]) -> int:
    """The number of entries up to the last one that holds anything."""
    return next((i for i in range(len(row), 0, -1) if row[i - 1] not in (None, "")), 0)


def _likeness_to_a_header(line: Line) -> tuple[bool, int, int]:
    words = [str(entry) for entry in line.entries if not (is_missing(entry) or is_number(entry))]
    return bool(named_pairs(words)), len(words), line.number


def _commented_header(filled: list[Line], data: Line, width: int) -> list[Line]:
    """Comments above the data that have a word for each column, as NumPy and GMT write a header."""
    found = []
    for line in (one for one in filled if one.comment and one.number < data.number):
        first, *rest = line.entries
        # Among spaces, the mark is a word of its own, or else the name of a column of numbers.
        unmarked = [first[1:].strip(), *rest] if first != "#" else rest
        entries = unmarked if _width(unmarked) == width else line.entries
        if _width(entries) == width and not any(map(is_number, entries)):
            found.append(line._replace(entries=entries))
    return found


def _numbers_head_the_columns(sample: list[Line], numeric: list[int]) -> bool:
    """Whether a first line of numbers is of years or plots, and not the first row."""
    first, rest = sample[0].entries, [line.entries for line in sample[1:]]
    columns = [i for i in numeric if i < len(first)]
    if not all(str(first[i]).isdecimal() for i in columns):
        return False
    labels = [int(first[i]) for i in columns]
    steps = {b - a for a, b in zip(labels, labels[1:])}
    words = [i for i, entry in enumerate(first) if i not in numeric and not is_missing(entry)]

    def below(i: int) -> set[str]:
        return {str(row[i]) for row in rest if i < len(row)}

    def form(entry: Any) -> str:
        return re.sub(r"\d+", "0", str(entry))

    if min(steps, default=1) <= 0 or any(form(first[i]) in map(form, below(i)) for i in words):
        return False
    year = re.compile(r"(1[89]|20)\d\d")
    years = all(
        year.fullmatch(str(first[i])) and not any(map(year.fullmatch, below(i))) for i in columns
    )
    return years or (bool(words) and steps == {1})


def _has_row_names(names: list[str], body: list[Line], separator: str) -> bool:
    """R's write.table begins each row with a name of its own, and gives that column no heading.

    Unquoted, they could as well be a last column that was left unnamed, or a decimal comma.
    """
    firsts = [str(line.entries[0]) for line in body]
    if not body or {len(line.entries) for line in body} != {len(names) + 1}:
        return False
    if len(set(firsts)) < len(firsts) or not any(line.entries[-1] for line in body):
        return False
    counted = all(first.isdecimal() for first in firsts) and not _IDENTIFIER.fullmatch(names[0])
    return all(line.quoted for line in body) or (counted and separator != ",")


def _notes(layout: Layout, filled: list[Line], begins: int, name: str) -> list[str]:
    notes, header = [], layout.header.number if layout.header else None
    if comments := [line.number for line in filled if line.comment and line.number != header]:
        notes.append(
            f"Left out of '{name}' as comments, since they begin with '# ': "
            f"{counted(len(comments), 'line')}, the first at line {comments[0]}."
        )
    if above := sum(line.number < (header or begins) and not line.comment for line in filled):
        notes.append(f"Passed over in '{name}': {counted(above, 'line')} above the table.")
    if header is None:
        notes.append(f"'{name}' has no header, so its columns are named field_1 and so on.")
    if layout.row_names:
        notes.append(
            f"The header of '{name}' is one name short, so its first column is taken to be row "
            "names, as R writes them."
        )
    return notes


def _require_fit(body: list[Line], width: int, name: str, separator: str) -> None:
    for line in body:
        count = _width(line.entries)
        if count > width:
            remedy = "Name every column, and do not mix decimal commas with comma separators."
        elif separator == " " and len(line.entries) < width:
            remedy = "With spaces between the columns, write NA for each value that is missing."
        else:
            continue
        raise InputError(
            f"Line {line.number} of '{name}' has {counted(count, 'value')} but the table has "
            f"{counted(width, 'column')}. {remedy}"
        )
