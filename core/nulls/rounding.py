"""Rounded coordinates and repeated locations.

Rounding lines points up along the grid's axes and diagonals, and repeats multiply every chance
alignment. No replicate has either, so both would be read as direction. Here the data are made
like the replicates: repeats count once, and rounded points are spread over their cells again.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..area.pattern import Pattern, distinct
from ..errors import Remark, agreeing, counted, plainly, require

Precision = Union[float, tuple[float, float], None]
"""The step that coordinates were rounded to, or one for x and one for y. None detects it."""

_HARMLESS = 0.02  # a step, over the points' spacing, that is too fine to warn of


@dataclass(frozen=True, eq=False)
class Unrounded:
    """A pattern as it is tested."""

    points: np.ndarray
    source: np.ndarray  # for each original point, its row here
    changed: bool
    notes: tuple[str, ...]
    blur: float = 0.0  # the longer side of the rounding cell: nothing finer is known


def unround(
    pattern: Pattern, precision: Precision, rng: np.random.Generator, name: str = "points"
) -> Unrounded:
    """Undo what the recording did to `pattern`."""
    points, notes = pattern.points, []
    first = distinct(points)
    repeats = len(points) - first.sum()
    if precision is None:
        cell = find_lattice(points[first])
    else:
        steps = np.broadcast_to(precision, 2)
        require(steps.min() >= 0, "The coordinate precision cannot be negative.")
        cell = np.diag(steps).astype(float) if steps.min() else None

    if cell is not None:
        step = " by ".join(dict.fromkeys(plainly(side) for side in np.hypot(*cell.T)))
        if precision is None and _is_planted(points, first, cell, pattern.area.area):
            cell = None
            notes.append(
                f"The {name} stand on a grid of step {step}, which is taken to be real, "
                "as in a plantation. If it comes from the recording, give that step as the "
                "coordinate precision."
            )
        else:
            spacing = np.sqrt(pattern.area.area / len(points))
            kind = Remark if np.hypot(*cell.T).max() < _HARMLESS * spacing else str
            notes.append(
                kind(
                    f"The coordinates of the {name} are rounded to {step}, which would line them "
                    "up. So each was tested at a random place within its rounding cell. If the "
                    "grid is real, set the coordinate precision to 0."
                )
            )

    source = np.arange(len(points))
    if repeats and cell is not None and _rounding_explains_repeats(points, first, cell):
        notes.append(Remark(f"The rounding explains {counted(repeats, 'repeated location')}."))
    elif repeats:
        points, source = points[first], np.cumsum(first) - 1
        verb = agreeing(repeats, "repeats", "repeat")
        notes.append(f"{repeats:,} of the {name} {verb} a location. Each location is tested once.")
    if cell is None:
        return Unrounded(points, source, bool(repeats), tuple(notes))
    blur = float(np.hypot(*cell.T).max())
    return Unrounded(_spread(points, cell, pattern, rng), source, True, tuple(notes), blur)


def find_lattice(locations: np.ndarray) -> np.ndarray | None:
    """The two sides of a cell of the lattice that distinct `locations` lie on, if there is one."""
    steps = axis_steps(locations) or _heaped_steps(locations)
    return np.diag(steps) if steps else _turned_lattice(locations)


def axis_steps(points: np.ndarray) -> tuple[float, float] | None:
    """The steps to which x and y are rounded, in all the points or in a good share of them."""
    x, y = _step(points[:, 0]), _step(points[:, 1])
    return (x, y) if x and y else None


def _step(values: np.ndarray) -> float | None:
    values = np.sort(values)
    noise = 1e-9 * np.ptp(values) + 1e-14 * np.abs(values).max()
    starts = np.flatnonzero(np.r_[True, np.diff(values) > noise])
    ties = np.diff(np.r_[starts, len(values)])
    if ties[ties > 1].sum() < 0.05 * len(values):
        return None
    for levels in (values[starts], values[starts[ties > 1]]):
        gaps = np.sort(np.diff(levels))[:200]
        # A few gaps fit some step by chance, unless they are all one or two steps.
        divisors = range(1, 5) if len(gaps) >= 8 else [1] if len(gaps) >= 2 else []
        for divisor in divisors:
            multiples = gaps * divisor / gaps[0]
            if np.abs(multiples - multiples.round()).max() < 0.02:
                return float(gaps.sum() / multiples.round().sum())
    return None


def _heaped_steps(locations: np.ndarray) -> tuple[float, float] | None:
    """A square grid whose nodes hold heaps of points, each moved a little to tell them apart.

    That is how records placed at the middle of map squares are often published. Along each axis
    the heaps are a comb, whose spectrum is strong at every harmonic of the step.
    """
    most = min(np.sqrt(len(locations) / 2), 200)  # steps that leave several points to a node
    if most <= 6:
        return None
    extent = np.ptp(locations, axis=0).max()
    bins, harmonics = 2 ** int(np.log2(most) + 6), np.arange(1, 7)
    cells = ((locations - locations.min(axis=0)) / extent * (bins - 1)).astype(int)
    padding = 32
    weaker = np.minimum(*(np.abs(np.fft.rfft(np.bincount(c), bins * padding)) for c in cells.T))
    cycles = np.arange(6 * padding, int(most * padding) + 1)
    comb = weaker[cycles[:, None] * harmonics].min(axis=1) / len(locations)
    # A few tight clusters are strong at every frequency, between the harmonics too.
    between = np.median(weaker[: 6 * cycles[-1]]) / len(locations)
    if comb.max() < max(0.15, 4 / np.sqrt(len(locations)), 4 * between):
        return None
    first = cycles[comb > 0.7 * comb.max()][0]
    best = cycles[(comb * (cycles < first + padding)).argmax()]
    step = float(extent * bins / (bins - 1) * padding / best)
    return step, step


def _turned_lattice(locations: np.ndarray) -> np.ndarray | None:
    """A lattice at any angle, as left by rounding in plot coordinates and then georeferencing.

    Only vectors between near neighbours are used, so a projection's slow distortion is harmless.
    """
    from scipy.spatial import cKDTree

    if len(locations) < 30:
        return None
    locations = locations[:20_000]
    neighbours = cKDTree(locations).query(locations, 5)[1][:, 1:]
    start, end = np.nonzero(neighbours > np.arange(len(locations))[:, None])
    vectors = locations[neighbours[start, end]] - locations[start]
    vectors = vectors[np.argsort(np.hypot(*vectors.T))]
    a, lengths = vectors[0], np.hypot(*vectors.T)
    normal = np.array([-a[1], a[0]])
    crosswise = vectors[np.abs(vectors @ normal) > 0.3 * lengths * lengths[0]][:20]
    if len(crosswise) < 10:
        return None
    sample = np.concatenate([vectors[:40], crosswise])
    b, diagonals = crosswise[0], ((a + normal) / 2, (normal - a) / 2)
    for cell in np.array([(a, b), (a, normal), diagonals, (a, b / 2)]):
        steps = sample @ np.linalg.inv(cell)
        if (np.abs(steps - steps.round()).max(axis=1) < 0.05).mean() > 0.9:
            return _shortest_sides(*cell)
    return None


def _shortest_sides(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Of the same lattice. Points that keep apart may show only a cell's diagonal, not its side."""
    while np.abs(share := a @ b / (a @ a)) > 0.55:
        a, b = b - np.round(share) * a, a
    return np.array([a, b])


