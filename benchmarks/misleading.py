"""Patterns whose direction is easy to describe wrongly. Each is made in the unit square."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
from pointrose.core.area import study_area
from pointrose.core.area.scatter import fill
from pointrose.core.arrays import unit_vectors
from pointrose.core.patterns.processes import keep_apart
from scipy.spatial import cKDTree
from shapely.geometry import box

from .families import DIRECTED

SQUARE = study_area(box(0, 0, 1, 1))
Maker = Callable[[np.random.Generator, float], np.ndarray]


@dataclass(frozen=True)
class Family:
    """`make` takes a direction. The true axes are `turns` from it, the main one first."""

    make: Maker
    form: str
    turns: tuple[float, ...] = (0,)
    stretch: float = np.nan


def placed(points: np.ndarray, direction: float, stretch: float = 1) -> np.ndarray:
    """From round the origin and along x, to the square and along `direction`."""
    axes = unit_vectors(np.array([direction, direction + 90]))
    points = 0.5 + points * (stretch**0.5, stretch**-0.5) @ axes
    return points[SQUARE.contains(points)]


def strung(
    centres: np.ndarray, angles: np.ndarray, along: np.ndarray, across: np.ndarray
) -> np.ndarray:
    """By centre and member."""
    axes = unit_vectors(angles)[:, None], unit_vectors(angles + 90)[:, None]
    return centres[:, None] + along[..., None] * axes[0] + across[..., None] * axes[1]


def strauss(rng: np.random.Generator, reach: float, gamma: float, count: int) -> np.ndarray:
    """`count` points in a torus of side 2.1, by Metropolis moves of a few at a time."""
    points, few = rng.uniform(0, 2.1, (count, 2)), max(count // 12, 1)
    for _ in range(120):
        points = rng.permutation(points)
        others, trials = cKDTree(points[few:], boxsize=2.1), rng.uniform(0, 2.1, (few, 2))
        new, old = (
            others.query_ball_point(p, reach, return_length=True) for p in (trials, points[:few])
        )
        moved = rng.random(few) < gamma ** (new - old)
        points[:few][moved] = trials[moved]
    return points - 1.05


def soft_spacing(rng: np.random.Generator, direction: float, scale: float = 1) -> np.ndarray:
    """About 300 Strauss points, with gamma 0.3 within 0.05, stretched 2:1."""
    return placed(strauss(rng, 0.05 * scale, 0.3, int(1300 / scale**2)), direction, 2)


def dense_chains(rng: np.random.Generator, direction: float, scale: float = 1) -> np.ndarray:
    """330 chains of 5 with a step of 0.01, and 300 uniform points, none nearer than 0.008."""
    count, step = int(330 / scale**2), 0.01 * scale
    along = np.tile(step * np.arange(-2, 3), (count, 1))
    chains = strung(SQUARE.sample(count, rng), rng.normal(direction, 3, count), along, 0 * along)
    points = (chains + rng.normal(0, step / 10, chains.shape)).reshape(-1, 2)
    points = np.vstack([points, SQUARE.sample(int(300 / scale**2), rng)])
    return points[keep_apart(points, 0.8 * step) & SQUARE.contains(points)]


def two_sets(
    turn: float, rng: np.random.Generator, direction: float, scale: float = 1
) -> np.ndarray:
    """60 clumps of 8, with standard deviations of 0.03 by 0.004. Half are turned."""
    count = int(60 / scale**2)
    along, across = rng.normal(size=(2, count, 8)) * np.reshape((0.03, 0.004), (2, 1, 1)) * scale
    angles = direction + turn * (np.arange(count) % 2)
    points = strung(SQUARE.sample(count, rng), angles, along, across).reshape(-1, 2)
    return points[SQUARE.contains(points)]


def terraces(rng: np.random.Generator, direction: float) -> np.ndarray:
    """50 chains of 4 to 9 with a step of 0.02, along two axes, that keep 0.036 from each other."""
    points, made = np.full((1, 2), -9.0), 0
    for _ in range(3000):
        along = 0.02 * rng.uniform(0.9, 1.1) * np.arange(rng.integers(4, 10))[None]
        chain = strung(
            rng.random((1, 2)), np.array([direction + 90 * (made % 2)]), along, 0 * along
        )
        chain = chain[0] + rng.normal(0, 0.0015, chain[0].shape)
        if SQUARE.contains(chain).all() and cKDTree(points).query(chain)[0].min() > 0.036:
            points, made = np.vstack([points, chain]), made + 1
        if made == 50:
            break
    return points[1:]


def orchard(
    spacing: float,
    step: float,
    in_step: bool,
    missing: float,
    rng: np.random.Generator,
    direction: float,
) -> np.ndarray:
    rows, places = (np.arange(-0.8, 0.8, each) + rng.uniform(0, each) for each in (spacing, step))
    starts = rng.uniform(0, step, len(rows)) * (not in_step)
    points = np.stack(np.broadcast_arrays(starts[:, None] + places, rows[:, None]), -1).reshape(
        -1, 2
    )
    points = points[rng.random(len(points)) > missing]
    return placed(points + rng.normal(0, 0.05 * step, points.shape), direction)


def streets(rng: np.random.Generator, direction: float) -> np.ndarray:
    """Two sets at right angles, 0.08 to 0.2 apart at random, with about 500 points along them."""
    sets = []
    for turn in 0, 90:
        offsets = np.cumsum(rng.uniform(0.08, 0.2, 22)) - 1
        across = rng.choice(offsets[np.abs(offsets) < 0.75], 560) + rng.normal(0, 0.004, 560)
        sets.append(
            placed(np.column_stack([rng.uniform(-0.75, 0.75, 560), across]), direction + turn)
        )
    return np.vstack(sets)


def patchy_spacing(rng: np.random.Generator, direction: float) -> np.ndarray:
    """A hard core of 0.018, stretched 1.6:1, and kept in 25 round patches of radius 0.1."""
    points = rng.uniform(-0.92, 0.92, (9000, 2))
    points = placed(points[keep_apart(points, 0.018)], direction, 1.6)
    return points[cKDTree(SQUARE.sample(25, rng)).query(points)[0] < 0.1]


def smooth_field(rng: np.random.Generator, points: np.ndarray, length: float) -> np.ndarray:
    """Nearly Gaussian, with a variance of 1 and a correlation of 0.6 at this `length`."""
    phases = points @ rng.normal(0, 1 / length, (2, 30)) + rng.uniform(0, 2 * np.pi, 30)
    return np.cos(phases).sum(axis=1) / np.sqrt(15)


def varied_sizes(
    rng: np.random.Generator, direction: float, tries: int = 1200, patchy: float = 1
) -> np.ndarray:
    """Drumlins: ellipses of about 3:1 that do not overlap, and are smaller where they are denser.

    Their sizes and elongations are lognormal, and each is turned by some 8 degrees.
    """
    points = rng.uniform(-0.72, 0.72, (10 * tries, 2))
    density = patchy * smooth_field(rng, points, 0.8 / np.sqrt(tries))
    chances = np.exp(density) / np.exp(density).sum()
    kept = rng.choice(len(points), 2 * tries, replace=False, p=chances)
    points, own = points[kept], rng.normal(size=(3, len(kept)))
    sizes = 0.3 * smooth_field(rng, points, 0.15) - 0.25 * density[kept] + 0.5 * own[0]
    sizes, long = 0.3 / np.sqrt(tries) * np.exp(sizes), np.sqrt(3 * np.exp(0.3 * own[1]))
    first, second = cKDTree(points).query_pairs(2 * (sizes * long).max(), output_type="ndarray").T
    steps = (points[first] - points[second]) @ (1, 1j) * np.exp(0.14j * own[2, first])
    lengths, widths = (each[first] + each[second] for each in (sizes * long, sizes / long))
    touch = np.hypot(steps.real / lengths, steps.imag / widths) < 1
    free = np.ones(len(points), bool)
    for earlier, later in sorted(zip(first[touch], second[touch])):
        free[later] &= not free[earlier]
    return placed(points[free], direction)


def roads(rng: np.random.Generator, _: float) -> np.ndarray:
    """400 points on 12 long lines at random angles."""
    centres, angles = SQUARE.sample(12, rng), rng.uniform(0, 180, 12)

    def on_roads(count: int) -> np.ndarray:
        own = rng.integers(12, size=count)
        offsets = rng.uniform(-1.42, 1.42, (count, 1)), rng.normal(0, 0.005, (count, 1))
        return strung(centres[own], angles[own], *offsets)[:, 0]

    return fill(400, on_roads, SQUARE.contains, 0.3)


def dividing_cells(rng: np.random.Generator, direction: float) -> np.ndarray:
    """Nuclei in a tissue: 450 that keep 0.025 apart, 40% of them with a sister 0.016 away."""
    cells = SQUARE.sample(3000, rng)
    cells = cells[keep_apart(cells, 0.025)][:450]
    ways = unit_vectors(rng.normal(direction, 20, 180))
    sisters = cells[:180] + rng.normal(0.016, 0.002, (180, 1)) * ways
    return np.vstack([cells, sisters[SQUARE.contains(sisters)]])


def laid_out(
    offsets: np.ndarray, bend: float, rng: np.random.Generator, direction: float
) -> np.ndarray:
    """Rows at these `offsets`, with a step of 0.025, that start anywhere and may wind."""
    along = np.arange(-0.8, 0.8, 0.025) + rng.uniform(0, 0.025, (len(offsets), 1))
    across = offsets[:, None] + bend * np.sin(10 * along + rng.uniform(0, 2 * np.pi))
    points = np.column_stack([along.ravel(), across.ravel()])
    return placed(points + rng.normal(0, 0.002, points.shape), direction)


def uneven_rows(rng: np.random.Generator, direction: float) -> np.ndarray:
    return laid_out(np.cumsum(rng.uniform(0.04, 0.12, 24)) - 0.9, 0, rng, direction)


def thinned(
    chance: Callable[[np.ndarray], np.ndarray], rng: np.random.Generator, direction: float
) -> np.ndarray:
    """3000 uniform points, kept with a `chance` that depends on their place along `direction`."""
    points = SQUARE.sample(12_000, rng)
    return points[rng.random(len(points)) < chance(points @ unit_vectors(direction))][:3000]


def edge(across: np.ndarray) -> np.ndarray:
    return across < np.quantile(across, 0.6)


def slope(across: np.ndarray) -> np.ndarray:
    return (1 + 2 * (across - across.min()) / np.ptp(across)) / 3


def _measured(name: str, form: str, stretch: float = np.nan) -> Family:
    return Family(partial(_directed, name), form, stretch=stretch)


def _directed(name: str, rng: np.random.Generator, direction: float) -> np.ndarray:
    return DIRECTED[name](SQUARE, rng, direction)


_TWINS = (np.arange(-0.8, 0.8, 0.1)[:, None] + (0, 0.02)).ravel()
FAMILIES: dict[str, Family] = {
    "clumps, 2:1": _measured("clumps, 2:1", "clumps", 2),
    "clumps, 3:1": _measured("clumps, 3:1", "clumps", 0.035 / 0.012),
    "squeezed spacing": _measured("squeezed spacing", "spacing", 1 / 0.7),
    "chains": _measured("chains", "chains"),
    "stretched log-Gaussian": _measured("stretched log-Gaussian", "clumps", 0.052 / 0.017),
    "faint rows": _measured("faint rows", "planted rows"),
    "ten swaths": _measured("ten swaths", "lines"),
    "soft spacing": Family(soft_spacing, "spacing", stretch=2),
    "patchy spacing": Family(patchy_spacing, "spacing", stretch=1.6),
    "varied sizes": Family(varied_sizes, "spacing"),
    "dense chains": Family(dense_chains, "chains"),
    "dividing cells": Family(dividing_cells, "chains"),
    **{
        f"two sets, {t}° apart": Family(partial(two_sets, t), "chains", (0, t))
        for t in (40, 60, 90)
    },
    "terraces": Family(terraces, "chains", (0, 90)),
    "streets": Family(streets, "lines", (0, 90)),
    "rows out of step": Family(partial(orchard, 0.06, 0.03, False, 0.3), "planted rows"),
    "oblong orchard": Family(partial(orchard, 0.06, 0.04, True, 0.05), "planted rows", (0, 90)),
    "unevenly spaced rows": Family(uneven_rows, "lines"),
    "twin rows": Family(partial(laid_out, _TWINS, 0), "planted rows"),
    "winding rows": Family(partial(laid_out, np.arange(-0.8, 0.8, 0.07), 0.03), "planted rows"),
    "roads": Family(roads, "lines", ()),
    "an edge": Family(partial(thinned, edge), "edge", ()),
    "a slope": Family(partial(thinned, slope), "trend", ()),
}
