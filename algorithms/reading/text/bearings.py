"""Bearings as they are written in the field."""

from __future__ import annotations

import re

from .numerals import angle_in, is_number

_POINTS = (
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
)
_WORDS = re.compile("(N)ORTH|(S)OUTH|(E)AST|(W)EST")
_QUADRANT = re.compile(r"([NS]) ?(\d.*?) ?([EW]?)")


def bearing_in(text: str) -> float | None:
    """Degrees clockwise from north, from 30°, N30E, S 45° W, N120, NNE or NE-SW. Otherwise None."""
    text = _WORDS.sub(lambda word: word[0][0], text.upper().strip())
    if quadrant := _QUADRANT.fullmatch(text):
        start, degrees, side = quadrant[1], _degrees(quadrant[2]), quadrant[3]
        if degrees is None or degrees > (180 if side else 360) or (start, side) == ("S", ""):
            return None
        return (180 * (start == "S") + degrees * (-1 if start + side in ("NW", "SE") else 1)) % 360
    ends = re.split(" ?[-–/] ?", text)
    if set(ends) <= set(_POINTS) and len(ends) == 2:
        first, second = map(_POINTS.index, ends)
        if abs(first - second) == 8:
            return 22.5 * first
    joined = re.sub("[- ]", "", text)
    return 22.5 * _POINTS.index(joined) if joined in _POINTS else _degrees(text)


def _degrees(text: str) -> float | None:
    if is_number(text):
        return float(text.replace(",", ".")) if re.fullmatch(r"[\d.,]+", text) else None
    angle = angle_in(text)
    return angle.degrees if angle and angle.certain and not angle.hemisphere else None
