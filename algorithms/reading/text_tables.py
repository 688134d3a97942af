"""Finding the table in a text file or a sheet: its encoding, separator and header.

QGIS's own CSV reader assumes UTF-8 and a header on the first line, and misreads the rest silently.
"""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError, require
from .numerals import is_missing, is_number

_SAMPLE = 200


@dataclass(frozen=True)
class Sheet:
    names: list[str]
    rows: list[list[Any]]
    lines: list[int]  # where each row is in the file, from 1
    notes: list[str]


def read_text(data: bytes, name: str, encoding: str) -> Sheet:
    """The table in a text file. `encoding` is used if the file is not a kind of Unicode."""
    text, notes = _decode(data, name, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").rstrip("\x1a")
    separator = _separator([line for line in text.split("\n", _SAMPLE)[:_SAMPLE] if line.strip()])
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, lines, comments = [], [], []
    try:
        for row in reader:
            if row and row[0].startswith("# "):
                comments.append(reader.line_num)
            else:
                rows.append([entry.strip() for entry in row])
                lines.append(reader.line_num)
    except csv.Error as error:
        raise InputError(
            f"'{name}' cannot be read from line {lines[-1] + 1 if lines else 1} ({error}). Check "
            "the quotation marks there."
        ) from None
    if comments:
        notes.append(
            f"{len(comments):,} line(s) of '{name}' that begin with '# ' were left out as "
            f"comments, the first at line {comments[0]}."
        )
    sheet = find_table(rows, lines, name)
    return Sheet(sheet.names, sheet.rows, sheet.lines, notes + sheet.notes)


def find_table(rows: list[list[Any]], lines: Sequence[int], name: str) -> Sheet:
    """The header and the rows under it, without any title, empty rows or row of totals."""
    filled = [index for index, row in enumerate(rows) if _width(row)]
    require(filled, f"'{name}' is empty.")
    header = _header(rows, filled, name)
    width = max(_width(rows[header]), 1)
    names = [
        str(entry or "").strip() or f"field_{i + 1}" for i, entry in enumerate(rows[header][:width])
    ]
    notes = []
    if above := filled.index(header):
        notes.append(f"{above} line(s) above the header of '{name}' were passed over.")
    # With one column, an empty line is a missing value and must keep its place.
    body = filled[above + 1 :] if width > 1 else list(range(header + 1, filled[-1] + 1))
    if body and re.fullmatch(r"(?i)(grand )?totals?:?|sum:?", str(next(iter(rows[body[-1]]), ""))):
        notes.append(f"The totals in line {lines[body.pop()]} of '{name}' were left out.")
    for index in body:
        require(
            _width(rows[index]) <= width,
            f"Line {lines[index]} of '{name}' has {_width(rows[index])} values but the header has "
            f"{width}. Name every column, and do not mix decimal commas with comma separators.",
        )
    repeats = Counter(n.lower() for n in names)
    names = [f"{n}_{i + 1}" if repeats[n.lower()] > 1 else n for i, n in enumerate(names)]
    table = [(rows[index] + [None] * width)[:width] for index in body]
    return Sheet(names, table, [lines[index] for index in body], notes)


def _width(row: Sequence[Any]) -> int:
    """The number of entries up to the last one that holds anything."""
    return next((i for i in range(len(row), 0, -1) if row[i - 1] not in (None, "")), 0)


def _header(rows: list[list[Any]], filled: list[int], name: str) -> int:
    """The widest row before the first that has numbers where the rows below mostly do."""
    sample = [rows[index] for index in filled[:_SAMPLE]]
    lower = sample[len(sample) // 3 :]
    votes = Counter(i for row in lower for i, entry in enumerate(row) if is_number(entry))
    numeric = [i for i, count in votes.items() if count >= len(lower) / 2]

    def is_data(row: Sequence[Any]) -> bool:
        entries = [row[i] for i in numeric if i < len(row) and not is_missing(row[i])]
        return bool(entries) and all(map(is_number, entries))

    first = next((i for i, row in enumerate(sample) if is_data(row)), 1)
    # Years or plot numbers may head the columns.
    if first == 0 and not all(is_number(entry) or is_missing(entry) for entry in sample[0]):
        return filled[0]
    require(first, f"'{name}' has no header. Add a first line with the columns' names.")

    def headings(index: int) -> tuple[int, int]:
        words = sum(not (is_missing(entry) or is_number(entry)) for entry in sample[index])
        return words, index

    return filled[max(range(min(first, len(sample))), key=headings)]


def _decode(data: bytes, name: str, encoding: str) -> tuple[str, list[str]]:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace"), []
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace"), []
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace"), []
    text = data.decode("utf-8-sig", "replace")
    damaged = text.count("\ufffd")
    if damaged <= (len(text) - len(text.encode("ascii", "ignore"))) / 4:
        return text, [f"{damaged} character(s) of '{name}' could not be read."] if damaged else []
    try:
        if codecs.lookup(encoding).name != "utf-8":
            return data.decode(encoding, "replace"), []
    except LookupError:
        pass
    return data.decode("cp1252", "replace"), [
        f"'{name}' is not UTF-8 and was read as Windows-1252. Numbers are not affected. If names "
        "look wrong, set the encoding in the layer's properties."
    ]


def _separator(lines: list[str]) -> str:
    """The first mark, of those that cannot be part of a number, that splits most lines alike."""
    for mark in "\t;|,":
        widths = [len(row) for row in csv.reader(lines, delimiter=mark)]
        if sum(width > 1 for width in widths) >= 0.6 * len(widths) and _has_heading(lines, mark):
            return mark
    spaced = sum(len(line.split()) > 1 for line in lines) >= 0.9 * len(lines)
    return " " if spaced else "\t"


def _has_heading(lines: list[str], mark: str) -> bool:
    """False for one column of decimal commas under a one-word header."""
    return mark != "," or any("," in line and not is_number(line) for line in lines)
