"""Point processes with a known answer, in any polygon. Each gives exactly `count` points."""

from __future__ import annotations

import inspect
from functools import partial
from typing import Callable

import numpy as np
from shapely.affinity import affine_transform

from .. import compiled, limits
from ..area.scatter import fill
from ..area.study_area import StudyArea, study_area
from ..arrays import unit_vectors
from ..errors import plainly, require
from ..progress import Progress, silent

Process = Callable[..., np.ndarray]
"""Called as ``process(area, count, rng)``; the slow ones also take `progress`."""


def uniform(area: StudyArea, count: int, rng: np.random.Generator) -> np.ndarray:
    """Complete spatial randomness."""
    return area.sample(count, rng)


def thomas(
    area: StudyArea, count: int, rng: np.random.Generator, *, parents: float, spread: float
) -> np.ndarray:
    """Gaussian clusters of standard deviation `spread`, `parents` to the study area on average.

    Parents also fall outside, so that the density does not drop near the boundary.
    """
    require(parents >= 1 and spread > 0, "Give at least one cluster, and a spread above 0.")
    region = area.surroundings(4 * spread)
    expected = parents * region.area / area.area
    limits.check_count(int(expected), limits.MAX_POINTS, "clusters", "Use fewer, tighter ones.")
    centres = region.sample(rng.poisson(expected), rng)
    if not area.contains(centres).any():
        centres = np.concatenate([centres, area.sample(1, rng)])

    def offspring(n: int) -> np.ndarray:
        return centres[rng.integers(len(centres), size=n)] + rng.normal(0, spread, (n, 2))

    return fill(count, offspring, area.contains)


def hard_core(
    area: StudyArea,
    count: int,
    rng: np.random.Generator,
    *,
    distance: float,
    progress: Progress = silent,
) -> np.ndarray:
    """Uniform points added one by one, each farther than `distance` from those before it."""
    require(distance > 0, "The hard-core distance must be above 0.")
    feasible = np.sqrt(0.45 * 4 * area.area / (np.pi * count))
    message = (
        f"{count:,} points do not fit {distance:g} apart in this area. Ask for fewer points, or "
        f"for a distance of at most {plainly(feasible)}."
    )
    require(distance < 2 * feasible, message)
    points = spaced(count, lambda n: area.sample(n, rng), distance, 100, progress)
    require(len(points) == count, message)
    return points


def spaced(
    count: int,
    propose: Callable[[int], np.ndarray],
    distance: float,
    rounds: int,
    progress: Progress = silent,
) -> np.ndarray:
    """Up to `count` proposed points that are `distance` apart, from at most `rounds` batches."""
    points = np.empty((0, 2))
    for _ in range(rounds):
        progress(len(points) / count)
        points = np.concatenate([points, propose(2 * count)])
        points = points[keep_apart(points, distance)]
        if len(points) >= count:
            break
    return points[:count]


def keep_apart(points: np.ndarray, distance: float) -> np.ndarray:
    """Which points are farther than `distance` from every earlier point that was kept."""
    if loops := compiled.load("spacing"):
        return loops.keep_apart(np.ascontiguousarray(points), distance)
    from scipy.spatial import cKDTree

    earlier, later = cKDTree(points).query_pairs(distance, output_type="ndarray").T
    kept, undecided = np.zeros(len(points), bool), np.ones(len(points), bool)
    while undecided.any():
        waiting = np.bincount(later, minlength=len(points)) > 0
        kept |= undecided & ~waiting
        undecided &= waiting
        undecided[later[kept[earlier]]] = False
        contested = undecided[earlier] & undecided[later]
        earlier, later = earlier[contested], later[contested]
    return kept


def swaths(
    area: StudyArea,
    count: int,
    rng: np.random.Generator,
    *,
    lines: int,
    direction: float,
    spread: float,
    evenly: bool = False,
) -> np.ndarray:
    """Points scattered, with standard deviation `spread`, about so many parallel `lines`.

    They cross the area in a `direction`, in degrees anticlockwise from east, and are placed at
    random, as in Rosenberg (2004), or `evenly`.
    """
    require(lines >= 1 and spread >= 0, "Give at least one line, and a spread of 0 or more.")
    axes = unit_vectors(np.array([direction, direction + 90]))
    along, across = axes @ (area.edges[:, :2] - area.centre).T
    places = (np.arange(lines) + 0.5) / lines if evenly else rng.random(lines)
    offsets = across.min() + np.ptp(across) * places

    def on_lines(n: int) -> np.ndarray:
        u = rng.uniform(along.min(), along.max(), n)
        v = offsets[rng.integers(lines, size=n)] + rng.normal(0, spread, n)
        return area.centre + u[:, None] * axes[0] + v[:, None] * axes[1]

    return fill(count, on_lines, area.contains)


def simulate(
    process: Process,
    area: StudyArea,
    count: int,
    rng: np.random.Generator,
    *,
    noise: float = 0.0,
    stretch: float = 1.0,
    direction: float = 0.0,
    progress: Progress = silent,
) -> np.ndarray:
    """A pattern from `process`, followed by the share `noise` of uniform points.

    With `stretch`, every circle of the process becomes an ellipse of the same area that is so many
    times longer along `direction` than across it.
    """
    require(count >= 1, "Ask for at least one point.")
    limits.check_count(count, limits.MAX_POINTS, "points", "Ask for fewer.")
    require(0 <= noise <= 1, "The share of noise must be between 0 and 100%.")
    require(1 <= stretch <= 100, "The stretch must be between 1 (none) and 100.")
    if "progress" in inspect.signature(process).parameters:
        process = partial(process, progress=progress)
    patterned = count - round(noise * count)
    if patterned == 0:
        points = np.empty((0, 2))
    elif stretch == 1:
        points = process(area, patterned, rng)
    else:
        axes = unit_vectors(np.array([direction, direction + 90]))
        squeeze = axes.T @ np.diag([stretch**-0.5, stretch**0.5]) @ axes
        squeezed = affine_transform(area.geometry, [*squeeze.ravel(), *(-squeeze @ area.centre)])
        points = process(study_area(squeezed), patterned, rng)
        points = area.centre + points @ np.linalg.inv(squeeze)
    return np.concatenate([points, area.sample(count - patterned, rng)])
