"""Whether the groups' directions differ, which do, and by how much, in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.direction import Comparison, Difference
from ....core.quantities import confidence, listed, p_is

_NAMED = 4  # differences in a verdict; the report has all


@dataclass(frozen=True)
class Angle:
    """What a tool measures round the circle."""

    name: str  # of its column in the summary
    turn: int = 180  # the degrees after which it repeats
    least: int = 0

    def wrapped(self, degrees: Any) -> Any:
        return (degrees - self.least) % self.turn + self.least

    def text(self, degrees: float) -> str:
        return f"{self.wrapped(round(degrees))}°".replace("-", "\u2212")


def sentences(found: Comparison, titles: Sequence[str], angle: Angle) -> list[str]:
    common = f"{angle.name} {angle.text(found.common)}"
    if len(titles) == 1:
        return [f"That is at {common}."]
    if found.p_value > found.alpha:
        return [
            f"They share one direction, {common}, as far as the data can tell: their differences "
            f"are not significant ({p_is(found.p_value)})."
        ]
    opening = f"Their directions differ ({p_is(found.p_value)})."
    if len(titles) > 3 and 0 < 2 * len(found.apart) < len(titles):
        others = [
            f"{titles[row]} lies {_turn(found.offsets[row])} of that"
            for row in found.apart[:_NAMED]
        ]
        if more := len(found.apart[_NAMED:]):
            others.append(f"{more} more stand apart too")
        return [opening, f"Most share {common}, but {listed(others)}."]
    pairs = found.differences()
    sure = [pair for pair in pairs if pair.p_value <= found.alpha]
    if not sure:
        widest = _pair(found, pairs[0], titles, angle)
        return [opening, f"No one pair differs significantly. The plainest case is that {widest}."]
    each = "; ".join(_pair(found, pair, titles, angle) for pair in sure[:_NAMED])
    rest = f" The report lists all {len(sure):,} pairs that differ." * (len(sure) > _NAMED)
    return [opening, f"The {angle.name}s of {each}.{rest}"]


def _turn(degrees: float) -> str:
    return f"{abs(degrees):.0f}° {'clockwise' if degrees > 0 else 'anticlockwise'}"


def _pair(found: Comparison, pair: Difference, titles: Sequence[str], angle: Angle) -> str:
    first, second = (f"{titles[row]} ({angle.text(found.angles[row])})" for row in pair[:2])
    return f"{first} and {second} are {pair.degrees:.0f}° ± {max(pair.half_width, 1):.0f}° apart"


def table(found: Comparison, titles: Sequence[str]) -> dict[str, list[Any]]:
    pairs = found.differences()
    return {
        "group": [titles[pair.first] for pair in pairs],
        "other group": [titles[pair.second] for pair in pairs],
        "degrees apart": [np.round(pair.degrees, 1) for pair in pairs],
        f"{confidence(found.alpha)} interval": [f"± {pair.half_width:.1f}°" for pair in pairs],
        "p for the difference": [pair.p_value for pair in pairs],
    }
