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
    twins: bool = False  # whether the only sign is that they differ in x and y

    @property
    def signs(self) -> tuple[int, int]:
        """-1 for a column whose name says that it counts westward, or southward."""
        west, south = _WEST.search(_words(self.x)), _SOUTH.search(_words(self.y))
        return -1 if west else 1, -1 if south else 1


_LONGITUDE, _LATITUDE = "lon|long|lng|longitude|decimallongitude", "lat|latitude|decimallatitude"
_USUAL = [
    ("x|xcoord(inate)?|coordx|pointx|utmx|xutm", "y|ycoord(inate)?|coordy|pointy|utmy|yutm"),
    ("gx", "gy"),
    ("(east|west)(ings?)?", "(north|south)(ings?)?"),
    (_LONGITUDE, _LATITUDE),
]
# Any two names that differ only in these words, such as NEON's adjDecimalLongitude and Latitude.
_WORDS = [("longitude", "latitude"), ("long", "lat"), ("lon", "lat"), ("easting", "northing")]
_PLOT_WIDE = "px", "py"  # ForestGEO's
_WEST, _SOUTH = (re.compile(rf"\b{side}(ings?|wards?)?\b") for side in ("west", "south"))
# In the name of an x column, and among the other columns, as programs for images write them.
_OF_AN_IMAGE = re.compile(r"pixel|\b(pix|px|img|image|[uµμ]m|microns?|xm|location center)\b")
_BESIDE_AN_IMAGE = {"imagenumber", "intden", "rawintden", "slice"}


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
    taken = {name for pair in pairs for name in pair[:2]}
    rest = {name: name.strip().lower() for name in names if name not in taken}
    for x, text in rest.items():
        twins = {f"{text[:at]}y{text[at + 1 :]}" for at, letter in enumerate(text) if letter == "x"}
        pairs += [Pair(x, y, usual=False, twins=True) for y in rest if rest[y] in twins]
    return pairs


def suggests_pixels(x: str, names: Sequence[str]) -> bool:
    """Whether the column `x`, among these `names`, seems to have been measured on an image."""
    named = _bare(x) != _PLOT_WIDE[0] and _OF_AN_IMAGE.search(_words(x))
    return bool(named or _BESIDE_AN_IMAGE & set(map(_bare, names)))


def is_longitude(name: str) -> bool:
    return bool(re.fullmatch(f"{_LONGITUDE}|.*longitude.*", _bare(name)))


def is_latitude(name: str) -> bool:
    return bool(re.fullmatch(f"{_LATITUDE}|.*latitude.*", _bare(name)))


def _words(name: str) -> str:
    return re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).lower()


def _bare(name: str) -> str:
    """Without a unit, or the number that tells two columns of one name apart."""
    name = re.sub(r"\(.*\)|\[.*\]|[_ .](m|km|cm|ft|dd|deg|\d+)$", "", name.strip().lower())
    return re.sub(r"[\W_]", "", name)
