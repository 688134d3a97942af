"""Numbers, lengths and p-values as a sentence gives them."""

from __future__ import annotations

import re
from typing import Callable

from .errors import MAP_UNITS, plainly

_METRES = {"m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "yd": 0.9144}


def number(value: float, figures: int = 3) -> str:
    """With no exponent for a large one."""
    return f"{value:,.0f}" if 10**figures - 0.5 <= abs(value) < 1e12 else f"{value:.{figures}g}"


def rounded(value: float, figures: int = 2) -> str:
    """With no more figures than an estimate can vouch for."""
    return plainly(value, figures, commas=True)


def fitting_unit(unit: str, largest: float) -> tuple[str, float]:
    """The unit in which to give lengths up to `largest`, and its size in the layer's own."""
    return ("km", 1000.0) if unit == "m" and largest >= 1000 else (unit, 1.0)


def with_unit(unit: str, *ends: float, as_text: Callable[[float], str] = number) -> str:
    """One length or a range: '2.5 to 40 m', '1.2 km', '1 quadrat'."""
    unit, size = fitting_unit(unit, max(ends))
    texts = list(dict.fromkeys(as_text(end / size) for end in ends))
    return f"{' to '.join(texts)} {unit.removesuffix('s') if texts[-1] == '1' else unit}"


def length(unit: str, *ends: float, figures: int = 2) -> str:
    """The same for an estimate."""
    return with_unit(unit, *ends, as_text=lambda value: rounded(value, figures))


def with_lengths(text: str, unit: str) -> str:
    """A null model's description, with each of its lengths in a fitting unit."""
    ranges = rf"([\d.]+)(?: to ([\d.]+))? {MAP_UNITS}"
    return re.sub(ranges, lambda m: length(unit, *map(float, filter(None, m.groups()))), text)


def in_unit(text: str, unit: str) -> str:
    """A note or sentence, with the `unit` of the points for its lengths."""
    return type(text)(text.replace(f" {MAP_UNITS}", f" {unit}"))


def extent(unit: str, area: float) -> str:
    """An area, in hectares or square kilometres if it is large."""
    if unit != "m":
        return f"{rounded(area, 3)} square {unit}"
    name, size = ("km²", 1e6) if area >= 1e6 else ("ha", 1e4) if area >= 1e3 else ("m²", 1)
    return f"{rounded(area / size, 3)} {name}"


def per_hectare(unit: str, density: float) -> float:
    """From a `density` per square `unit`, or NaN where that has no known size on the ground."""
    return density * 1e4 / _METRES.get(unit, float("nan")) ** 2


def p_is(p_value: float) -> str:
    """Two figures, and never 0 or an exponent."""
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.2g}"


def q_is(q_value: float) -> str:
    return f"q{p_is(q_value)[1:]}"


def confidence(alpha: float) -> str:
    return f"{100 * (1 - alpha):g}%"


def listed(words: list[str]) -> str:
    """'a', 'a and b', or 'a, b and c'."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
