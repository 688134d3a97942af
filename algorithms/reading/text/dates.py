"""Dates as people and programs write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from ....core.errors import InputError, require
from .numerals import is_missing

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)
_TIME = (
    r"(?:[T ,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d*)?))? ?(?P<half>[AP]M)?"
    r" ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?)?"
)
_FORMS = [
    re.compile(form + _TIME, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)",
        r"(?P<year>\d{4})-(?P<month>\d\d)",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
        r"(?P<first>\d\d?)[-/](?P<other>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<day>\d\d?)[- ](?P<name>[a-z]{3,9})\.?[- ](?P<year>\d{4})",
        r"(?P<name>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_REMEDY = "Write dates as 2024-03-31."


def are_dates(texts: Sequence[str]) -> bool:
    """Whether most of the first few that are given look like dates."""
    some = [text for text in texts[:1000] if not is_missing(text)] or [*filter(None, texts)]
    return 2 * sum(bool(_parts(text)) for text in some[:50]) > len(some[:50])


def dates(texts: Sequence[str], field: str) -> np.ndarray:
    """As numpy's, with NaT for one that is missing. Times are as written, whatever their zone.

    The whole column settles whether 03/04/2024 has the day or the month first.
    """
    found = {text: _parts(text) for text in dict.fromkeys(texts) if not is_missing(text)}
    unsure = [(int(own["first"]), int(own["other"])) for own in found.values() if "first" in own]
    day_first, month_first = (any(pair[side] > 12 for pair in unsure) for side in (0, 1))
    require(
        day_first != month_first or all(a == b for a, b in unsure),
        f"The dates in '{field}' do not show whether the day or the month comes first. {_REMEDY}",
    )
    known = {}
    for text, own in found.items():
        try:
            known[text] = _moment(own, day_first)
        except (KeyError, ValueError):
            problem = f"The value '{text}' in the field '{field}' is not a date."
            raise InputError(f"{problem} {_REMEDY} Leave any that is missing empty.") from None
    return np.array([known.get(text) for text in texts], "M8[s]")


def _parts(text: str) -> dict[str, str]:
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return {name: part for name, part in found.groupdict().items() if part} if found else {}


def _moment(own: dict[str, str], day_first: bool) -> datetime:
    if "first" in own:
        own["day"], own["month"] = (own["first"], own["other"])[:: 1 if day_first else -1]
    if name := own.get("name", "").title():
        own["month"] = str([month.startswith(name) for month in MONTHS].index(True) + 1)
    hour = int(own.get("hour", 0))
    if half := own.get("half", "").upper():
        hour = hour % 12 + 12 * (half == "PM")
    day = datetime(int(own["year"]), int(own["month"]), int(own.get("day", 1)))
    minutes, seconds = (float(own.get(each, 0)) for each in ("minute", "second"))
    return day + timedelta(hours=hour, minutes=minutes, seconds=seconds)