def _is_planted(points: np.ndarray, first: np.ndarray, cell: np.ndarray, area: float) -> bool:
    """Whether the lattice is on the ground. Rounding would put uneven numbers on its nodes."""
    counts = np.diff(np.r_[np.flatnonzero(first), len(points)])
    filled = len(counts) * abs(np.linalg.det(cell)) / area
    once_each = (counts > 1).mean() < 0.01
    if filled >= 1.8 or not (once_each or _once_in_each_census(counts)):
        return False
    return filled > 0.5 or _is_thinned_plantation(points[first], cell, filled)


def _once_in_each_census(counts: np.ndarray) -> bool:
    """Whether the numbers on the nodes stop at a ceiling that chance would often pass."""
    from scipy.special import pdtrc

    ceiling = int(np.quantile(counts, 0.98))
    rate = counts.mean()
    for _ in range(30):  # of the Poisson distribution whose counts above 0 have that mean
        rate = counts.mean() * -np.expm1(-rate)
    expected_above = len(counts) * pdtrc(ceiling, rate) / -np.expm1(-rate)
    common = ceiling > 1 and (counts == ceiling).mean() >= 0.25
    return bool(common and expected_above > 5 + 3 * (counts > ceiling).sum())


def _is_thinned_plantation(locations: np.ndarray, cell: np.ndarray, filled: float) -> bool:
    """A sparse lattice with no repeats may also be rounded points that keep their distance.

    It is planted if it is not rectangular. Or if its step is no power of ten, and
    nodes side by side are taken so often that rounding would have put many points on one.
    """
    from scipy.spatial import cKDTree

    sides = np.hypot(*cell.T)
    nodes = (locations - locations[0]) @ np.linalg.inv(cell)
    tree = cKDTree(nodes)
    beside, diagonal, two_away = np.diff(tree.count_neighbors(tree, [0.5, 1.1, 1.5, 2.1])) / 8
    decimal = np.abs(np.log10(sides) - np.log10(sides).round()).max() < 0.005
    crowded = beside >= 15 and beside > 0.8 * max(diagonal, two_away)
    slanted = abs(cell[0] @ cell[1]) > 0.3 * sides.prod()
    # Along the map's axes, a triangular lattice takes every other node of a finer, oblong one.
    staggered = len(nodes) >= 30 and not (nodes.round().sum(axis=1) % 2).any()
    return bool(staggered or (filled > 0.1 and (slanted or (crowded and not decimal))))


def _rounding_explains_repeats(points: np.ndarray, first: np.ndarray, cell: np.ndarray) -> bool:
    """Whether sharing a cell is not much commoner than lying in cells side by side."""
    from scipy.spatial import cKDTree

    weights = np.diff(np.r_[np.flatnonzero(first), len(points)]).astype(float)
    tree = cKDTree((points[first] - points[0]) @ np.linalg.inv(cell))
    shared, near = tree.count_neighbors(tree, [0.5, 1.1], weights=weights) - len(points)
    expected = (near - shared) / 4
    return bool(shared <= 2 * expected + 4 * np.sqrt(2 * expected + 2))


def _spread(
    points: np.ndarray, cell: np.ndarray, pattern: Pattern, rng: np.random.Generator
) -> np.ndarray:
    """Move each point at random within its cell, staying in the study area."""
    sides = np.hypot(*cell.T)
    # An oblong cell would stretch tight clusters, so its short side gets the variance it lacks.
    extra = np.sqrt(np.maximum((sides.max() / sides) ** 2 - 1, 0) / 6).round(3)
    moved, waiting = points.copy(), np.arange(len(points))
    for _ in range(20):
        shape = len(waiting), 2
        steps = rng.random(shape) - 0.5 + extra * rng.normal(size=shape)
        tried = points[waiting] + steps[:, :1] * cell[0] + steps[:, 1:] * cell[1]
        inside = pattern.area.contains(tried)
        moved[waiting[inside]] = tried[inside]
        waiting = waiting[~inside]
    return moved
