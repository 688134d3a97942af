"""Test a direction, with its defaults: false alarms, power, intervals and limits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable, NamedTuple

import numpy as np
from pointrose.core.area import Grid, Raster
from pointrose.core.area.scatter import fill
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

from . import misleading, pypkowski
from .either_way import KINDS
from .families import DIRECTIONLESS, chains, squeezed_spacing
from .misleading import SQUARE
from .study import Row, Trial, print_shares, serial_test
from .traps import MOSAICS

GRID = Grid.covering(SQUARE.bounds, 0.01)
CELLS = GRID.centres().reshape(-1, 2)
Chance = Callable[[np.ndarray], np.ndarray]


class Case(NamedTuple):
    points: np.ndarray
    reference: Reference
    offset: float = np.nan  # the true one, or NaN where there is no direction
    stretch: float = np.nan
    has_area: bool = True


def centres(rng: np.random.Generator) -> Centres:
    return Centres(rng.uniform(0.25, 0.75, (rng.integers(1, 3), 2)))


def curved_lines(rng: np.random.Generator) -> Lines:
    """Three waves across the square, that turn by 45 degrees to each side."""
    x, way = np.linspace(-0.8, 0.8, 80), np.exp(2j * np.pi * rng.random())
    waves = (x + 1j * (y + 0.125 * np.sin(8 * x + rng.uniform(0, 7))) for y in (-0.35, 0, 0.35))
    return Lines([0.5 + as_pairs(wave * way) for wave in waves])


def straight_lines(rng: np.random.Generator) -> Lines:
    """One to six, at any angles."""
    count = rng.integers(1, 7)
    middles, ways = rng.uniform(0.15, 0.85, (count, 2)), unit_vectors(rng.uniform(0, 180, count))
    return Lines(list(np.stack([middles - 1.5 * ways, middles + 1.5 * ways], axis=1)))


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


def any_reference(rng: np.random.Generator) -> Reference:
    return REFERENCES[rng.choice([*REFERENCES])](rng)


def clumps_along(
    reference: Reference,
    offset: float,
    rng: np.random.Generator,
    spreads: tuple[float, float] = (0.035, 0.012),
    parents: np.ndarray | None = None,
) -> np.ndarray:
    """50 of ten points, each turned clockwise from the reference at its middle."""
    parents = SQUARE.sample(50, rng) if parents is None else parents
    ways = as_complex(unit_vectors(reference.at(parents) - offset))[:, None]
    places = as_complex(parents)[:, None] + ways * as_complex(rng.normal(0, spreads, (50, 10, 2)))
    points = as_pairs(places.ravel())
    return points[SQUARE.contains(points)]


def profile(rng: np.random.Generator, widths: tuple[float, float]) -> tuple[Reference, Chance]:
    """Crowding, avoidance or a ring. It is Gaussian or exponential, and half have a background."""
    makers: list[Callable[..., Centres | Lines]] = [centres, curved_lines, straight_lines]
    reference, kind = makers[rng.integers(3)](rng), rng.choice(["near", "near", "ring", "away"])
    width, power = np.exp(rng.uniform(*np.log(widths))), rng.integers(1, 3)
    floor, peak = rng.choice([0, 0.1]), (kind == "ring") * rng.uniform(0.05, 0.15)
    if isinstance(reference, Centres):
        width, peak = width * (1 if peak else 3), 2 * peak

    def chance(points: np.ndarray) -> np.ndarray:
        near = np.exp(-((np.abs(reference.distances(points) - peak) / width) ** power) / power)
        return floor + (1 - floor) * (1 - near if kind == "away" else near)

    return reference, chance


def scattered(chance: Chance, count: int, rng: np.random.Generator) -> np.ndarray:
    def kept(points: np.ndarray) -> np.ndarray:
        return rng.random(len(points)) < chance(points)

    return fill(count, partial(SQUARE.sample, rng=rng), kept, 0.2)


def crowded(widths: tuple[float, float], clumps: str, rng: np.random.Generator) -> Case:
    """Density alone follows the reference. One in three has no study area."""
    reference, chance = profile(rng, widths)
    if clumps == "whole":
        points = clumps_along(Along(0), 0, rng, (0.02, 0.02), scattered(chance, 50, rng))
    elif clumps == "thinned":
        count = round(500 / max(chance(CELLS).mean(), 0.02))
        points = DIRECTIONLESS["tight Thomas"](SQUARE, count, rng)
        points = points[rng.random(count) < chance(points)]
    else:
        points = scattered(chance, 500, rng)
    return Case(points, reference, has_area=rng.random() < 2 / 3)


def directionless(names: tuple[str, ...], rng: np.random.Generator) -> Case:
    return Case(DIRECTIONLESS[rng.choice(names)](SQUARE, 500, rng), any_reference(rng))


def trap(rng: np.random.Generator) -> Case:
    """A slope of density, an empty side, or chains at all angles."""
    if (kind := rng.integers(3)) == 2:
        return Case(chains(SQUARE, rng, None), any_reference(rng))
    points = misleading.thinned((misleading.slope, misleading.edge)[kind], rng, rng.uniform(0, 360))
    return Case(points[:500], any_reference(rng))


def mosaic(rng: np.random.Generator) -> Case:
    return Case(MOSAICS[rng.choice([*MOSAICS])](rng)[0], any_reference(rng))


def from_the_field(rng: np.random.Generator) -> Case:
    return Case(KINDS[rng.choice([*KINDS])](rng, None), any_reference(rng))


def published(design: str, a: float, rng: np.random.Generator) -> Case:
    return Case(pypkowski.DESIGNS[design](rng, a), Along(90), 0 if a < 1 else np.nan)


def following(kind: str, rng: np.random.Generator, stretch: float = 3) -> Case:
    """Along the reference, across it, or at any angle."""
    reference = REFERENCES[kind](rng) if kind else any_reference(rng)
    offset, spreads = rng.choice([0, 90, rng.uniform(-90, 90)]), 0.02 * stretch ** np.r_[0.5, -0.5]
    return Case(clumps_along(reference, offset, rng, tuple(spreads)), reference, offset, stretch)


def following_and_crowded(rng: np.random.Generator) -> Case:
    reference = curved_lines(rng)
    parents = scattered(lambda at: 0.1 + np.exp(-reference.distances(at) / 0.03), 50, rng)
    return Case(clumps_along(reference, 0, rng, parents=parents), reference, 0, 0.035 / 0.012)


def spacing(rng: np.random.Generator) -> Case:
    direction = rng.uniform(0, 180)
    return Case(squeezed_spacing(SQUARE, rng, direction), Along(direction), 0, 1 / 0.7)


NARROW, BROAD = (0.002, 0.015), (0.02, 0.1)
CLUMPED = "tight Thomas", "loose Thomas", "log-Gaussian", "Matern", "Thomas in noise"
FAMILIES: dict[str, Callable[[np.random.Generator], Case]] = {
    "None: uniform, rounded or spaced": partial(directionless, ("uniform", "rounded", "hard core")),
    "None: round clumps of five kinds": partial(directionless, CLUMPED),
    "None: a slope, an empty side or chains at all angles": trap,
    "None: published log-Gaussian, a = 1": partial(published, "log-Gaussian", 1),
    "None: published lines, a = 1": partial(published, "lines", 1),
    "None: 12 roads": lambda rng: Case(misleading.roads(rng, 0), any_reference(rng)),
    "None: mosaics of four kinds": mosaic,
    "None: five kinds from the field": from_the_field,
    "None: narrow crowding": partial(crowded, NARROW, ""),
    "None: broad crowding": partial(crowded, BROAD, ""),
    "None: crowding that thins clumps": partial(crowded, (0.01, 0.1), "thinned"),
    "None: crowding of whole clumps": partial(crowded, (0.01, 0.1), "whole"),
    **{f"clumps 3:1, {kind}": partial(following, kind) for kind in REFERENCES},
    "clumps 3:1 that also crowd near lines": following_and_crowded,
    "spacing 1.4:1": spacing,
    "published log-Gaussian, a = 0.6": partial(published, "log-Gaussian", 0.6),
    "published lines, a = 0.4": partial(published, "lines", 0.4),
    "clumps 1.25:1": partial(following, "", stretch=1.25),
}


def tested(case: Case, rng: np.random.Generator, replicates: int = 99) -> FollowingResult:
    test = replace(serial_test(replicates, rng), stop_early=True)
    area = SQUARE if case.has_area else None
    return direction_against(case.points, area, reference=case.reference, test=test)


def outcome(family: str, rng: np.random.Generator) -> Row:
    result = tested(case := FAMILIES[family](rng), rng)
    row = {"Significant": result.significant}
    if isinstance(case.reference, (Centres, Lines)):
        row["Crowding named"] = result.crowding is not None
    if result.significant and np.isfinite(case.offset):
        miss = abs(axial_difference(result.offset, case.offset))
        row["Interval held"] = miss <= result.axes[0].half_width
        if np.isfinite(case.stretch + (ends := result.axes[0].stretch_interval)[0]):
            row["Size held"] = ends[0] <= case.stretch <= ends[1]
    elif np.isfinite(case.stretch):
        row["Limit held"] = case.stretch <= result.stretch_limit
    return row


def rows() -> dict[str, Trial]:
    return {name: partial(outcome, name) for name in FAMILIES}


if __name__ == "__main__":
    columns = "Significant", "Crowding named", "Interval held", "Size held", "Limit held"
    print_shares("Test a direction", columns, rows(), "")
