"""The points whose neighbours are counted, and those that count as neighbours."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, Optional

import numpy as np

from ..area import Pattern, StudyArea, convex_hull
from ..area.given import Points
from ..area.pattern import require_enough
from ..arrays import as_complex, numbered
from ..errors import agreeing, counted, require
from ..limits import MIN_POINTS
from ..nulls.rounding import Unrounded
from ..quantities import listed
from ..study import Study

Pair = tuple[np.ndarray, Optional[np.ndarray]]
"""The foci, and any other points that are counted round them."""

_MISSING = {"", "None", "nan", "<NA>"}
_NAMED = 12  # kinds in a message


@dataclass(frozen=True, eq=False)
class Kind:
    """Its points are rows of x, y and a weight, which is 1 over any intensity."""

    name: str
    given: np.ndarray
    tested: np.ndarray  # with any rounding undone, and repeats as the study counts them
    rows: np.ndarray  # of the given ones, in their input


@dataclass(frozen=True, eq=False)
class Kinds:
    """One kind, or two, of the points of a `study`."""

    study: Study
    each: tuple[Kind, ...]
    notes: tuple[str, ...] = ()  # on what was left out
    changes: tuple[str, ...] = ()  # on how the tested points differ from those given
    blur: float = 0.0  # the side of the cell that they were rounded to

    @property
    def are_changed(self) -> bool:
        return not all(np.array_equal(kind.given, kind.tested) for kind in self.each)

    def pairs(self) -> tuple[Pair, Pair]:
        """As given, and as tested."""
        first, last = self.each[0], self.each[-1]
        if first is last:
            return (first.given, None), (first.tested, None)
        return (first.given, last.given), (first.tested, last.tested)

    def as_given(self) -> Kinds:
        """For a test that moves no point, to which rounding and repeats are no matter."""
        each = tuple(replace(kind, tested=kind.given) for kind in self.each)
        return replace(self, each=each, changes=(), blur=0.0)


def weighted(points: np.ndarray, area: StudyArea) -> np.ndarray:
    """As a `Kind` has them. The weight is 0 where an intensity allows no point."""
    expected = area.intensity.round_about(points) if area.intensity else np.ones(len(points))
    return np.column_stack([points, 1 / np.where(expected > 0, expected, np.inf)])


def one_kind(study: Study) -> Kinds:
    tested = study.tested
    return Kinds(study, (_kind("", study.pattern, tested),), (), tested.notes, tested.blur)


def two_layers(study: Study, other: Points, names: tuple[str, str]) -> Kinds:
    """With no study area, the hull of both stands in for it."""
    name = "points of the second kind"
    if not study.pattern.has_area:
        both = np.vstack([study.pattern.points, study.on_plane(other, name)])
        study = study.standing_in(convex_hull(both[np.isfinite(both).all(axis=1)]))
    pattern, tested = study.second(other, name)
    allowed = weighted(pattern.points, pattern.area)[:, 2] > 0
    require_enough(pattern.points[allowed], name, MIN_POINTS)
    first = _kind(names[0] or "first", study.pattern, study.tested)
    second = _kind(names[1] or "second", pattern, tested, allowed)
    notes = [*pattern.notes]
    if barred := (~allowed).sum():
        lie, were = agreeing(barred, "lies", "lie"), agreeing(barred, "was", "were")
        where = "where the intensity is zero or nodata"
        notes.append(f"{barred:,} of the {name} {lie} {where}, and {were} left out.")
    changes, blur = (*study.tested.notes, *tested.notes), max(study.tested.blur, tested.blur)
    return _checked(Kinds(study, (first, second), tuple(notes), changes, blur))


def by_type(study: Study, types: Any, names: tuple[str, str]) -> Kinds:
    """Those that are named, or else the commonest two, with the rarer first.

    If only one is named, all the others are its fellow.
    """
    known, which = numbered(study.column(types, "types")[study.pattern.rows])
    counts = Counter({n: c for n, c in zip(known, np.bincount(which)) if n not in _MISSING})
    commonest = [name for name, _ in counts.most_common()]
    present = listed([f"'{name}'" for name in commonest[:_NAMED]]) + " and more" * (
        len(counts) > _NAMED
    )
    require(
        len(counts) > 1,
        f"Two kinds are needed, but the points have {f'only {present}' if counts else 'none'}. "
        "Choose another field of kinds, or none.",
    )
    require(
        len(counts) <= 2 or counts[commonest[0]] >= MIN_POINTS or any(names),
        f"The points have {len(counts):,} different kinds, none of them common, such as "
        f"'{max(counts, default='')}'. Choose a field that names a few kinds, such as species.",
    )
    for name in filter(None, names):
        require(name in counts, f"No point is of the kind '{name}'. The kinds are {present}.")
    require(not names[0] or names[0] != names[1], "The two kinds are the same. Name another.")
    chosen = names if any(names) else (commonest[1], commonest[0])
    members = [[name] if name else [n for n in counts if n not in chosen] for name in chosen]
    kinds, notes = [], []
    for own in members:
        name = own[0] if len(own) == 1 else f"not {max(chosen)}"
        is_own = np.isin(known, own)[which]
        require_enough(study.pattern.points[is_own], f"points of the kind '{name}'", MIN_POINTS)
        kinds.append(_kind(name, study.pattern, study.tested, is_own))
    if unnamed := len(which) - sum(counts.values()):
        notes.append(f"Left out: {counted(unnamed, 'point')} of no kind.")
    if len(counts) > 2 and not any(names):
        notes.append(
            f"There are {len(counts):,} kinds: {present}. Only the commonest two were compared. "
            "For others, name the first and the second kind."
        )
    return _checked(Kinds(study, tuple(kinds), tuple(notes), study.tested.notes, study.tested.blur))


def _checked(kinds: Kinds) -> Kinds:
    """For points that are of both kinds, unless rounding put them together."""
    fewer, more = sorted((np.unique(as_complex(k.tested[:, :2])) for k in kinds.each), key=len)
    if not (shared := np.isin(fewer, more).sum()):
        return kinds
    require(
        shared < len(fewer),
        "Every point of one kind is at the very place of one of the other, as if it were among "
        "both. Give two kinds that share no points, such as the dead trees and the living ones.",
    )
    places = counted(shared, "place has", "places have")
    note = (
        f"{places} a point of each kind, and those count as neighbours. Check that none is of both."
    )
    return replace(kinds, notes=(*kinds.notes, note))


def _kind(name: str, pattern: Pattern, tested: Unrounded, own: Any = slice(None)) -> Kind:
    given = weighted(pattern.points[own], pattern.area)
    rows, first = np.unique(tested.source[own], return_index=True)
    moved = weighted(tested.points[rows], pattern.area)
    moved[:, 2] = np.where(moved[:, 2] > 0, moved[:, 2], given[first, 2])
    return Kind(name, given, moved, pattern.rows[own])
