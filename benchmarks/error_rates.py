"""Error rates of what goes with the verdict: intervals, local tests, classes, species, rasters."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
from pointrose.core.area import Grid, Raster
from pointrose.core.axes import axial_difference
from pointrose.core.direction import angular_wavelet
from scipy.ndimage import gaussian_filter

from .calibration import AREAS, DIRECTED, POINTS, TOOLS, with_foci
from .families import DIRECTIONLESS, ten_swaths
from .study import print_table, serial_test, trials

SQUARE = AREAS["square"]
NEARBY = {"max_distance": 0.1, "core_area": 70}


def covered(rng: np.random.Generator, family: str, options: dict[str, Any]) -> float:
    truth = rng.uniform(0, 180)
    points = with_foci(lambda area: DIRECTED[family](area, POINTS, rng, truth), "square")
    result = angular_wavelet(points, SQUARE, test=serial_test(19, rng), **options)
    error = abs(axial_difference(sum(result.interval) / 2, truth))
    return error <= np.ptp(result.interval) / 2 if result.profile.significant else np.nan


def local_rates(rng: np.random.Generator, family: str) -> tuple[Any, Any]:
    points = DIRECTIONLESS[family](SQUARE, POINTS, rng)
    options: dict[str, Any] = {"local": True, "interval": False, **NEARBY}
    local = angular_wavelet(points, SQUARE, test=serial_test(19, rng), **options).local
    return (np.mean(local.p_value <= 0.05), np.any(local.q_value <= 0.05)) if local else (0, False)


def with_classes(rng: np.random.Generator, family: str) -> bool:
    points = with_foci(lambda area: DIRECTIONLESS[family](area, POINTS, rng), "square")
    options = {"max_distance": 0.3, "distance_classes": 3}
    return TOOLS["angular"](
        points, SQUARE, test=serial_test(19, rng), **options
    ).profile.significant


def two_species(rng: np.random.Generator, relation: str, place: str) -> bool:
    area = AREAS[place]
    foci = with_foci(lambda a: DIRECTIONLESS["tight Thomas"](a, 200, rng), place)
    points = ten_swaths(area, POINTS, rng, 30)
    if relation == "round the foci":
        points = foci[rng.integers(200, size=POINTS)] + rng.normal(0, 0.02, (POINTS, 2))
    result = TOOLS["angular"](points, area, focus_points=foci, test=serial_test(19, rng), **NEARBY)
    return result.profile.significant


def on_raster(rng: np.random.Generator, tool: str, kind: str, place: str) -> bool:
    area = AREAS[place]
    grid = Grid.covering(area.bounds, 1 / 48)
    if kind == "cluster counts":
        values = grid.count(DIRECTIONLESS["tight Thomas"](area, POINTS, rng))
    else:
        noise = rng.normal(size=np.add(grid.shape, 30))
        values = gaussian_filter(noise, 2.5)[15:-15, 15:-15]
        values = np.exp(values / values.std()) if kind == "log-normal field" else values
    return TOOLS[tool](Raster(values, grid), area, test=serial_test(19, rng)).profile.significant


def rows(count: int) -> Iterator[tuple[str, str]]:
    def percent(function: Any, *args: Any, share: int = 1) -> list[str]:
        results = trials(function, count // share, *args, key=function.__name__)
        return [f"{100 * rate:.1f}" for rate in np.atleast_1d(np.nanmean(results, axis=0))]

    for tool in ("scalogram", "spectrum"):
        for kind in ("smooth field", "log-normal field", "cluster counts"):
            rates = (percent(on_raster, tool, kind, place)[0] for place in AREAS)
            yield f"False alarms, {tool} of a raster: {kind} ({', '.join(AREAS)})", ", ".join(rates)
    for family, options in (("ten swaths", {}), ("stretched clusters", NEARBY)):
        yield f"95% intervals that hold the truth: {family}", percent(covered, family, options)[0]
    for family in ("uniform", "tight Thomas"):
        low, any_found = percent(local_rates, family, share=4)
        yield f"Foci with p ≤ 0.05: {family}", low
        yield f"Patterns with any focus at q ≤ 0.05: {family}", any_found
    for family in ("hard core", "tight Thomas", "log-Gaussian"):
        yield f"False alarms, three distance classes: {family}", percent(with_classes, family)[0]
    for relation in ("unrelated swaths", "round the foci"):
        rates = (percent(two_species, relation, place)[0] for place in AREAS)
        yield f"False alarms, second species {relation} ({', '.join(AREAS)})", ", ".join(rates)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    print_table("Other error rates", ["Measure", "%"], rows(parser.parse_args().patterns))


if __name__ == "__main__":
    main()
