"""False alarms and accuracy of the map of direction, with its defaults at alpha = 0.05."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Callable

import numpy as np
from pointrose.core.arrays import axial_difference, unit_vectors
from pointrose.core.direction import MapResult, direction_map
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import thomas

from .families import DIRECTIONLESS, FIELD_DATA, unit_areas
from .study import print_table, serial_test, trials

SQUARE, POINTS = unit_areas()["square"], 3000
Field = Callable[[np.ndarray], np.ndarray]


def clumps(rng: np.random.Generator, axes: Field, spreads: tuple[float, float]) -> np.ndarray:
    """Of ten points, each stretched along the direction that `axes` gives it; round where NaN."""
    parents = SQUARE.sample(POINTS // 10, rng)
    angles = np.repeat(axes(parents), 10)
    sizes = np.where(np.isnan(angles)[:, None], np.sqrt(np.prod(spreads)), spreads)
    along, across = (sizes * rng.normal(size=(POINTS, 2))).T[..., None]
    angles = np.nan_to_num(angles)
    points = (
        np.repeat(parents, 10, 0)
        + along * unit_vectors(angles)
        + across * unit_vectors(angles + 90)
    )
    return points[SQUARE.contains(points)]


def swirl(places: np.ndarray) -> np.ndarray:
    return np.degrees(np.arctan2(*(places - 0.5).T[::-1])) + 90


def west_only(places: np.ndarray) -> np.ndarray:
    return np.where(places[:, 0] < 0.5, 30.0, np.nan)


def at_all_angles(rng: np.random.Generator, spreads: tuple[float, float]) -> np.ndarray:
    return clumps(rng, lambda places: rng.uniform(0, 180, len(places)), spreads)


NONE: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    **{name: partial(process, SQUARE, POINTS) for name, process in DIRECTIONLESS.items()},
    "300 small clusters": partial(thomas, SQUARE, POINTS, parents=300, spread=0.008),
    "oblong clumps at all angles": partial(at_all_angles, spreads=(0.012, 0.004)),
}


def any_window(rng: np.random.Generator, family: str) -> bool:
    """Half the patterns have no study area."""
    area = SQUARE if rng.integers(2) else None
    result = direction_map(NONE[family](rng), area, test=serial_test(19, rng))
    return bool(result.significant.any())


def followed(rng: np.random.Generator, axes: Field) -> list[float]:
    """The share of windows found, their median error, and the share of them on round clumps."""
    result = direction_map(clumps(rng, axes, (0.011, 0.0055)), SQUARE, test=serial_test(99, rng))
    found, truth = result.significant, axes(result.centres)
    errors = np.abs(axial_difference(result.direction, truth))[found & np.isfinite(truth)]
    false = np.isnan(axes(result.centres - (result.width / 2 + 0.01, 0)))
    error = np.median(errors) if len(errors) else np.nan
    return [found[np.isfinite(truth)].mean(), error, (found & false).sum() / max(found.sum(), 1)]


def against_the_flow(table: np.ndarray, result: MapResult) -> np.ndarray:
    """Each window's error, from the mean long axis of its drumlins."""
    doubled = np.exp(2j * np.radians(90 - table[:, 2]))
    within = (
        np.abs(table[:, :2] - centre).max(axis=1) <= result.width / 2 for centre in result.centres
    )
    flow = np.degrees(np.angle([doubled[rows].sum() for rows in within])) / 2
    return np.abs(axial_difference(result.direction, flow))


def drumlin_rows() -> Iterator[list[object]]:
    table = np.loadtxt(FIELD_DATA / "known" / "drumlins.csv", delimiter=",", skiprows=1)
    for window in 10_000, None:
        result = direction_map(table[:, :2], window=window, test=MonteCarlo())
        found, full = result.significant, result.counts >= 100
        error = np.median(against_the_flow(table, result)[found])
        name = f"{result.width / 1000:g} km{'' if window else ', chosen'}"
        yield [
            name,
            f"{found.sum()} of {len(found)}",
            f"{found[full].sum()} of {full.sum()}",
            f"{error:.1f}°",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    count = parser.parse_args().patterns
    if FIELD_DATA.is_dir():
        header = ["Window", "Significant", "Of those with 100 drumlins", "Median error"]
        print_table("Ice flow from drumlins' centres", header, drumlin_rows())
    fields = {"a swirl": swirl, "the west half only": west_only}
    means = {
        name: np.nanmean(trials(followed, count // 5, f, key=name), 0) for name, f in fields.items()
    }
    rows = (
        [name, f"{100 * a:.0f}", f"{b:.1f}°", f"{100 * c:.1f}"] for name, (a, b, c) in means.items()
    )
    print_table(
        "Clumps twice as long as wide",
        ["Along", "Windows found, %", "Median error", "False, %"],
        rows,
    )
    rows = (
        [name, f"{100 * trials(any_window, count, name, key=name).mean():.1f}"] for name in NONE
    )
    print_table("Maps with any significant window", ["Pattern", "%"], rows)


if __name__ == "__main__":
    main()
