"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any, Callable
from unicodedata import normalize

from ...core.errors import InputError

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "-", "--", ".", "?"}
_TYPED = str.maketrans({"\u2212": "-", "\u2013": "-"})
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
# Groups of three, then perhaps decimals after a different mark.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[ ',.])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?"
)


def is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and _tidy(cell).lower() in _MISSING)


def is_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, (int, float))
    return bool(_PLAIN.fullmatch(text := _tidy(cell)) or _GROUPED.fullmatch(text))


def numbers(
    cells: Sequence[Any], where: Callable[[int], str], decimal_mark: str | None = None
) -> list[float]:
    """A column as numbers, with NaN for a missing value. `where` names a cell in a message.

    '1,234' and '1.234' can each be read two ways. The column's other cells settle that, or else
    `decimal_mark`, which is what the rest of the file uses. Failing both, a point is decimal and
    a comma is an error.
    """
    if decimal_mark != "," and (simple := _as_python_floats(cells)) is not None:
        return simple
    values: list[float] = []
    doubtful, marks = [], set()
    for index, cell in enumerate(cells):
        if is_missing(cell):
            values.append(math.nan)
        elif not is_number(cell):
            raise InputError(
                f"The value '{cell}' in {where(index)} is not a number. Correct it, or leave the "
                "cell empty if it is missing."
            )
        elif not isinstance(cell, str):
            values.append(float(cell))
        else:
            text = _tidy(cell)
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
    texts = (_tidy(cell) for row in rows[:2000] for cell in row if isinstance(cell, str))
    clear = "".join(t for t in texts if _PLAIN.fullmatch(t) and not _GROUPED.fullmatch(t))
    marks = set(clear) & {",", "."}
    return marks.pop() if len(marks) == 1 else None


def _as_python_floats(cells: Sequence[Any]) -> list[float] | None:
    """The quick way, for the usual column. Python would also take 'inf' and '1_0'."""
    try:
        values = [float(cell) for cell in cells]
    except (TypeError, ValueError):
        return None
    return values if math.isfinite(sum(values)) and "_" not in "".join(map(str, cells)) else None


def _tidy(text: str) -> str:
    return normalize("NFKC", text).translate(_TYPED).strip().lstrip("'")
