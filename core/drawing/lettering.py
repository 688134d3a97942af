"""Users' names in a figure: in a font that has their letters, and safe in an SVG file."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

from ..versions import at_least

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ufffe\uffff]")  # XML cannot hold these
_LONGEST_LINE = 100  # letters; more would squeeze the plot out of its figure


def tidy_texts(figure: Any) -> list[Any]:
    """Clean every piece of text in it, and give those that are not plain ASCII."""
    from matplotlib.text import Text

    texts = figure.findobj(Text)
    for text in texts:
        if (words := tidy(text.get_text())) != text.get_text():
            text.set_text(words)
    return [text for text in texts if not text.get_text().isascii()]


def tidy(words: str) -> str:
    lines = _CONTROLS.sub(" ", words).split("\n")
    return "\n".join(f"{x[:_LONGEST_LINE]}…" if len(x) > _LONGEST_LINE + 1 else x for x in lines)


def fonts_for(texts: Iterable[Any]) -> list[str]:
    """Give another font to each text whose own lacks a letter. Warns of any that none can show."""
    from matplotlib import __version__, font_manager, rcParams

    lacking = []
    for text in texts:
        letters = frozenset(map(ord, text.get_text())) - {ord("\n")}
        usual = font_manager.findfont(text.get_fontproperties())
        if letters <= _font(usual)[1]:
            continue
        own = text.get_fontproperties().copy()
        if path := _font_with(letters):
            own.set_family([_font(path)[0], "sans-serif"])  # an SVG names it, and does not hold it
            own.set_file(path)
        elif at_least(__version__, "3.6") and (path := _font_with(letters - _font(usual)[1])):
            font_manager.fontManager.addfont(path)  # from 3.6, one text may use several fonts
            own.set_family([_font(usual)[0], _font(path)[0]])
        else:
            lacking.append(text.get_text())
            continue
        text.set_fontproperties(own)
        if not path.lower().endswith(".ttf"):  # matplotlib can embed no other kind as TrueType
            rcParams["pdf.fonttype"] = 3
    if not lacking:
        return []
    return [
        f"No font on this computer has all the letters of '{lacking[0]}', so the figures show "
        "boxes in their place. The tables are complete. Install a font for that script, such as "
        "one of the Noto fonts, and restart QGIS."
    ]


def _font_with(letters: frozenset[int]) -> str | None:
    return next((path for path in _installed() if letters <= _font(path)[1]), None)


@cache
def _installed() -> list[str]:
    """Plain sans-serif faces first. matplotlib's own list may be older than the font."""
    from matplotlib import font_manager

    def rank(path: str) -> tuple[bool, bool, str]:
        styled = re.search("(?i)bold|italic|oblique|light|thin|black|medium|mono", path)
        return bool(styled), "sans" not in path.lower(), path

    # The Last Resort font claims every letter, and draws a box for each.
    return sorted((p for p in font_manager.findSystemFonts() if "LastResort" not in p), key=rank)


@cache
def _font(path: str) -> tuple[str, frozenset[int]]:
    """Its family and its letters."""
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        if (font := FT2Font(str(path))).scalable:
            return font.family_name, frozenset(font.get_charmap())
    return "", frozenset()
