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
from ..errors import Remark, agreeing, counted, in_map_units, require
from .lattices import find_lattice

Precision = Union[float, tuple[float, float], None]
"""The step that coordinates were rounded to, or one for x and one for y. None detects it."""

# How the notes say what was done.
SPREAD = "So each was tested at a random place within its rounding cell."
ONCE = "Each location is tested once."

_DOUBTFUL = 0.1  # with this share of its nodes taken and none twice, a grid may be planted
_OVERFULL = 1.8  # locations to a node
_HEAPED = 0.2  # steps between neighbours in a heap
_HARMLESS = 0.02  # a step, over the points' spacing, that is too fine to warn of


@dataclass(frozen=True, eq=False)
class Unrounded:
    """A pattern as it is tested."""

    points: np.ndarray
    source: np.ndarray  # for each original point, its row here
    changed: bool
    notes: tuple[str, ...]
    blur: float = 0.0  # the longer side of the rounding cell: nothing finer is known
    doubt: str = ""  # for a verdict, if a real grid and rounding cannot be told apart


def unround(
    pattern: Pattern, precision: Precision, rng: np.random.Generator, name: str = "points"
) -> Unrounded:
    """Undo what the recording did to `pattern`."""
    points, notes = pattern.points, []
    first = distinct(points)
    repeats = len(points) - first.sum()
    if precision is None:
        cell = find_lattice(points[first])
        if cell is not None and not repeats and _is_too_coarse(points, cell, pattern.area.area):
            cell = None
    else:
        steps = np.broadcast_to(precision, 2)
        require(steps.min() >= 0, "The coordinate precision cannot be negative.")
        cell = np.diag(steps).astype(float) if steps.min() else None

    doubt = ""
    if cell is not None:
        filled = first.sum() * abs(np.linalg.det(cell)) / pattern.area.area
        step = in_map_units(*np.hypot(*cell.T))
        if precision is None and _is_planted(points, first, cell, pattern.area.area):
            cell = None
            if filled < 0.5:
                doubt = (
                    f"The points stand on an exact grid with a step of {step}, but fill only part "
                    "of it. The grid is taken to be real, but it may come from rounded coordinates."
                )
            notes.append(
                f"The {name} stand on a grid with a step of {step}, which is taken to be real, "
                "as in a plantation. If it comes from the recording, give that step as the "
                "coordinate precision."
            )
        else:
            spacing = np.sqrt(pattern.area.area / len(points))
            if precision is None and filled > _DOUBTFUL and not repeats:
                doubt = (
                    f"The coordinates are taken to be rounded to {step}, but that grid may be "
                    "real. If it is, set the coordinate precision to 0."
                )
            kind = Remark if np.hypot(*cell.T).max() < _HARMLESS * spacing else str
            notes.append(
                kind(
                    f"The coordinates of the {name} are rounded to {step}, which would line them "
                    f"up. {SPREAD} If the grid is real, set the coordinate precision to 0."
                )
            )

    source = np.arange(len(points))
    if repeats and cell is not None and _rounding_explains_repeats(points, first, cell):
        notes.append(Remark(f"The rounding explains {counted(repeats, 'repeated location')}."))
    elif repeats:
        points, source = points[first], np.cumsum(first) - 1
        verb = agreeing(repeats, "repeats", "repeat")
        notes.append(f"{repeats:,} of the {name} {verb} a location. {ONCE}")
    if cell is None:
        return Unrounded(points, source, bool(repeats), tuple(notes), doubt=doubt)
    blur = float(np.hypot(*cell.T).max())
    return Unrounded(_spread(points, cell, pattern, rng), source, True, tuple(notes), blur, doubt)


def _is_too_coarse(points: np.ndarray, cell: np.ndarray, area: float) -> bool:
    """Whether points outnumber the nodes and are not heaped on them: it is every other plant's."""
    from scipy.spatial import cKDTree

    if len(points) * abs(np.linalg.det(cell)) / area < _OVERFULL:
        return False
    nearest = cKDTree(points).query(points[:: len(points) // 1000 + 1], [2])[0]
    return bool(np.median(nearest) > _HEAPED * np.hypot(*cell.T).min())


def _is_planted(points: np.ndarray, first: np.ndarray, cell: np.ndarray, area: float) -> bool:
    """Whether the lattice is on the ground. Rounding would put uneven numbers on its nodes."""
    counts = np.diff(np.r_[np.flatnonzero(first), len(points)])
    filled = len(counts) * abs(np.linalg.det(cell)) / area
    once_each = (counts > 1).mean() < 0.01
    if filled >= _OVERFULL or not (once_each or _once_in_each_census(counts)):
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
    # An avenue fills little of its study area, but most of the nodes beside each tree.
    dense = filled > 0.1 or 2 * beside > len(nodes) / 2
    return bool(staggered or (dense and (slanted or (crowded and not decimal))))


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
