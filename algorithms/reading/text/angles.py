"""Longitudes and latitudes in degrees, minutes and seconds, or with a letter for the hemisphere."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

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


def angle_in(entry: Any) -> Angle | None:
    """None for anything else: a plain number, 61 minutes, or a sign that contradicts the letter."""
    if not (
        isinstance(entry, str) and (found := _ANGLE.fullmatch(entry.translate(_MARKS).strip()))
    ):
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
