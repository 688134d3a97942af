"""Rounded coordinates and repeated locations.

Rounding lines points up along the grid's axes and diagonals, and repeats multiply every chance
alignment. No replicate has either, so both would be read as direction. Here the data are made
like the replicates: repeats count once, and rounded points are spread over their cells again.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Union

import numpy as np
from scipy.spatial import cKDTree

from ..area.local_plane import LocalPlane
from ..area.pattern import Pattern, distinct
from ..errors import Remark, agreeing, counted, in_map_units, require
from .lattices import axis_steps, find_lattice
from .planting import planting_odds


class Suspected(NamedTuple):
    """Steps east and north that longitude and latitude keep to. The grid may be a real one."""

    metres: np.ndarray
    degrees: np.ndarray


Precision = Union[float, tuple[float, float], Suspected, None]
"""The step that coordinates were rounded to, or one for x and one for y. None detects it."""

# How the notes say what was done.
SPREAD = "Each was tested at a random place within its rounding cell."
ONCE = "Each location is tested once."

_CLOSE = np.log(10)  # odds within ten to one leave a doubt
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


def suspected_precision(degrees: np.ndarray, plane: LocalPlane) -> Precision:
    """Any grid in finite rows of longitude and latitude in `degrees`, with its cell on `plane`."""
    if not (steps := axis_steps(np.unique(degrees, axis=0))):
        return None
    metres = np.hypot(*plane.forward(np.diag(steps) + (plane.longitude, plane.latitude)).T)
    return Suspected(metres, np.array(steps)) if metres.min() > 0 else None  # not at a pole


def unround(
    pattern: Pattern,
    precision: Precision,
    rng: np.random.Generator,
    name: str = "points",
    counts_repeats: bool = False,
) -> Unrounded:
    """Undo what the recording did to `pattern`, whose points the notes call `name`.

    A grid is judged unless `precision` declares the rounding. `rng` spreads rounded points. A
    test of clustering `counts_repeats` in cells that chance would fill twice, since one point to a
    cell is a spaced pattern.
    """
    points, notes = pattern.points, list[str]()
    first = distinct(points)
    repeats = len(points) - first.sum()
    cell: np.ndarray | None
    if isinstance(precision, Suspected):
        cell = np.diag(precision.metres)
        odds, is_own = planting_odds(points, cell, precision.degrees)
    elif precision is not None:
        steps = np.broadcast_to(precision, 2)
        require(steps.min() >= 0, "The coordinate precision cannot be negative.")
        cell, odds = np.diag(steps).astype(float) if steps.min() else None, -np.inf
    elif (cell := find_lattice(points[first])) is not None:
        odds, is_own = planting_odds(points, cell, np.hypot(*cell.T))

    blur, doubt = 0.0, ""
    if cell is not None:
        step = in_map_units(*np.hypot(*cell.T))
        if odds <= 0:
            blur, spacing = float(np.hypot(*cell.T).max()), np.sqrt(pattern.area.area / len(points))
            rounded = f"The coordinates of the {name} are rounded to {step}, which"
            notes.append(
                Remark(f"{rounded} is too fine to matter. {SPREAD}")
                if blur < _HARMLESS * spacing
                else f"{rounded} would line them up. {SPREAD} If the grid is real, set the "
                "coordinate precision to 0."
            )
        elif is_own:
            notes.append(
                f"The {name} stand on a grid with a step of {step}, which is taken to be real, "
                "as in a plantation. If it comes from the recording, give that step as the "
                "coordinate precision."
            )
        if abs(odds) < _CLOSE:
            doubt = (
                f"The coordinates are taken to be rounded to {step}, but that grid may be real. "
                "If it is, set the coordinate precision to 0."
                if blur
                else f"The grid with a step of {step} is taken to be real, but it may come from "
                "rounded coordinates."
            )
        cell = cell if blur else None

    source = np.arange(len(points))
    if repeats and cell is not None and _rounding_explains_repeats(points, first, cell):
        notes.append(Remark(f"The rounding explains {counted(repeats, 'repeated location')}."))
    elif repeats and counts_repeats and (len(points) * blur) ** 2 > 2 * pattern.area.area:
        verb = agreeing(repeats, "shares", "share")
        notes.append(
            f"{repeats:,} of the {name} {verb} a rounding cell with another, which is more than "
            "chance. They count as neighbours, so check that no record is there twice."
        )
    elif repeats:
        points, source = points[first], np.cumsum(first) - 1
        verb = agreeing(repeats, "repeats", "repeat")
        notes.append(f"{repeats:,} of the {name} {verb} a location. {ONCE}")
    if cell is None:
        return Unrounded(points, source, bool(repeats), tuple(notes), doubt=doubt)
    return Unrounded(_spread(points, cell, pattern, rng), source, True, tuple(notes), blur, doubt)


def _rounding_explains_repeats(points: np.ndarray, first: np.ndarray, cell: np.ndarray) -> bool:
    """Whether sharing a cell is not much commoner than lying in cells side by side."""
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
