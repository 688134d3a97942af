"""False alarms and accuracy of the map of direction, with its defaults at alpha = 0.05."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Callable

import numpy as np
from pointrose.core.area import StudyArea
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import angle_between
from pointrose.core.direction import MapResult, direction_map
from pointrose.core.inference import MonteCarlo
from pointrose.core.patterns import swaths

from .families import DIRECTIONLESS, FIELD_DATA, unit_areas
from .misleading import Maker, dense_chains, soft_spacing, two_sets
from .study import Row, Trial, default_test, print_shares, print_table
from .traps import TRAPS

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


def any_window(points: np.ndarray, area: StudyArea | None, rng: np.random.Generator) -> Row:
    return {"Any window": direction_map(points, area, test=default_test(rng)).significant.any()}


def of_a_family(family: str, rng: np.random.Generator) -> Row:
    """1,000 points, half the time with no study area."""
    points = DIRECTIONLESS[family](SQUARE, 1000, rng)
    return any_window(points, SQUARE if rng.integers(2) else None, rng)


def of_a_trap(name: str, rng: np.random.Generator) -> Row:
    return any_window(*TRAPS[name](rng), rng)


def judged(result: MapResult, truths: np.ndarray) -> Row:
    """`truths` are by window and axis, and NaN where there is none."""
    errors = angle_between(result.direction[:, None], truths).min(axis=1)
    known = np.isfinite(errors)
    row = {
        "Any window": result.significant.any(),
        "Windows found": result.significant[known].mean(),
    }
    if (found := result.significant & known).any():
        row["Over 45° off"] = np.mean(errors[found] > 45)
        row["Direction held"] = np.mean((errors <= result.half_width)[found])
    return row


def followed(axes: Field, rng: np.random.Generator) -> Row:
    result = direction_map(clumps(rng, axes, (0.011, 0.0055)), SQUARE, test=default_test(rng))
    return judged(result, axes(result.places)[:, None])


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


def misread(family: str, rng: np.random.Generator) -> Row:
    (make, turns), direction = MISLEADING[family], rng.uniform(0, 180)
    result = direction_map(make(rng, direction), SQUARE, test=default_test(rng))
    return judged(result, direction + np.array([turns]))


def against_the_flow(table: np.ndarray, result: MapResult) -> np.ndarray:
    """Each window's error, from the mean long axis of its drumlins."""
    doubled = np.exp(2j * np.radians(90 - table[:, 2]))
    within = (
        np.abs(table[:, :2] - centre).max(axis=1) <= result.width / 2 for centre in result.centres
    )
    flow = np.degrees(np.angle([doubled[rows].sum() for rows in within])) / 2
    return angle_between(result.direction, flow)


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


def rows() -> dict[str, Trial]:
    turning = {"round a swirl": swirl, "in the west half only": west_only}
    return {
        **{f"None: {name}": partial(of_a_family, name) for name in DIRECTIONLESS},
        **{f"None: {name}": partial(of_a_trap, name) for name in TRAPS},
        **{f"Directed: clumps {name}": partial(followed, axes) for name, axes in turning.items()},
        **{f"Directed: {name}": partial(misread, name) for name in MISLEADING},
    }


def main() -> None:
    columns = "Any window", "Windows found", "Over 45° off", "Direction held"
    if print_shares(__doc__, columns, rows(), "drumlins") and FIELD_DATA.is_dir():
        header = ["Window", "Significant", "Of those with 100 drumlins", "Median error", "Over 45°"]
        print_table("Ice flow from drumlins' centres", header, drumlin_rows())


if __name__ == "__main__":
    main()
