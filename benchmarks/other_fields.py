"""Directed patterns from other fields of study, in the unit square."""

from __future__ import annotations

import numpy as np
from pointrose.core.arrays import unit_vectors
from pointrose.core.patterns.processes import keep_apart

from .misleading import SQUARE, Family, placed, strung


def strewn_fields(rng: np.random.Generator, direction: float) -> np.ndarray:
    """Meteorites or ejecta: 25 fans of 16, each thinning and widening away from its head."""
    along = rng.gamma(2, 0.025, (25, 16))
    fans = strung(
        SQUARE.sample(25, rng),
        rng.normal(direction, 4, 25),
        along,
        0.2 * along * rng.normal(size=along.shape),
    )
    points = np.vstack([*fans, SQUARE.sample(80, rng)])
    return points[SQUARE.contains(points)]


def cemetery(rng: np.random.Generator, direction: float) -> np.ndarray:
    """Graves: rows 0.05 to 0.09 apart, broken into runs, with uneven gaps of about 0.02."""
    rows = []
    for offset in np.cumsum(rng.uniform(0.05, 0.09, 30)) - 0.9:
        gaps = rng.gamma(12, 0.02 / 12, 80) + 0.12 * (rng.random(80) < 0.1)
        rows.append(np.column_stack([np.cumsum(gaps) - 0.9, rng.normal(offset, 0.004, 80)]))
    return placed(np.vstack(rows), direction)


def tiger_bush(rng: np.random.Generator, direction: float) -> np.ndarray:
    """Shrubs: 700 on the crests of sinuous bands, about 0.14 apart."""
    x, y = rng.uniform(-0.75, 0.75, (2, 9000))
    lengths, phases = rng.uniform(0.3, 0.8, 3), rng.uniform(0, 2 * np.pi, 3)
    bend = 0.012 * np.sin(2 * np.pi * (x + y / 2)[:, None] / lengths + phases).sum(axis=1)
    kept = rng.random(len(x)) < np.exp(2.5 * (np.cos(2 * np.pi * (y + bend) / 0.14) - 1))
    return placed(np.column_stack([x, y])[kept], direction)[:700]


def fish_schools(rng: np.random.Generator, direction: float) -> np.ndarray:
    """Fish: six round schools, in which they keep 1.8 times as far apart along their heading."""
    fish = rng.uniform(-0.55, 0.55, (12_000, 2))
    fish = placed(fish[keep_apart(fish, 0.014)] * 1.8, direction, 1.8)
    away = np.linalg.norm(fish[:, None] - rng.uniform(0.2, 0.8, (6, 2)), axis=2).min(axis=1)
    return fish[rng.random(len(fish)) < np.exp(-((away / 0.16) ** 4))]


def sinkholes(rng: np.random.Generator, direction: float) -> np.ndarray:
    """Dolines: 300 on 45 joints of very uneven length, 150 elsewhere, and none within 0.012."""
    lengths = (0.05 * rng.pareto(1.8, 45) + 0.05).clip(0, 0.6)
    joint = rng.choice(45, 300, p=lengths / lengths.sum())
    along = lengths[joint] * rng.uniform(-0.5, 0.5, 300)
    ways = unit_vectors(rng.normal(direction, 8, 45))[joint]
    jointed = rng.normal(SQUARE.sample(45, rng)[joint] + along[:, None] * ways, 0.005)
    points = rng.permutation(np.vstack([jointed, SQUARE.sample(150, rng)]))
    return points[keep_apart(points, 0.012) & SQUARE.contains(points)]


OTHER_FAMILIES = {
    "sinkholes": Family(sinkholes, "chains"),
    "strewn fields": Family(strewn_fields, "clumps"),
    "cemetery": Family(cemetery, "lines"),
    "tiger bush": Family(tiger_bush, "lines"),
    "fish schools": Family(fish_schools, "spacing", stretch=1.8),
}
