"""Find direction with its defaults at alpha = 0.05: false alarms, and ice flow in drumlins."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial

import numpy as np
from pointrose.core import InputError
from pointrose.core.direction import find_direction

from .families import DIRECTIONLESS, FIELD_DATA, drumlin_fields, unit_areas
from .study import print_table, serial_test, trials
from .traps import TRAPS, UNSEEN

AREAS = unit_areas()
SQUARE = AREAS["square"]
search = partial(find_direction, sensitivity=False)
HULL = "no study area"


def false_alarm(rng: np.random.Generator, family: str, place: str, count: int) -> float:
    """NaN for the rare cloud whose hull is refused, because a few points lie far from the rest."""
    points = DIRECTIONLESS[family](AREAS.get(place, SQUARE), count, rng)
    try:
        return bool(search(points, AREAS.get(place), test=serial_test(19, rng)).findings)
    except InputError:
        if place != HULL:
            raise
        return np.nan


def false_alarm_rows(points: int, count: int) -> Iterator[list[str]]:
    for family in DIRECTIONLESS:
        rates = (
            np.nanmean(trials(false_alarm, count, family, place, points, key=f"{family}{place}"))
            for place in (*AREAS, HULL)
        )
        yield [family, *(f"{100 * rate:.1f}" for rate in rates)]


def alarm(rng: np.random.Generator, family: str) -> bool:
    return bool(search(*{**TRAPS, **UNSEEN}[family](rng), test=serial_test(19, rng)).findings)


def flow_found(rng: np.random.Generator, points: np.ndarray, flow: float) -> tuple[bool, float]:
    findings = search(points, test=serial_test(99, rng)).findings
    error = findings[0].angle_to(flow) if findings else np.nan
    return error <= 25, error


def drumlin_rows() -> Iterator[list[object]]:
    for field, (points, flow) in drumlin_fields(60).items():
        found, error = trials(flow_found, 10, points, flow, key="drumlins").T
        yield [
            field,
            len(points),
            int(found.sum()),
            f"{np.nanmedian(error):.0f}°" if found.any() else "",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    parser.add_argument("--points", type=int, nargs="*", default=[50, 500, 5000])
    parts = ["traps", "field"]
    parser.add_argument("--parts", nargs="*", default=parts)
    options = parser.parse_args()
    if "traps" in options.parts:
        rates = {f: trials(alarm, options.patterns, f, key=f).mean() for f in {**TRAPS, **UNSEEN}}
        others = ([family, f"{100 * rate:.1f}"] for family, rate in rates.items())
        print_table("Other false alarms", ["Pattern", "%"], others)
    if "field" in options.parts and FIELD_DATA.is_dir():
        header = ["Field", "Drumlins", "Found, of 10 seeds", "Median error"]
        print_table("Ice flow from drumlins' centres", header, drumlin_rows())
    for points in options.points:
        rows = false_alarm_rows(points, options.patterns)
        print_table(f"False alarms with {points} points, %", ["Pattern", *AREAS, HULL], rows)


if __name__ == "__main__":
    main()
