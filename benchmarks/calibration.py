"""False alarms and power of the direction tools, at alpha = 0.05 with 500 points."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Any, Callable

import numpy as np
from pointrose.core import direction
from pointrose.core.area import StudyArea
from pointrose.core.axes import axial_difference
from pointrose.core.nulls import NullModel

from .families import DIRECTIONLESS, stretched_clusters, ten_swaths, unit_areas
from .study import print_table, serial_test, trials

POINTS = 500
AREAS = unit_areas()
CORES = {name: area.core(25) for name, area in AREAS.items()}
TOOLS: dict[str, Callable[..., Any]] = {
    "angular": partial(direction.angular_wavelet, interval=False),
    "scalogram": direction.directional_scalogram,
    "spectrum": partial(direction.spectral_analysis, r_envelope=False),
}
DIRECTED = {"ten swaths": ten_swaths, "stretched clusters": stretched_clusters}


def with_foci(make: Callable[[StudyArea], np.ndarray], place: str) -> np.ndarray:
    """A pattern with a point in the core; the angular wavelet refuses the rare one without."""
    while True:
        points = make(AREAS[place])
        if CORES[place].contains(points).any():
            return points


def false_alarm(
    rng: np.random.Generator, tool: str, family: str, place: str, null: NullModel
) -> bool:
    points = with_foci(lambda area: DIRECTIONLESS[family](area, POINTS, rng), place)
    test = serial_test(19, rng)
    return TOOLS[tool](points, AREAS[place], null_model=null, test=test).profile.significant


def detection(
    rng: np.random.Generator, tool: str, family: str, angle: float | None, options: dict[str, Any]
) -> tuple[bool, float]:
    """Whether the pattern is found, and the error of its direction."""
    truth = rng.uniform(0, 180) if angle is None else angle
    points = with_foci(lambda area: DIRECTED[family](area, POINTS, rng, truth), "square")
    profile = TOOLS[tool](points, AREAS["square"], test=serial_test(39, rng), **options).profile
    return profile.significant, abs(float(axial_difference(profile.direction, truth)))


def false_alarm_rows(tool: str, count: int) -> Iterator[list[str]]:
    for family in DIRECTIONLESS:
        rates = (
            trials(false_alarm, count, tool, family, place, null, key=family + place).mean()
            for place in AREAS
            for null in NullModel
        )
        yield [family, *(f"{100 * rate:.1f}" for rate in rates)]


def power_rows(tool: str, count: int) -> Iterator[list[str]]:
    cases: list[tuple[str, float | None, dict[str, Any]]] = [
        *(("ten swaths", angle, {}) for angle in (0, 45, None)),
        ("stretched clusters", None, {}),
    ]
    if tool == "angular":
        cases.append(("stretched clusters", None, {"max_distance": 0.1, "core_area": 70}))
    for family, angle, options in cases:
        found, error = trials(
            detection, count, tool, family, angle, options, key=f"{family}{angle}"
        ).T
        settings = ", ".join(f"`{name.upper()}` {value}" for name, value in options.items())
        yield [
            family + (f", {settings}" if settings else ""),
            "random" if angle is None else f"{angle}°",
            f"{100 * found.mean():.1f}",
            f"{np.median(error[found > 0]):.1f}°",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=400)
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    options = parser.parse_args()
    for tool in options.tools:
        header = ["Pattern", "Angle", "Found, %", "Median error when found"]
        print_table(f"Power: {tool}", header, power_rows(tool, options.patterns))
        columns = [f"{place}, {null}" for place in AREAS for null in ("default", "published")]
        rows = false_alarm_rows(tool, options.patterns)
        print_table(f"False alarms, %: {tool}", ["Pattern", *columns], rows)


if __name__ == "__main__":
    main()
