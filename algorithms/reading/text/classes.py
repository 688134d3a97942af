"""Classes of a group field that holds numbers or dates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from ....core.errors import InputError, plainly, require
from ....core.limits import MAX_GROUPS, MIN_POINTS, check_count
from .dates import MONTHS, are_dates, dates
from .numerals import is_missing, is_number, numbers

_USUAL = 4  # classes of a number, if none were asked for
_PERIODS: dict[str, Callable[[np.datetime64], str]] = {
    "year": lambda day: str(day.astype("M8[Y]")),
    "month": lambda day: str(day.astype("M8[M]")),
    "week": lambda day: f"week of {np.busday_offset(day, 0, 'backward', 'Mon')}",
    "day": str,
    "quarter": lambda day: f"{day.astype('M8[Y]')} Q{_month(day) // 3 + 1}",
    "month of year": lambda day: MONTHS[_month(day)],
}
_WIDTH = re.compile(r"(?:every|width|by|step)[ :=]*(\S+)(?: days)?")
_HOW = (
    "For numbers, give how many classes (4), their limits (10, 20, 40) or their width (every 10). "
    "For dates, give year, quarter, month, week, day, month of the year, or dates to cut at."
)


@dataclass(frozen=True)
class Classes:
    named: Callable[[Sequence[str]], list[str]]  # gives each value's class, or an empty text
    names: list[str]  # in order
    in_words: str


def asked_for(text: str, labels: Sequence[str], field: str) -> Classes:
    """As the user's `text` says, for a `field` with these `labels`."""
    wish = " ".join(word for word in text.lower().split() if word != "the")
    period = re.sub(r"^(by|every) |s\b|ly$", "", wish).replace("dai", "day")
    limits = [
        each for each in re.split(r"[;\s]+|," if ";" not in text else r"[;\s]+", wish) if each
    ]
    require(any(labels), f"The group field '{field}' is empty throughout. Choose another, or none.")
    if are_dates(labels):
        if period in _PERIODS:
            return _by_period(period, labels, field)
        read: Callable[..., np.ndarray] = partial(_days, field=field)
        cuts = read(limits) if are_dates(limits) else None
    else:
        require(period not in _PERIODS, f"The field '{field}' does not hold dates. {_HOW}")
        read = partial(_numbers, field=field)
        cuts = read(limits) if all(map(is_number, limits)) else None
    values = read(labels)
    values = values[np.isfinite(values)]
    if wish.isdecimal():
        require(
            1 < int(wish) <= len(values) // 2,
            f"{wish} classes cannot be made of {len(values):,} values. To cut at {wish}, write "
            f"'{wish},' with a comma.",
        )
        cuts = _even_cuts(values, int(wish), are_dates(labels))
    elif (found := _WIDTH.fullmatch(wish)) and is_number(found[1]):
        require((width := numbers([found[1]], str)[0]) > 0, "The classes' width must be above 0.")
        check_count(int(np.ptp(values) / width), MAX_GROUPS, "classes", "Make them wider.")
        cuts = width * np.arange(values.min() // width + 1, values.max() // width + 2)
    if cuts is None:
        raise InputError(f"The classes '{text}' are not understood. {_HOW}")
    return _cut_at(cuts, read, are_dates(labels))


def chosen_for(labels: Sequence[str], field: str) -> Classes | None:
    """For numbers or dates of which most are too rare to be groups. Otherwise None."""
    counts = Counter(label for label in labels if not is_missing(label))
    if 2 * sum(count for count in counts.values() if count >= MIN_POINTS) >= sum(counts.values()):
        return None
    if are_dates(labels):
        options = (_by_period(period, labels, field) for period in ("year", "month", "day"))
        return next((each for each in options if len(each.names) > 1), None)
    read = partial(_numbers, field=field)
    if not all(map(is_number, counts)):
        return None
    values = read(labels)
    return _cut_at(_even_cuts(values[np.isfinite(values)], _USUAL, False), read, False)


def _by_period(period: str, labels: Sequence[str], field: str) -> Classes:
    def named(texts: Sequence[str]) -> list[str]:
        days, which = np.unique(np.nan_to_num(_days(texts, field), nan=np.inf), return_inverse=True)
        names = [_PERIODS[period](np.datetime64(int(d), "D")) if d < np.inf else "" for d in days]
        return [names[each] for each in which]

    names = MONTHS if period == "month of year" else sorted(set(named(labels)) - {""})
    return Classes(named, list(names), f"one for each {period}")


def _even_cuts(values: np.ndarray, count: int, are_days: bool) -> np.ndarray:
    """Round limits between classes that hold about as many values each."""
    cuts = np.quantile(values, np.arange(count + 1) / count)
    room = np.minimum(np.diff(cuts)[1:], np.diff(cuts)[:-1])
    steps = 10 ** np.floor(np.log10(np.where(room > 0, room / 3, np.ptp(values) / 100 or 1)))
    steps = np.ones(len(steps)) if are_days else steps
    return np.round(cuts[1:-1] / steps) * steps


def _cut_at(cuts: np.ndarray, read: Callable[..., np.ndarray], are_days: bool) -> Classes:
    """A value that is on a limit is in the class above it."""
    cuts = np.unique([float(f"{each:.12g}") for each in cuts])
    if are_days:
        texts = [str(np.datetime64(int(each), "D")) for each in cuts]
        first, last = f"before {texts[0]}", f"from {texts[-1]}"
    else:
        texts = [plainly(each, 12) for each in cuts]
        first, last = f"under {texts[0]}", f"{texts[-1]} and over"
    names = [first, *(f"{low} to {high}" for low, high in zip(texts, texts[1:])), last]

    def named(labels: Sequence[str]) -> list[str]:
        values = read(labels)
        which = np.where(np.isnan(values), len(names), np.searchsorted(cuts, values, "right"))
        return np.array([*names, ""], object)[which].tolist()

    return Classes(named, names, "; ".join(names))


def _month(day: np.datetime64) -> int:
    return int(day.astype("M8[M]").astype(int)) % 12


def _days(texts: Sequence[str], field: str) -> np.ndarray:
    return np.floor((dates(texts, field) - np.datetime64(0, "s")) / np.timedelta64(1, "D"))


def _numbers(texts: Sequence[str], field: str) -> np.ndarray:
    return np.array(
        numbers(texts, lambda row: f"the field '{field}', which is to be put in classes,")
    )
