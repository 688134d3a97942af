"""Test a direction, with its defaults at alpha = 0.05: power, false alarms and intervals."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Callable

import numpy as np
from pointrose.core.area import Grid, Raster
from pointrose.core.arrays import as_complex, as_pairs, unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.hypotheses import (
    Along,
    Centres,
    Field,
    FollowingResult,
    Lines,
    Reference,
    direction_against,
)

from .families import DIRECTIONLESS, FIELD_DATA
from .misleading import FAMILIES, SQUARE
from .pypkowski import DESIGNS, PUBLISHED
from .study import print_table, serial_test, trials
from .tracing import soho

GRID = Grid.covering(SQUARE.bounds, 0.01)
CELLS = GRID.centres().reshape(-1, 2)


def centres(rng: np.random.Generator) -> Centres:
    return Centres(rng.uniform(0.25, 0.75, (rng.integers(1, 3), 2)))


def curved_lines(rng: np.random.Generator) -> Lines:
    """Three waves across the square, that turn by 45 degrees to each side."""
    x, way = np.linspace(-0.8, 0.8, 80), np.exp(2j * np.pi * rng.random())
    waves = (x + 1j * (y + 0.125 * np.sin(8 * x + rng.uniform(0, 7))) for y in (-0.35, 0, 0.35))
    return Lines([0.5 + as_pairs(wave * way) for wave in waves])


def swirl(rng: np.random.Generator, turning: float = 70) -> Field:
    """It turns by up to twice so many degrees to each side."""
    waves = np.sin(CELLS * (5, 4) + rng.uniform(0, 7, 2)).sum(axis=1)
    return Field(Raster((rng.uniform(0, 180) + turning * waves).reshape(GRID.shape), GRID))


REFERENCES: dict[str, Callable[[np.random.Generator], Reference]] = {
    "one azimuth": lambda rng: Along(rng.uniform(0, 180)),
    "centres": centres,
    "curved lines": curved_lines,
    "a swirling raster": swirl,
}


def clumps_along(reference: Reference, offset: float, rng: np.random.Generator) -> np.ndarray:
    """50 of ten points, 0.035 by 0.012, each turned clockwise from the reference at its middle."""
    parents = SQUARE.sample(50, rng)
    ways = as_complex(unit_vectors(reference.at(parents) - offset))[:, None]
    places = as_complex(parents)[:, None] + ways * as_complex(
        rng.normal(0, (0.035, 0.012), (50, 10, 2))
    )
    points = as_pairs(places.ravel())
    return points[SQUARE.contains(points)]


def tested(
    rng: np.random.Generator,
    points: np.ndarray,
    reference: Reference,
    replicates: int = 19,
    intensity: Raster | None = None,
) -> FollowingResult:
    test = serial_test(replicates, rng)
    return direction_against(points, SQUARE, reference=reference, intensity=intensity, test=test)


def followed(rng: np.random.Generator, kind: str, offset: float) -> list[float]:
    reference = REFERENCES[kind](rng)
    result = tested(rng, clumps_along(reference, offset, rng), reference, 39)
    error, found = abs(axial_difference(result.offset, offset)), result.profile.significant
    better = result.straight.p_better <= 0.05 if result.straight else np.nan
    return [float(found and error <= 10), float(error <= result.axes[0].half_width), better]


def power_rows(count: int) -> Iterator[list[object]]:
    cases = [*((kind, 0) for kind in REFERENCES), ("centres", 90), ("centres", 35)]
    for case in cases:
        columns = trials(followed, count, *case, key=str(case)).mean(axis=0)
        yield [*case, *(f"{100 * each:.0f}" if np.isfinite(each) else "" for each in columns)]


def false_alarm(rng: np.random.Generator, family: str, kind: str) -> bool:
    points = DIRECTIONLESS[family](SQUARE, 500, rng)
    return tested(rng, points, REFERENCES[kind](rng)).profile.significant


def on_roads(rng: np.random.Generator, kind: str) -> bool:
    points = FAMILIES["roads"].make(rng, 0)
    return tested(rng, points, REFERENCES[kind](rng)).profile.significant


def crowded(rng: np.random.Generator, kind: str, family: str) -> list[bool]:
    """Density alone follows the reference. Without and with the intensity: alarms and warnings."""
    reference = REFERENCES[kind](rng)
    assert isinstance(reference, (Centres, Lines))
    scale = 0.15 if kind == "centres" else 0.03
    chance = (0.1 + np.exp(-((reference.distances(CELLS) / scale) ** 2) / 2)) / 1.1
    points = DIRECTIONLESS[family](SQUARE, round(500 / chance.mean()), rng)
    points = points[rng.random(len(points)) < chance[GRID.cell_of(points)]]
    given = Raster(chance.reshape(GRID.shape), GRID)
    results = [tested(rng, points, reference, intensity=each) for each in (None, given)]
    return [flag for r in results for flag in (r.profile.significant, r.crowding is not None)]


def only_straight(rng: np.random.Generator, turning: float) -> list[bool]:
    """The clumps have one axis, which the reference only wanders about."""
    reference = swirl(rng, turning)
    axis = Along(float(reference.directions.values.mean()))
    result = tested(rng, clumps_along(axis, 0, rng), reference)
    return [result.profile.significant, bool(result.straight and result.straight.p_better <= 0.05)]


def published(rng: np.random.Generator, design: str, a: float) -> bool:
    return tested(rng, DESIGNS[design](rng, a), Along(90), 39).profile.significant


def drumlin_field(table: np.ndarray, cell: float = 2000) -> Field:
    """The mean of the measured long axes in each cell."""
    grid = Grid.covering((*table[:, :2].min(axis=0), *table[:, :2].max(axis=0)), cell)
    sums = np.zeros(grid.rows * grid.columns, complex)
    np.add.at(sums, grid.cell_of(table[:, :2]), np.exp(2j * np.radians(90 - table[:, 2])))
    return Field(Raster(np.where(sums, np.angle(sums, True) / 2, np.nan).reshape(grid.shape), grid))


def field_rows() -> Iterator[list[object]]:
    table = np.loadtxt(FIELD_DATA / "known" / "drumlins.csv", delimiter=",", skiprows=1)
    houses, streets = soho()
    cases: dict[str, tuple[np.ndarray, Reference]] = {
        "Soho": (houses, Lines(streets)),
        "Drumlins": (table[:, :2], drumlin_field(table)),
    }
    for name, (points, reference) in cases.items():
        result = direction_against(points, reference=reference)
        better = f"{result.straight.p_better:.2g}" if result.straight else ""
        offset = f"{result.offset:.1f}° ± {result.axes[0].half_width:.1f}°"
        yield [name, result.axes[0].form.value, offset, result.profile.p_value, better]


def percent(function: Callable[..., object], count: int, *case: object) -> list[str]:
    means = trials(function, count, *case, key=str(case)).mean(axis=0)
    return [f"{100 * each:.1f}" for each in np.atleast_1d(means)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    parts = ["field", "power", "published", "straight", "crowded", "none", "roads"]
    parser.add_argument("--parts", nargs="*", default=parts)
    options = parser.parse_args()
    count = options.patterns
    if "field" in options.parts and FIELD_DATA.is_dir():
        print_table(
            "Field data", ["Data", "Form", "Offset", "p", "p, against one axis"], field_rows()
        )
    if "power" in options.parts:
        header = ["Reference", "True offset", "Found within 10°", "Held", "Better than one axis"]
        print_table("Clumps three times as long as wide, %", header, power_rows(count // 2))
    if "published" in options.parts:
        each = (
            (design, a, theirs) for design in DESIGNS for a, theirs in PUBLISHED[design].items()
        )
        rows = ([d, a, theirs, *percent(published, count, d, a)] for d, a, theirs in each)
        print_table("Published designs, % rejected", ["Design", "a", "Published", "Ours"], rows)
    if "straight" in options.parts:
        rows = ([turning, *percent(only_straight, count // 2, turning)] for turning in (3, 10, 20))
        print_table("One straight axis, %", ["Wander", "Significant", "Called better"], rows)
    if "crowded" in options.parts:
        cases = ((k, f) for k in ("centres", "curved lines") for f in ("uniform", "tight Thomas"))
        header = ["Reference", "Pattern", "Alarm", "Crowding named", "With it: alarm", "named"]
        print_table(
            "Only density follows, %", header, ([*c, *percent(crowded, count, *c)] for c in cases)
        )
    if "none" in options.parts:
        rows = (
            [f, *(percent(false_alarm, count, f, k)[0] for k in REFERENCES)] for f in DIRECTIONLESS
        )
        print_table("False alarms with 500 points, %", ["Pattern", *REFERENCES], rows)
    if "roads" in options.parts:
        rows = ([kind, *percent(on_roads, count, kind)] for kind in REFERENCES)
        print_table("False alarms on roads at all angles, %", ["Reference", "%"], rows)


if __name__ == "__main__":
    main()
