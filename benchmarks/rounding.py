"""How often a grid is rightly taken as planted, or as left by rounding."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Callable, NamedTuple

import numpy as np
from pointrose.core.area import LocalPlane, pattern_in, study_area
from pointrose.core.arrays import as_complex, as_pairs
from pointrose.core.nulls.rounding import Unrounded, suspected_precision, unround
from shapely.geometry import MultiPoint

from .families import DIRECTIONLESS
from .study import print_table, trials
from .traps import SQUARE

PLANE = LocalPlane(10, 55)
SECOND_SIDES = [1j, 1.5j, 2j, np.exp(1j * np.pi / 3), 0.5 + 1j, 0.4 + 1.2j, 0.37 + 1.3j]
FAMILIES = ["uniform", "tight Thomas", "log-Gaussian", "hard core"]


class Case(NamedTuple):
    points: np.ndarray
    step: float  # between plants in a row, or of the rounding
    in_degrees: bool = False


def orchard(
    rng: np.random.Generator,
    kept: tuple[float, float] = (0.85, 1),
    repeats: int = 0,
    censuses: int = 1,
    rows: int = 0,
    decimals: int = 12,
) -> Case:
    """Of any shape. Half run along the map's axes, and half have planting scatter."""
    step = rng.choice([2, 3, 4.5, 5, 6, 7.3, 10])
    i, j = np.indices((rng.integers(8, 25), rows or rng.integers(10, 25))).reshape(2, -1)
    turn = np.exp(2j * np.pi * rng.random() * rng.integers(2))
    plants = as_pairs(step * turn * (i + j * rng.choice(SECOND_SIDES)))
    plants = rng.normal(plants, step * rng.uniform(0.003, 0.05) * rng.integers(2))
    plants = plants[rng.random(len(plants)) < rng.uniform(*kept)].round(decimals)
    luck, survival = rng.random(len(plants)), rng.uniform(0.7, 1)
    records = np.vstack([plants[luck < survival**census] for census in range(censuses)])
    return Case(np.vstack([records, rng.choice(plants, repeats)]), step)


def overlooked(rng: np.random.Generator) -> Case:
    """Three censuses, each of which finds three plants in four."""
    points, step, _ = orchard(rng)
    return Case(points.repeat(rng.binomial(3, 0.75, len(points)), axis=0), step)


def small_blocks(rng: np.random.Generator) -> Case:
    """Six of eight by eight places, far apart on one exact grid."""
    nodes = np.indices((8, 8)).reshape(2, -1).T + rng.integers(0, 80, (6, 1, 2))
    nodes = np.unique(nodes.reshape(-1, 2), axis=0)
    return Case(3.0 * nodes[rng.random(len(nodes)) < rng.uniform(0.7, 1)], 3)


def orchard_in_degrees(rng: np.random.Generator) -> Case:
    """Recorded to six decimals."""
    points, step, _ = orchard(rng)
    return Case(PLANE.inverse(points).round(6), step, True)


def grid_of_degrees(rng: np.random.Generator) -> Case:
    """Stations at round longitudes and latitudes."""
    step = rng.choice([0.001, 0.01, 0.05, 0.25])
    nodes = np.indices(rng.integers(6, 20, 2).tolist())
    degrees = nodes.reshape(2, -1).T * step + (10, 55)
    return Case(degrees[rng.random(len(degrees)) < 0.9], step * 60_000, True)


def rounded(
    rng: np.random.Generator,
    cells: tuple[float, float] = (10, 300),
    families: list[str] = FAMILIES,
    share: float = 1,
    steps: tuple[float, ...] = (0.1, 0.25, 0.3048, 1, 2, 5, 10, 1000),
) -> Case:
    """500 points in a square with so many `cells` to its side."""
    points, step = DIRECTIONLESS[rng.choice(families)](SQUARE, 500, rng), rng.choice(steps)
    points = points * np.exp(rng.uniform(*np.log(cells)))
    return Case(np.where(rng.random((500, 1)) < share, points.round(), points) * step, step)


def georeferenced(rng: np.random.Generator) -> Case:
    points, step, _ = rounded(rng)
    return Case(as_pairs(as_complex(points) * np.exp(2j * np.pi * rng.random())) + 5e5, step)


