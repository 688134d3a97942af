"""The names that people give to coordinate columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple


class Pair(NamedTuple):
    x: str
    y: str
    degrees: bool = False
    usual: bool = True  # False for names that are a sign of coordinates, but a weaker one


_LONGITUDE, _LATITUDE = "lon|long|lng|longitude|decimallongitude", "lat|latitude|decimallatitude"
_USUAL = [
    (
        "x|xcoord|xcoordinate|coordx|pointx|utmx|xutm",
        "y|ycoord|ycoordinate|coordy|pointy|utmy|yutm",
    ),
    ("gx", "gy"),
    ("easting|eastings|east", "northing|northings|north"),
    (_LONGITUDE, _LATITUDE),
]
# Any two names that differ only in these words, such as NEON's adjDecimalLongitude and Latitude.
_WORDS = [("longitude", "latitude"), ("long", "lat"), ("lon", "lat"), ("easting", "northing")]
_PLOT_WIDE = "px", "py"  # ForestGEO's


def named_pairs(names: Sequence[str]) -> list[Pair]:
    """Every pair of columns whose names say that they are coordinates."""
    bare = {name: _bare(name) for name in names}
    pairs = [
        Pair(x, y, east == _LONGITUDE)
        for east, north in _USUAL
        for x in names
        if re.fullmatch(east, bare[x])
        for y in names
        if re.fullmatch(north, bare[y])
    ]
    for x in [name for name in names if name not in {pair.x for pair in pairs}]:
        partners = {bare[x].replace(a, b): a != "easting" for a, b in _WORDS if a in bare[x]}
        if bare[x] == _PLOT_WIDE[0]:
            partners[_PLOT_WIDE[1]] = False
        pairs += [Pair(x, y, partners[bare[y]], False) for y in names if bare[y] in partners]
    return pairs


def is_longitude(name: str) -> bool:
    return bool(re.fullmatch(f"{_LONGITUDE}|.*longitude.*", _bare(name)))


def is_latitude(name: str) -> bool:
    return bool(re.fullmatch(f"{_LATITUDE}|.*latitude.*", _bare(name)))


def _bare(name: str) -> str:
    """Without a unit, or the number that tells two columns of one name apart."""
    name = re.sub(r"\(.*\)|\[.*\]|[_ .](m|km|cm|ft|dd|deg|\d+)$", "", name.strip().lower())
    return re.sub(r"[\W_]", "", name)
