"""Clustered or spaced? Ripley's K and the pair correlation, for one kind of point or two."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..area.given import Points
from ..axes import axial
from ..errors import require
from ..nulls import NullSummary
from ..progress import Progress, announce, named_stages, silent, stages
from ..quantities import in_unit
from ..study import Study
from .baselines import SECTOR
from .counting import Counter
from .curves import Curves, Sums, ring_areas
from .distances import finest, rings_for
from .judging import judged, round_ring
from .kinds import Kinds, Pair, by_type, one_kind, two_layers
from .nulls import Against, null_for, share_rows
from .result import RipleyResult

_TESTED, _SECTORS = ("all", "own"), ("along", "across")
_LOCAL_NEIGHBOURS = 5  # that chance gives a point's own neighbourhood, at the least
_HEAVIEST = 4.0  # weight in the test, over a typical point's, or a few on poor ground would rule it
_BYTES = 200  # that a replicate needs for each point


def ripley_k(
    study: Study,
    *,
    other: Points | None = None,
    types: Any = None,
    first: str = "",
    second: str = "",
    against: Against = Against.INDEPENDENCE,
    max_distance: float | None = None,
    direction: float | None = None,
    find_direction: bool = False,
    progress: Progress = silent,
) -> RipleyResult:
    """Whether points are clustered or spaced, or whether two kinds lie together or apart.

    The second kind is the `other` points, which `first` and `second` then only name. Or `types`
    has a label for each point, or names an attribute, and those two choose among them. They are
    tested `against` independence, for which the null model is fitted to the commoner, or random
    labelling. One kind is always tested against points placed at random.

    Sectors are added along and across a `direction`, in degrees anticlockwise from east, or with
    `find_direction` along any that it finds.

    >>> from pointrose.core.ripley import ripley_k
    >>> rng = np.random.default_rng(1)
    >>> parents = np.repeat(rng.uniform(0, 100, (60, 2)), 8, axis=0)
    >>> found = ripley_k(parents + rng.normal(0, 1, parents.shape))
    >>> found.relation.value, round(found.curves["all"].spans[0].end)
    ('clustered', 3)
    """
    require(
        other is None or types is None,
        "The second kind of point was given both as a layer and as a field. Clear one of them.",
    )
    require(
        direction is None or not find_direction,
        "A direction was given, and Find direction was asked for one too. Clear one of them.",
    )
    require(direction is None or np.isfinite(direction), "The direction must be a finite number.")
    kinds = _kinds(study.counting_repeats(), other, types, (first, second), against)
    area, test, is_shuffled = kinds.study.pattern.area, study.test, bool(against)
    step, rings, cautions = rings_for(kinds, max_distance)
    steps = named_stages(progress, find=30 * find_direction, data=3, null=test.replicates + 1)
    p_direction = np.nan
    if find_direction:
        found = study.find_direction(progress=steps["find"])
        direction = found.profile.direction if found.significant or not found.null else None
        p_direction = found.p_value

    announce(progress, "Counting the pairs")
    direction = None if direction is None else float(axial(direction))
    typical = area.intensity.at_a_point if area.intensity else 1
    counter = Counter(area, step, rings, direction, _HEAVIEST / typical)
    sets = _sets(kinds, counter, is_shuffled, steps["data"])
    judge = partial(_judged, sets, test.alpha)
    null, replicates = _simulated(kinds, counter, is_shuffled, judge, steps["null"])
    p_value, curves = judge(_TESTED, replicates)
    curves.update(judge(_SECTORS, replicates)[1] if direction is not None else {})

    spans, neighbours = curves["all"].spans, len(kinds.each[-1].given)
    radius = np.sqrt(_LOCAL_NEIGHBOURS * area.area / np.pi / neighbours)
    radius = max([radius, *(span.within for span in spans if span.is_more)])
    notes = [*area.notes, *kinds.study.pattern.notes, *kinds.notes, *kinds.changes, *cautions]
    notes += test.notes
    return RipleyResult(
        pattern=kinds.study.pattern,
        kinds=kinds.each,
        against=against if len(kinds.each) > 1 else None,
        distances=counter.distances,
        curves=curves,
        p_value=p_value,
        direction=direction,
        p_direction=p_direction,
        ground=kinds.study.ground if len(kinds.each) == 1 and spans else None,
        blur=kinds.blur,
        finest=sets["all"].finest,
        share_rows=len(kinds.each) > 1 and not is_shuffled and share_rows(kinds),
        ring=round_ring(counter.distances, radius, rings - 1),
        replicates=len(replicates),
        null=null,
        test=study.settings,
        notes=tuple(in_unit(note, study.pattern.plane.unit) for note in notes),
    )


def _kinds(
    study: Study, other: Points | None, types: Any, names: tuple[str, str], against: Against
) -> Kinds:
    if other is None and types is None:
        require(
            against is Against.INDEPENDENCE and not any(names),
            "Random labelling, and the names of kinds, need two kinds of point. Give a second "
            "layer or a field of kinds, or clear those settings.",
        )
        return one_kind(study)
    kinds = by_type(study, types, names) if other is None else two_layers(study, other, names)
    return kinds.as_given() if against is Against.RANDOM_LABELLING else kinds


def _measured(
    counter: Counter, with_own: bool, pair: Pair, progress: Progress
) -> dict[str, np.ndarray]:
    """What each ring adds to K, in each set of pairs."""
    (foci, others), (first, second) = pair, stages(progress, (1, with_own / 2))
    sums = dict(zip(("all", *_SECTORS), counter.increments(foci, others, first)))
    if with_own and others is not None:
        sums["own"] = counter.increments(min(foci, others, key=len), None, second)[0]
    return sums


def _sets(kinds: Kinds, counter: Counter, is_shuffled: bool, progress: Progress) -> dict[str, Sums]:
    """Shuffling the kinds gives, on average, the K of all the points."""
    (given, tested), steps = kinds.pairs(), stages(progress, (1, 1, 1))
    own = changed = _measured(counter, is_shuffled, tested, steps[0])
    if kinds.are_changed or counter.area.intensity:
        exact = Counter(counter.area, counter.step, counter.rings, counter.direction)
        own = _measured(exact, is_shuffled, given, steps[1])
    chance = dict.fromkeys(own, ring_areas(counter.distances))
    least = {"all": finest(counter.area, *tested)}
    least.update(dict.fromkeys(_SECTORS, least["all"] * np.sqrt(180 / SECTOR)))
    if is_shuffled:
        each = [kind.given for kind in kinds.each]
        chance = _measured(counter, False, (np.vstack(each), None), steps[2])
        chance["own"], least["own"] = chance["all"], finest(counter.area, min(each, key=len))
    return {
        name: Sums(counter.distances, own[name], changed[name], chance[name], least[name])
        for name in own
    }


def _simulated(
    kinds: Kinds, counter: Counter, is_shuffled: bool, judge: Any, progress: Progress
) -> tuple[NullSummary | None, list[Any]]:
    study, (fitting, simulating) = kinds.study, stages(progress, (1, 30))
    if not study.test.replicates:
        return None, []
    null = null_for(kinds, is_shuffled, fitting)
    example = [each[:, :2] for each in null.simulate(study.generator())[::-1] if each is not None]
    announce(progress, f"Comparing with {study.test.replicates} patterns that chance would give")
    replicates = study.simulate(
        null,
        partial(_measured, counter, is_shuffled),
        simulating,
        lacking="",
        p_value_of=lambda so_far: judge(_TESTED, so_far)[0],
        footprint=_BYTES * sum(map(len, example)),
    )
    foci = example[1] if example[1:] else None
    return NullSummary(study.null_kind, null.describe(), example[0], foci), replicates


def _judged(
    sets: dict[str, Sums], alpha: float, names: tuple[str, ...], replicates: list[Any]
) -> tuple[float, dict[str, Curves]]:
    """Those of the sets that are named, together."""
    had = [name for name in names if name in sets]
    others = np.array([[each[name] for name in had] for each in replicates])
    p_value, curves = judged([sets[name] for name in had], others, alpha)
    return p_value, dict(zip(had, curves))
