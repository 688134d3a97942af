"""Patterns with no direction that are made to look as if they had one. Each comes with its area."""

from __future__ import annotations

from typing import Callable

import numpy as np
from pointrose.core.area import LocalPlane, StudyArea, study_area
from pointrose.core.area.scatter import fill
from pointrose.core.arrays import unit_vectors
from pointrose.core.patterns import thomas
from pointrose.core.patterns.processes import keep_apart
from shapely.affinity import scale
from shapely.geometry import box

from .families import DIRECTIONLESS, chains

Trap = Callable[[np.random.Generator], tuple[np.ndarray, StudyArea]]

SQUARE = study_area(box(0, 0, 1, 1))


def rounded_degrees(family: str) -> Trap:
    """500 points in a square of 50 km at 55 north, recorded to 0.01 degrees: 640 by 1110 m."""
    plane, side = LocalPlane(10, 55), 50_000
    area = study_area(scale(box(-0.5, -0.5, 0.5, 0.5), side, side))

    def make(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
        metres = (DIRECTIONLESS[family](SQUARE, 500, rng) - 0.5) * side
        return plane.forward(plane.inverse(metres).round(2)), area

    return make


def turned_clusters(parents: int, length: float, width: float) -> Trap:
    """500 points on segments of this `length`, each at its own angle, with this sd across."""

    def make(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
        region = SQUARE.surroundings(length)
        centres = region.sample(rng.poisson(parents * region.area), rng)
        angles = rng.uniform(0, 180, len(centres))

        def offspring(n: int) -> np.ndarray:
            own = rng.integers(len(centres), size=n)
            along = rng.uniform(-length / 2, length / 2, (n, 1)) * unit_vectors(angles[own])
            return (
                centres[own] + along + rng.normal(0, width, (n, 1)) * unit_vectors(angles[own] + 90)
            )

        return fill(500, offspring, SQUARE.contains), SQUARE

    return make


def groves(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    """Twenty loose clusters, whose points keep 0.012 apart."""
    points = thomas(SQUARE, 900, rng, parents=20, spread=0.05)
    return points[keep_apart(points, 0.012)], SQUARE


def fairy_rings(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    """500 points round 25 circles, of radii from 0.02 to 0.08."""
    region = SQUARE.surroundings(0.1)
    centres = region.sample(rng.poisson(25 * region.area), rng)
    radii = rng.uniform(0.02, 0.08, (len(centres), 1))

    def on_rings(n: int) -> np.ndarray:
        own = rng.integers(len(centres), size=n)
        spokes = radii[own] * unit_vectors(rng.uniform(0, 360, n))
        return centres[own] + spokes + rng.normal(0, 0.003, (n, 2))

    return fill(500, on_rings, SQUARE.contains), SQUARE


def long_tails(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    """500 points in 40 clusters with Pareto sizes, dispersed by a Cauchy kernel of scale 0.01."""
    region = SQUARE.surroundings(0.2)
    centres = region.sample(rng.poisson(40 * region.area), rng)
    sizes = 1 + rng.pareto(1.5, len(centres))

    def offspring(n: int) -> np.ndarray:
        own = rng.choice(len(centres), n, p=sizes / sizes.sum())
        return centres[own] + 0.01 * rng.normal(size=(n, 2)) / np.abs(rng.normal(size=(n, 1)))

    return fill(500, offspring, SQUARE.contains), SQUARE


TRAPS: dict[str, Trap] = {
    "chains at all angles": lambda rng: (chains(SQUARE, rng, None), SQUARE),
    "30 dense segments at all angles": turned_clusters(30, 0.15, 0.003),
    "40 oblong clumps at all angles": turned_clusters(40, 0.12, 0.012),
    **{
        f"{f}, in degrees rounded to 0.01": rounded_degrees(f)
        for f in ("uniform", "hard core", "tight Thomas")
    },
}
# These had no part in making or tuning the method.
UNSEEN: dict[str, Trap] = {"groves": groves, "fairy rings": fairy_rings, "long tails": long_tails}