def rounded_degrees(rng: np.random.Generator, projected: bool = False) -> Case:
    points, step, _ = rounded(rng, steps=(1e-5, 1e-3, 0.01, 1 / 60))
    degrees = points + (12, 55)
    return Case(PLANE.forward(degrees) if projected else degrees, step * 60_000, not projected)


def heaped(rng: np.random.Generator) -> Case:
    """At the middles of map squares, and moved a little to tell them apart."""
    points, step, _ = rounded(rng, (8, 14), FAMILIES[:3], steps=(1, 2, 5, 10))
    return Case(rng.normal(points, 0.01 * step), step)


def one_to_a_square(rng: np.random.Generator) -> Case:
    points, step, _ = rounded(rng, (25, 100), steps=(1, 10, 1000))
    return Case(np.unique(points, axis=0), step)


def clumps_without_repeats(rng: np.random.Generator) -> Case:
    """Clumps a few steps wide. Half are then turned."""
    parents = rng.uniform(0, 120, (rng.integers(4, 15), 2)).repeat(rng.integers(30, 150), axis=0)
    nodes = as_complex(np.unique(rng.normal(parents, rng.uniform(1.5, 3)).round(), axis=0))
    step = rng.choice([0.3048, 1, 2, 5, 30])
    return Case(as_pairs(nodes * step * np.exp(2j * np.pi * rng.random() * rng.integers(2))), step)


Kind = Callable[[np.random.Generator], Case]
PLANTED: dict[str, Kind] = {
    "orchard": orchard,
    "30 to 70% left": partial(orchard, kept=(0.3, 0.7)),
    "three repeated records": partial(orchard, kept=(0.5, 1), repeats=3),
    "two censuses": partial(orchard, censuses=2),
    "three censuses": partial(orchard, kept=(0.5, 1), censuses=3),
    "three censuses that overlook plants": overlooked,
    "small blocks, far apart": small_blocks,
    "five rows, one repeat": partial(orchard, rows=5, repeats=1),
    "recorded to 0.1": partial(orchard, decimals=1),
    "recorded to 0.000001°": orchard_in_degrees,
    "laid out in degrees": grid_of_degrees,
}
ROUNDED: dict[str, Kind] = {
    "fine": partial(rounded, cells=(60, 1000)),
    "coarse, uniform": partial(rounded, cells=(8, 60), families=FAMILIES[:1]),
    "coarse, clustered": partial(rounded, cells=(8, 60), families=FAMILIES[1:3]),
    "coarse, hard core": partial(rounded, cells=(8, 60), families=FAMILIES[3:]),
    "half the points": partial(rounded, share=0.5),
    "then turned": georeferenced,
    "degrees": rounded_degrees,
    "degrees, then projected": partial(rounded_degrees, projected=True),
    "heaped on map squares": heaped,
    "one to a map square": one_to_a_square,
    "clumps, with repeats removed": clumps_without_repeats,
}


def judged(case: Case, rng: np.random.Generator, margin: float = 0) -> Unrounded:
    """In the points' hull, widened by a `margin` as a share of their extent."""
    points, precision = case.points, None
    if case.in_degrees:
        plane = LocalPlane.around(points)
        points, precision = plane.forward(points), suspected_precision(points, plane)
    hull = MultiPoint(points).convex_hull.buffer((margin + 1e-6) * np.ptp(points, axis=0).max())
    return unround(pattern_in(points, study_area(hull)), precision, rng)


def decision(rng: np.random.Generator, kind: str) -> tuple[bool, bool]:
    """Whether it is right, and whether it is doubted. Half the study areas are loose."""
    case = {**PLANTED, **ROUNDED}[kind](rng)
    tested = judged(case, rng, 0.5 * rng.integers(2))
    return (tested.blur > case.step / 2) == (kind in ROUNDED), bool(tested.doubt)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=200)
    count = parser.parse_args().patterns
    rows = []
    for truth, kinds in (("Planted", PLANTED), ("Rounded", ROUNDED)):
        for kind in kinds:
            right, doubted = trials(decision, count, kind, key=kind).T
            shares = (right, doubted, ~right & ~doubted)
            rows.append([f"{truth}: {kind}", *(f"{100 * each.mean():.1f}" for each in shares)])
    print_table("Planted or rounded, %", ["Kind", "Right", "Doubted", "Wrong, undoubted"], rows)


if __name__ == "__main__":
    main()
