"""Kinds of pattern from the field that come with a direction or without, in the unit square.

`direction` is the true axis, in degrees anticlockwise from east. None gives an isotropic process.
"""

from __future__ import annotations

import numpy as np
from pointrose.core.arrays import unit_vectors
from pointrose.core.patterns.processes import keep_apart
from scipy.spatial import cKDTree

from .misleading import SQUARE, placed


def _stretched(
    points: np.ndarray, rng: np.random.Generator, direction: float | None, stretch: float
) -> np.ndarray:
    """From round the origin to the square: stretched along `direction`, or only turned."""
    if direction is None:
        return placed(points, rng.uniform(0, 360))
    return placed(points, direction, stretch)


def aftershocks(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Epicentres: 400 along ruptures of very uneven size, with bursts of their own aftershocks.
    The ruptures strike at any angle, or within some 10 degrees of the direction."""
    sizes = (1 + rng.pareto(1.1, 120)).clip(0, 60)
    strikes = rng.uniform(0, 180, 120) if direction is None else rng.normal(direction, 10, 120)
    rupture = rng.choice(120, 2000, p=sizes / sizes.sum())
    lengths = 0.04 * np.sqrt(sizes[rupture, None])
    along = lengths * rng.uniform(-0.5, 0.5, (2000, 1)) * unit_vectors(strikes)[rupture]
    first = rng.normal(rng.uniform(-0.2, 1.2, (120, 2))[rupture] + along, 0.07 * lengths)
    broods = (1 + rng.pareto(1.5, 2000)).clip(0, 100)
    second = rng.normal(first[rng.choice(2000, 1200, p=broods / broods.sum())], 0.006)
    points = rng.permutation(np.vstack([first, second, rng.uniform(-0.2, 1.2, (400, 2))]))
    return points[SQUARE.contains(points)][:400]


def collar_fixes(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Deer: 400 fixes from wandering walks that mix short steps with rare long ones.
    In a valley, all movement is stretched 2:1."""
    steps = (0.006 * (1 + rng.pareto(1.3, (80, 120, 1)))).clip(0, 0.3)
    headings = rng.uniform(0, 360, (80, 1)) + rng.normal(0, 50, (80, 120)).cumsum(axis=1)
    walks = (steps * unit_vectors(headings.ravel()).reshape(80, 120, 2)).cumsum(axis=1)
    points = rng.uniform(-1.5, 1.5, (80, 1, 2)) + walks - walks[:, 60:61]
    return rng.permutation(_stretched(points.reshape(-1, 2), rng, direction, 2))[:400]


def ice_wedges(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Tundra: 450 tussocks in the straight troughs between some 20 polygons.
    On a slope, the polygons are stretched 1.8:1."""
    centres = rng.uniform(-1.4, 1.4, (400, 2))
    centres = centres[keep_apart(centres, 0.14)]
    points = rng.uniform(-1, 1, (40_000, 2))
    away, nearest = cKDTree(centres).query(points, 2)
    apart = np.linalg.norm(centres[nearest[:, 0]] - centres[nearest[:, 1]], axis=1)
    to_trough = (away[:, 1] ** 2 - away[:, 0] ** 2) / (2 * apart)
    return _stretched(points[to_trough < 0.006], rng, direction, 1.8)[:450]


def gannetry(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Nests: about 400, packed like a honeycomb in a dozen patches that each have their own angle.
    In a steady wind, the whole colony is stretched 1.4:1."""
    seeds = rng.uniform(-1.2, 1.2, (70, 2))
    nodes = 0.05 * (np.mgrid[-18:19, -18:19].reshape(2, -1).T + rng.random((70, 1, 2)))
    tree, patches = cKDTree(seeds), []
    for patch, angle in enumerate(rng.uniform(0, 60, 70)):
        nests = seeds[patch] + nodes[patch] @ unit_vectors(np.array([angle, angle + 60]))
        patches.append(nests[tree.query(nests)[1] == patch])
    points = rng.permutation(rng.normal(np.vstack(patches), 0.004))
    return _stretched(points[keep_apart(points, 0.03)], rng, direction, 1.4)


def windthrow(rng: np.random.Generator, direction: float | None) -> np.ndarray:
    """Forest: 450 trees left standing round gaps of uneven size, four times as long as wide.
    The gaps lie at any angle, or within some 8 degrees of one storm's track."""
    angles = rng.uniform(0, 180, 60) if direction is None else rng.normal(direction, 8, 60)
    half_lengths = rng.lognormal(np.log(0.16), 0.4, 60).clip(0, 0.4)
    trees = SQUARE.sample(2500, rng)
    offsets = trees[:, None] - rng.uniform(-0.4, 1.4, (60, 2))
    along, across = ((offsets * unit_vectors(angles + turn)).sum(axis=2) for turn in (0, 90))
    return trees[(np.hypot(along, 4 * across) > half_lengths).all(axis=1)][:450]


KINDS = {
    "aftershocks": aftershocks,
    "collar fixes": collar_fixes,
    "ice wedges": ice_wedges,
    "gannetry": gannetry,
    "windthrow": windthrow,
}
