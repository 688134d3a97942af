"""Patterns with no direction that are made to look as if they had one. Each comes with its area."""

from __future__ import annotations

from typing import Callable

import numpy as np
from pointrose.core.area import LocalPlane, StudyArea, study_area
from pointrose.core.area.scatter import fill
from pointrose.core.arrays import as_complex, as_pairs, unit_vectors
from pointrose.core.patterns import thomas
from pointrose.core.patterns.processes import keep_apart
from scipy.spatial import cKDTree
from shapely.affinity import scale
from shapely.geometry import box

from .families import DIRECTIONLESS, chains, squeezed_spacing
from .misleading import strung
from .pypkowski import lines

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


def roads(count: int) -> Trap:
    """400 points on so many long lines at random angles."""

    def make(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
        centres, angles = SQUARE.sample(count, rng), rng.uniform(0, 180, count)

        def on_roads(n: int) -> np.ndarray:
            own = rng.integers(count, size=n)
            offsets = rng.uniform(-1.42, 1.42, (n, 1)), rng.normal(0, 0.005, (n, 1))
            return strung(centres[own], angles[own], *offsets)[:, 0]

        return fill(400, on_roads, SQUARE.contains, 0.3), SQUARE

    return make


def runners(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    """Plants 0.02 apart along runners that are 0.5 long and wander, twenty to the unit area."""
    ways = rng.uniform(0, 2 * np.pi, (80, 1)) + rng.normal(0, 0.2, (80, 25)).cumsum(axis=1)
    starts = as_complex(rng.uniform(-0.5, 1.5, (80, 1, 2)))
    points = rng.normal(as_pairs((starts + 0.02 * np.exp(1j * ways).cumsum(axis=1)).ravel()), 0.004)
    return points[SQUARE.contains(points)], SQUARE


def patchwork(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    """60 clumps, 2.5 times as long as wide, in 16 patches of ground that each have an angle."""
    parents, patches = SQUARE.sample(60, rng), cKDTree(SQUARE.sample(16, rng))
    angles = rng.uniform(0, 180, 16)[patches.query(parents)[1]]
    offsets = rng.normal(0, 0.028, (60, 8)), rng.normal(0, 0.011, (60, 8))
    points = strung(parents, angles, *offsets).reshape(-1, 2)
    return points[SQUARE.contains(points)], SQUARE


def holdings(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    """A dozen orchards, each with its own angle and its own two spacings of 0.02 to 0.05."""
    middles, nodes = cKDTree(SQUARE.sample(12, rng)), np.mgrid[-60:60, -60:60].reshape(2, -1).T
    orchards = []
    for number, angle in enumerate(rng.uniform(0, 180, 12)):
        steps = rng.uniform(0.02, 0.05, (2, 1)) * unit_vectors(angle + np.array([0, 90]))
        trees = rng.normal(middles.data[number] + (nodes + rng.random(2)) @ steps, 0.002)
        trees = trees[SQUARE.contains(trees)]
        orchards.append(trees[middles.query(trees)[1] == number])
    return np.vstack(orchards), SQUARE


def furrows(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    """750 points in furrows 0.05 apart, in a dozen fields that are each ploughed their own way."""
    points = SQUARE.sample(3000, rng)
    field = cKDTree(SQUARE.sample(12, rng)).query(points)[1]
    across = (points * unit_vectors(rng.uniform(0, 180, 12))[field]).sum(axis=1)
    return points[(across / 0.05 + rng.random(12)[field]) % 1 < 0.25], SQUARE


def squeezed_patches(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    """Some 450 points that keep 1.4 times as far apart along an axis, in a dozen patches."""
    middles, patches = cKDTree(SQUARE.sample(12, rng)), []
    spaced = 0.8 * as_complex(squeezed_spacing(SQUARE, rng, 0) - 0.5)
    for number, middle in enumerate(middles.data):
        moved = spaced + as_complex(rng.uniform(-0.12, 0.12, 2))
        points = middle + as_pairs(moved * np.exp(1j * np.pi * rng.random()))
        patches.append(points[SQUARE.contains(points) & (middles.query(points)[1] == number)])
    return np.vstack(patches), SQUARE


def _in_degrees(rng: np.random.Generator) -> tuple[np.ndarray, StudyArea]:
    return rounded_degrees(rng.choice(["uniform", "hard core", "tight Thomas"]))(rng)


TRAPS: dict[str, Trap] = {
    "published lines": lambda rng: (lines(rng, 1), SQUARE),
    "12 roads": roads(12),
    "5 roads": roads(5),
    "runners": runners,
    "chains at all angles": lambda rng: (chains(SQUARE, rng, None), SQUARE),
    "dense segments at all angles": turned_clusters(30, 0.15, 0.003),
    "oblong clumps at all angles": turned_clusters(40, 0.12, 0.012),
    "rounded degrees": _in_degrees,
    "groves": groves,
    "fairy rings": fairy_rings,
    "long tails": long_tails,
}
# Each patch has a real direction, which a map should show. The whole has none.
MOSAICS: dict[str, Trap] = {
    "16 patches of oblong clumps": patchwork,
    "12 orchards": holdings,
    "12 ploughed fields": furrows,
    "12 patches of stretched spacing": squeezed_patches,
}
