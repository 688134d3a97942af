"""Numbers, longitudes and latitudes as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple
from unicodedata import normalize

from ....core.errors import InputError

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "-", "--", ".", "?"}
_TYPED = str.maketrans({"\u2212": "-", "\u2013": "-"})
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
# Groups of three, then perhaps decimals after a different mark.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[ ',.])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?"
)
# Degrees, minutes and seconds, or degrees with a letter for the hemisphere.
_MARKS = str.maketrans(
    {
        **dict.fromkeys("º˚", "°"),
        **dict.fromkeys("′’‘´`", "'"),
        **dict.fromkeys("″”“", '"'),
        "−": "-",
    }
)
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[+-])?(?P<degrees>{_NUMBER})
    (?:\s*(?P<mark>°|deg|d|:|\s)\s*
        (?:(?P<minutes>{_NUMBER})
            (?:\s*(?P<letter>m)|\s*['\s:])?\s*
            (?:(?<![\d.,])(?P<seconds>{_NUMBER})\s*(?:"|''|(?(letter)s|(?!)))?)?
        )?
    )?\s*(?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)


class Angle(NamedTuple):
    degrees: float
    hemisphere: str  # N, S, E or W; empty if it has none
    certain: bool  # False for numbers with only spaces or colons between them, as a time has


def is_missing(entry: Any) -> bool:
    return entry is None or (isinstance(entry, str) and _tidy(entry).lower() in _MISSING)


def is_number(entry: Any) -> bool:
    if not isinstance(entry, str):
        return isinstance(entry, (int, float))
    return bool(_PLAIN.fullmatch(text := _tidy(entry)) or _GROUPED.fullmatch(text))


def numbers(
    entries: Sequence[Any], where: Callable[[int], str], decimal_mark: str | None = None
) -> list[float]:
    """A column as numbers, with NaN for a missing value. `where` names a entry in a message.

    '1,234' and '1.234' can each be read two ways. The column's other entries settle that, or else
    `decimal_mark`, which is what the rest of the file uses. Failing both, a point is decimal and
    a comma is an error.
    """
    if decimal_mark != "," and (simple := _as_python_floats(entries)) is not None:
        return simple
    values: list[float] = []
    doubtful, marks = [], set()
    for index, entry in enumerate(entries):
        if is_missing(entry):
            values.append(math.nan)
        elif not is_number(entry):
            raise InputError(
                f"The value '{entry}' in {where(index)} is not a number. Correct it, or leave "
                "it empty if it is missing."
            )
        elif not isinstance(entry, str):
            values.append(float(entry))
        else:
            text = _tidy(entry)
            grouped, plain = _GROUPED.fullmatch(text), _PLAIN.fullmatch(text)
            if grouped and plain:
                doubtful.append((index, text, grouped["mark"]))
            elif grouped:
                text = text.replace(grouped["mark"], "")
                marks |= {{",": ".", ".": ","}.get(grouped["mark"], "")} - {""}
            if not (grouped and plain):
                marks |= set(text) & {",", "."}
            values.append(float(text.replace(",", ".")))
    for index, text, mark in doubtful:
        used = marks or set(decimal_mark or "")
        if mark in used or (not used and mark == "."):
            continue
        if not marks and (mark == "." or not used):
            raise InputError(
                f"The value '{text}' in {where(index)} could be a decimal or a thousands. Write "
                "the column with decimal points and no thousands separators."
            )
        values[index] = float(text.replace(mark, ""))
    return values


def decimal_mark_in(rows: Sequence[Sequence[Any]]) -> str | None:
    """The mark that the table's unmistakable decimals use, if they agree."""
    texts = (_tidy(entry) for row in rows[:2000] for entry in row if isinstance(entry, str))
    clear = "".join(t for t in texts if _PLAIN.fullmatch(t) and not _GROUPED.fullmatch(t))
    marks = set(clear) & {",", "."}
    return marks.pop() if len(marks) == 1 else None


def angle_in(entry: Any) -> Angle | None:
    """None for anything else: a plain number, 61 minutes, or a sign that contradicts the letter."""
    found = _ANGLE.fullmatch(entry.translate(_MARKS).strip()) if isinstance(entry, str) else None
    if not found:
        return None
    given = [found[part] for part in ("degrees", "minutes", "seconds") if found[part]]
    parts = [float(part.replace(",", ".")) for part in given]
    letter = ((found["before"] or "") + (found["after"] or "")).upper()
    marked = (found["mark"] or "").strip() not in ("", ":")
    if (
        not (letter or marked or len(parts) > 1)
        or len(letter) > 1
        or (found["sign"] == "-" and letter in ("N", "E"))
        or max(parts[1:], default=0) > 60
        or any(part % 1 for part in parts[:-1])
    ):
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    negative = found["sign"] == "-" or letter in ("S", "W")
    return Angle(-size if negative else size, letter, marked or bool(letter))


def _as_python_floats(entries: Sequence[Any]) -> list[float] | None:
    """The quick way, for the usual column. Python would also take 'inf' and '1_0'."""
    try:
        values = [float(entry) for entry in entries]
    except (TypeError, ValueError):
        return None
    return values if math.isfinite(sum(values)) and "_" not in "".join(map(str, entries)) else None


def _tidy(text: str) -> str:
    return normalize("NFKC", text).translate(_TYPED).strip().lstrip("'")
