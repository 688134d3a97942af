"""False alarms and accuracy of the map of direction, with its defaults at alpha = 0.05."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Callable

import numpy as np
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.direction import MapResult, direction_map
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import swaths, thomas

from .families import DIRECTIONLESS, FIELD_DATA, unit_areas
from .misleading import Maker, dense_chains, soft_spacing, two_sets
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


def beside_spacing(rng: np.random.Generator, direction: float) -> np.ndarray:
    """Clumps in the west and soft spacing in the east, both along `direction`."""
    west = clumps(rng, lambda places: np.full(len(places), direction), (0.012, 0.004))
    east = soft_spacing(rng, direction, 0.32)
    return np.vstack([west[west[:, 0] < 0.5], east[east[:, 0] > 0.5]])


def broad_rows(rng: np.random.Generator, direction: float) -> np.ndarray:
    """So far apart that a window holds only a few, with a third of the points between them."""
    rows = swaths(SQUARE, 600, rng, lines=10, direction=direction, spread=0.013, evenly=True)
    return np.vstack([rows, SQUARE.sample(300, rng)])


MISLEADING: dict[str, tuple[Maker, tuple[float, ...]]] = {
    "soft spacing": (partial(soft_spacing, scale=0.32), (0,)),
    "dense chains": (dense_chains, (0,)),
    "broad rows": (broad_rows, (0,)),
    "clumps beside spacing": (beside_spacing, (0,)),
    "two sets, 90° apart": (partial(two_sets, 90, scale=0.4), (0, 90)),
}


def misread(rng: np.random.Generator, family: str) -> list[float]:
    """How many windows there are, and are significant, over 45° off, unclear and of two axes."""
    (make, turns), direction = MISLEADING[family], rng.uniform(0, 180)
    result = direction_map(make(rng, direction), SQUARE, test=serial_test(99, rng))
    errors = np.abs(axial_difference(result.direction[:, None], direction + np.array(turns)))
    counted = errors.min(axis=1) > 45, result.form == "unclear", np.isfinite(result.second)
    return [len(errors), *((each & result.significant).sum() for each in (True, *counted))]


def misread_rows(count: int) -> Iterator[list[str]]:
    for family in MISLEADING:
        windows, found, *others = trials(misread, count, family, key=family).sum(axis=0)
        yield [family, f"{100 * found / windows:.0f}", *(f"{100 * n / found:.1f}" for n in others)]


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
        errors = against_the_flow(table, result)[found]
        name = f"{result.width / 1000:g} km{'' if window else ', chosen'}"
        yield [
            name,
            f"{found.sum()} of {len(found)}",
            f"{found[full].sum()} of {full.sum()}",
            f"{np.median(errors):.1f}°",
            (errors > 45).sum(),
        ]


def clump_rows(count: int) -> Iterator[list[str]]:
    for name, axes in {"a swirl": swirl, "the west half only": west_only}.items():
        found, error, false = np.nanmean(trials(followed, count, axes, key=name), axis=0)
        yield [name, f"{100 * found:.0f}", f"{error:.1f}°", f"{100 * false:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    parts = ["field", "misread", "clumps", "none"]
    parser.add_argument("--parts", nargs="*", default=parts)
    options = parser.parse_args()
    count = options.patterns
    if "misread" in options.parts:
        header = ["Pattern", "Windows found, %", "Over 45° off, %", "Unclear, %", "Two axes, %"]
        print_table("Patterns that are easy to misread", header, misread_rows(count))
    if "field" in options.parts and FIELD_DATA.is_dir():
        header = ["Window", "Significant", "Of those with 100 drumlins", "Median error", "Over 45°"]
        print_table("Ice flow from drumlins' centres", header, drumlin_rows())
    if "clumps" in options.parts:
        header = ["Along", "Windows found, %", "Median error", "False, %"]
        print_table("Clumps twice as long as wide", header, clump_rows(count // 5))
    if "none" in options.parts:
        rates = ([n, f"{100 * trials(any_window, count, n, key=n).mean():.1f}"] for n in NONE)
        print_table("Maps with any significant window", ["Pattern", "%"], rates)


if __name__ == "__main__":
    main()
