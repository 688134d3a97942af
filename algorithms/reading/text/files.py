"""Reading a text file as a table: its encoding, and the separator that makes most sense of it.

QGIS's own CSV reader assumes UTF-8 and a header on the first line, and misreads the rest silently.
"""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ....core.errors import InputError, counted, require
from .sheets import SAMPLE, Line, Sheet, find_table, layout_of

_SEPARATORS = "\t", ";", "|", ",", " "  # where two readings are equally good, the first is taken
_NONE = "\x1f"  # for a table of one column


def read_text(data: bytes, name: str, encoding: str) -> Sheet:
    """The table in a text file. `encoding` is used if the file is not a kind of Unicode."""
    text, notes = _decode(data, name, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").rstrip("\x1a")
    require(
        len(re.findall(r"[\x01-\x08\x0e-\x1e]", text[:4000])) < 10,
        f"'{name}' is neither a layer that QGIS can open nor a table of text. Check that the file "
        "is whole, or export it as CSV or GeoPackage.",
    )
    separator = _best_separator(text)
    lines: list[Line] = []
    try:
        lines.extend(_split(text, separator, strict=True))
    except csv.Error as error:
        raise InputError(
            f"'{name}' cannot be read from line {lines[-1].number + 1 if lines else 1} ({error}). "
            "Check the quotation marks there."
        ) from None
    sheet = find_table(lines, name, separator)
    return replace(sheet, notes=notes + sheet.notes)


def _best_separator(text: str) -> str:
    """Read the start of the text with each, and weigh the tables that come out."""
    start, readings = text[:500_000], {}
    for separator in (*_SEPARATORS, _NONE):
        with suppress(csv.Error):
            lines = (line for line in _split(start, separator, strict=False) if any(line.entries))
            layout = layout_of(list(islice(lines, 2 * SAMPLE)), separator)
            if layout and (layout.width > 1 or separator == _NONE):
                readings[separator] = layout.merit, layout.digits
    if not readings:
        return _NONE
    best, most = max(readings.values())
    return next(
        s for s, (merit, digits) in readings.items() if merit == best and digits >= 0.8 * most
    )


def _split(text: str, separator: str, *, strict: bool) -> Iterator[Line]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    raw = text.split("\n")
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    number = 1
    for row in reader:
        begins = raw[number - 1][:2]
        yield Line([entry.strip() for entry in row], number, begins == "# ", begins[:1] == '"')
        number = reader.line_num + 1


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
        note = f"{counted(damaged, 'character')} of '{name}' could not be read."
        return text, [note] if damaged else []
    with suppress(LookupError):
        if codecs.lookup(encoding).name != "utf-8":
            return data.decode(encoding, "replace"), []
    return data.decode("cp1252", "replace"), [
        f"'{name}' is not UTF-8 and was read as Windows-1252. Numbers are not affected. If names "
        "look wrong, set the encoding in the layer's properties."
    ]
