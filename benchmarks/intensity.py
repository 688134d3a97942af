"""False alarms and power of the direction tools when they are given an intensity."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Any, Callable

import numpy as np
from pointrose.core import direction
from pointrose.core.area import Raster
from pointrose.core.area.scatter import fill
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.patterns import simulate, thomas, uniform

from .families import unit_areas
from .study import print_table, serial_test, trials

SQUARE, POINTS, CELLS = unit_areas()["square"], 600, 200
Habitat = Callable[[np.ndarray], np.ndarray]

# Each is from 0 to 1, by the distance from the middle of the plot along some axis.
PROFILES: dict[str, Habitat] = {
    "waves": lambda u: 0.55 + 0.45 * np.cos(2 * np.pi * u / 0.2),
    "sharp stripes": lambda u: np.where(u % 0.25 < 0.125, 1, 0.1),
    "slope": lambda u: np.exp(3 * (u - 0.71)),
}
TOOLS: dict[str, Callable[..., Any]] = {
    "Find direction": partial(direction.find_direction, sensitivity=False),
    "angular wavelet": partial(direction.angular_wavelet, interval=False),
    "scalogram": direction.directional_scalogram,
    "spectrum": partial(direction.spectral_analysis, r_envelope=False),
}


def thinned(process: Any, habitat: Habitat, rng: np.random.Generator, **more: Any) -> np.ndarray:
    points = simulate(process, SQUARE, 20 * POINTS, rng, **more)
    return points[rng.random(len(points)) < habitat(points)][:POINTS]


def seeded_on(habitat: Habitat, rng: np.random.Generator) -> np.ndarray:
    """Whole round clusters, whose parents alone follow the habitat."""
    parents = thinned(uniform, habitat, rng)[:60]
    return fill(POINTS, lambda n: rng.normal(rng.choice(parents, n), 0.015), SQUARE.contains)


CLUMPS = partial(thomas, parents=80, spread=0.02)
PATTERNS: dict[str, Callable[..., np.ndarray]] = {
    "independent": partial(thinned, uniform),
    "thinned clusters": partial(thinned, CLUMPS),
    "whole clusters": seeded_on,
}


def analysed(rng: np.random.Generator, tool: str, profile: str, make: Any, replicates: int) -> Any:
    axis = unit_vectors(rng.uniform(0, 180))

    def habitat(points: np.ndarray) -> np.ndarray:
        return PROFILES[profile]((points - 0.5) @ axis)

    grid = Raster.of(np.zeros((CELLS, CELLS)), 1 / CELLS).grid
    intensity, points = Raster(habitat(grid.centres()), grid), make(habitat, rng)
    test = serial_test(replicates, rng)
    return TOOLS[tool](points, SQUARE, intensity=intensity, test=test).profile


def false_alarm(rng: np.random.Generator, tool: str, profile: str, pattern: str) -> bool:
    return analysed(rng, tool, profile, PATTERNS[pattern], 19).significant


def found(rng: np.random.Generator, tool: str, profile: str) -> bool:
    truth = rng.uniform(0, 180)
    result = analysed(rng, tool, profile, partial(thinned, CLUMPS, stretch=2, direction=truth), 39)
    return bool(result.significant and abs(axial_difference(result.direction, truth)) <= 20)


def rows(tools: list[str], count: int) -> Iterator[list[str]]:
    for tool in tools:
        for profile in PROFILES:
            rates = [
                trials(false_alarm, count, tool, profile, p, key=profile + p) for p in PATTERNS
            ]
            rates.append(trials(found, count // 2, tool, profile, key=profile))
            yield [tool, profile, *(f"{100 * rate.mean():.1f}" for rate in rates)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    parser.add_argument("--tools", nargs="*", default=list(TOOLS))
    options = parser.parse_args()
    header = ["Tool", "Intensity", *PATTERNS, "stretched clumps, found"]
    print_table("Significant, %", header, rows(options.tools, options.patterns))


if __name__ == "__main__":
    main()
