"""Which side? Whether points lie to one side of their sources."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import numpy as np

from .. import limits
from ..area import Pattern, StudyArea
from ..area.given import Points
from ..area.study_area import convex_hull
from ..arrays import Finder, as_complex, as_pairs, ratio
from ..errors import Remark, counted, plainly, require
from ..inference.envelope import critical_value
from ..inference.monte_carlo import p_value
from ..inference.profiles import Peak, Profile
from ..inference.variation import luck
from ..nulls import NullModel, NullSummary
from ..progress import Progress, announce, named_stages, silent
from ..study import Study
from .shadows import Shadow, fit_shadows
from .side_result import SideResult, squared_radius
from .side_sums import Lopsidedness, chosen, travel
from .surroundings import Surroundings

_PARENTS = 64  # by default, the reach takes in about so many sources round a point
_MOST_POINTS, _LEAST_POINTS, _MOST_PAIRS = 20_000, 200, 300_000  # pairs are of a point and a source
_CUT_SHORT = 0.05  # it is doubled if so much of the travel is in its outer half
_FARTHEST = 5  # times the way across the study area
_RINGED = 12  # sources, round which a hull is widened
_SWAPPED = 4  # times as many sources as points
_SECTORS, _CLASSES = 16, 3
_USUAL_LIMIT = 2.5  # of a significant score. This search is narrower than that of an axis.


def which_side(
    study: Study, *, sources: Points, max_distance: float | None = None, progress: Progress = silent
) -> SideResult:
    """Test whether the points lie to one side of their `sources`, and say how far on average.

    The sources are points too, in any form. Unless the study has another null model than the
    isotropic one, the null is the fitted fall round the sources, with no side.

    >>> rng = np.random.default_rng(1)
    >>> adults = rng.uniform(0, 100, (30, 2))
    >>> seedlings = np.repeat(adults, 10, axis=0) + rng.normal((0, -2), 2, (300, 2))
    >>> found = Study(seedlings).which_side(sources=adults)
    >>> found.p_value, round(found.direction, -1), round(found.distance)
    (0.01, 270.0, 2)
    """
    again = partial(which_side, study, sources=sources)
    given = as_complex(study.on_plane(sources, "sources"))
    parents, reach, notes, may_widen = _within_reach(given, study.pattern, max_distance)
    if not study.pattern.has_area:
        study = study.standing_in(_hull_with(study.pattern, parents, reach))
    # The points may well fill one side. So any slope is fitted together with the kernel.
    study, finder, alpha = study.as_given(), Finder(parents), study.test.alpha
    places, own_notes = _to_test(as_complex(study.tested.points), finder, reach)
    step = named_stages(progress, fit=300, null=study.test.replicates + 1)

    announce(progress, "Fitting the fall of the points round the sources")
    around = Surroundings(places, finder, study.area, reach)
    shadows = fit_shadows(around, step["fit"])
    sample = chosen(shadows)
    if may_widen and sample.shadow.attached and sample.shadow.outer_share > _CUT_SHORT:
        return again(max_distance=2 * reach, progress=step["null"])
    tight = sample.shadow.is_tight
    lopsidedness = Lopsidedness(shadows.level, sample.shadow if tight else shadows.level)
    squares = lopsidedness.of_data(sample if tight else None)
    p, limit, replicates, null = _ranked(study, lopsidedness, squares.max(), step["null"])
    shift, covariance, freedom, travelled = travel(sample)

    sides = [(float(np.angle(shift, True) % 360), 1.0)] * (p <= alpha)
    # One plume scores on the further harmonics too, so they count only if one side will not do.
    needed = sample.shadow is shadows.lobed or squares[0].max() <= limit
    if needed and squares[1:].max() > limit and len(several := shadows.lobed.sides()) > 1:
        sides = several
    if null and not sides:
        covariance = _holding_zero(shift, covariance, squared_radius(alpha, freedom))
    elif sides:
        covariance = _widened_across(shift, covariance, luck(np.sqrt(squares.max()), _USUAL_LIMIT))
    attached = sample.shadow.attached
    limits = float(plainly(min(sample.shadow.extent, reach) / _CLASSES, 2)) * np.arange(
        _CLASSES + 1
    )
    offsets = _from_nearest(places, finder)
    ways = [way for way, _ in sides] or [float(np.angle(shift, True) % 360)]
    peaks = [Peak(way, 0, np.nan, p, p <= alpha) for way in ways]
    return SideResult(
        pattern=study.pattern,
        sources=as_pairs(parents),
        shift=as_pairs(np.array(shift)),
        covariance=covariance,
        attached=attached,
        tight=bool(attached and tight),
        slope=_slope(sample.shadow),
        profile=_rose(offsets, lopsidedness, limits, peaks, alpha),
        limits=limits,
        scales=lopsidedness.spreads,
        scores=np.sqrt(squares.max(axis=0)),
        limit=float(np.sqrt(limit)),
        offsets=as_pairs(offsets[np.abs(offsets) <= limits[-1]]),
        reach=reach,
        null=null,
        replicates=replicates,
        notes=(*study.notes, *notes, *own_notes),
        test=study.settings,
        freedom=freedom,
        travelled=travelled if attached else np.nan,
        sides=tuple(sides),
    )


def _ranked(
    study: Study, lopsidedness: Lopsidedness, highest: float, progress: Progress
) -> tuple[float, float, int, NullSummary | None]:
    """The p-value, the squared score that is significant, the replicates made, and their null."""
    if not study.test.replicates:
        return np.nan, np.nan, 0, None
    null: Any
    statistic: Callable[[Any], float]
    if study.null_model is NullModel.ISOTROPIC:
        null, statistic = lopsidedness, lopsidedness.of_draw
        example = as_pairs(lopsidedness.pilot.places[null.simulate(study.generator())])
    else:
        null, statistic = study.null().model, lopsidedness.of_pattern
        example = null.simulate(study.generator())

    def p_of(others: list[float]) -> float:
        return float(p_value(highest, np.array(others)))

    measure = partial(_measured, statistic)
    others = study.simulate(null, measure, progress, lacking="side", p_value_of=p_of, together=20)
    limit = critical_value(np.array(others), study.test.alpha)
    return p_of(others), limit, len(others), study.summary_of(null, example)


def _measured(statistic: Callable[[Any], float], patterns: list[Any], _: Progress) -> list[float]:
    return [statistic(pattern) for pattern in patterns]


def _holding_zero(shift: complex, covariance: np.ndarray, squared: float) -> np.ndarray:
    """A fit can find a side in anything. Where the test allows none, so must the region."""
    vector = as_pairs(np.array(shift))
    misses = vector @ np.linalg.solve(covariance, vector) >= squared
    return covariance + misses * np.eye(2) * abs(shift) ** 2 / squared


def _widened_across(shift: complex, covariance: np.ndarray, times: float) -> np.ndarray:
    across = as_pairs(np.array(1j * np.exp(1j * np.angle(shift))))
    return covariance + (times - 1) * (across @ covariance @ across) * np.outer(across, across)


def _slope(shadow: Shadow) -> tuple[float, float]:
    across = np.ptp((shadow.around.placed(shadow.around.ground) * np.conj(shadow.slope)).real)
    return float(np.exp(across)), float(np.angle(shadow.slope, True) % 360)


def _within_reach(
    places: np.ndarray, pattern: Pattern, given: float | None
) -> tuple[np.ndarray, float, list[str], bool]:
    """The distinct sources that are near any ground, which may be outside it, and that reach.

    Last is whether the reach was chosen here, and has room to be doubled.
    """
    limits.check_count(len(places), limits.MAX_POINTS, "sources", "Analyse a part.")
    known, area = np.unique(places[np.isfinite(places)]), pattern.area
    require(len(known), "There are no sources. Check the layer, its filter and its selection.")
    require(given is None or given > 0, "The maximum distance must be above 0, or empty.")
    away = Finder(as_complex(pattern.points)).nearest(known)[0]
    across = float(np.hypot(*np.ptp(area.edges[:, :2], axis=0)))
    some = pattern.points[:: len(pattern.points) // 1000 + 1]
    nearest, last = Finder(known).tree.query(some, [1, _PARENTS])[0].T
    reach = max(min(np.sort(last)[len(last) // 2], across), 1.5 * np.quantile(nearest, 0.9))
    reach = float(min(reach, _FARTHEST * across))
    # A maximum that is beyond the plot limits nothing, unless the sources are that far off.
    may_widen = 2 * reach < across
    if given is not None and (given < across or away.min() > reach):
        reach, may_widen = min(given, away.min() + 2 * across), False
    require(
        away.min() <= reach,
        f"No point lies within {plainly(reach)} of a source: the nearest is {plainly(away.min())} "
        "away. Check both layers' coordinate reference systems, or raise the maximum distance.",
    )
    near = area.covers(as_pairs(known)) | (away <= reach)
    reasons = {
        "had no coordinates, or repeated another's": len(places) - len(known),
        "lay too far outside the study area": (~near).sum(),
    }
    notes = [f"Left out: {counted(n, 'source')} that {why}." for why, n in reasons.items() if n]
    if near.sum() > _SWAPPED * len(pattern.points):
        notes.append(
            f"There are {near.sum():,} sources but only {len(pattern.points):,} points. Check that "
            "the two layers are not swapped."
        )
    return known[near], reach, notes, may_widen


def _hull_with(pattern: Pattern, sources: np.ndarray, reach: float) -> StudyArea:
    """Round a few sources the points' own hull ends where they do, and would explain their side.

    So it is widened to hold a ring round each, twice as far out as any point lies from its own,
    since a tail does not end at the last point that was found.
    """
    if len(sources) > _RINGED:
        return convex_hull(np.vstack([pattern.points, as_pairs(sources)]))
    away = min(Finder(sources).nearest(as_complex(pattern.points))[0].max(), reach)
    rings = sources[:, None] + 2 * away * np.exp(2j * np.pi * np.arange(16) / 16)
    widened = convex_hull(np.vstack([pattern.points, as_pairs(rings.ravel())]))
    note = (
        "No study area was given, so the ground is taken to have been searched on all sides of "
        "the sources. A side that was never searched would look empty: give the real boundary."
    )
    return StudyArea(widened.geometry, (note,))


def _to_test(places: np.ndarray, sources: Finder, reach: float) -> tuple[np.ndarray, list[str]]:
    """In random order, less any that are sources themselves."""
    same, notes = sources.nearest(places)[0] < 1e-9 * reach, []
    require(
        (~same).sum() >= limits.MIN_POINTS,
        "Nearly all the points are the sources themselves. Give two different layers, such as "
        "seedlings and adults.",
    )
    if same.any():
        notes.append(f"Left out: {counted(same.sum(), 'point')} at the very place of a source.")
    places = np.random.default_rng(0).permutation(places[~same])
    some = Finder(places[:_LEAST_POINTS])
    near = some.tree.count_neighbors(sources.tree, reach) / len(some.places)
    most = min(int(_MOST_PAIRS / max(near, 1)), _MOST_POINTS)
    require(
        most >= min(len(places), _LEAST_POINTS) / 4,
        f"About {near:,.0f} sources lie within {plainly(reach)} of each point, which is too "
        "many. Give a lower maximum distance, or one source for each tight group of them.",
    )
    if len(places) > (most := max(most, _LEAST_POINTS)):
        notes.append(Remark(f"A random sample of {most:,} of the points was analysed."))
    return places[:most], notes


def _from_nearest(places: np.ndarray, sources: Finder) -> np.ndarray:
    return places - sources.places[sources.nearest(places)[1]]


def _rose(
    offsets: np.ndarray, null: Lopsidedness, limits: np.ndarray, peaks: list[Peak], alpha: float
) -> Profile:
    """The points by distance and direction from their nearest source, over what no side would
    give. Petals are significant where there are more on a side that was found.
    """

    def counts(offsets: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        sector = np.round(np.angle(offsets) / (2 * np.pi) * _SECTORS) % _SECTORS
        bins = limits, np.arange(_SECTORS + 1)
        return np.histogram2d(np.abs(offsets), sector, bins, weights=weights)[0]

    even = _from_nearest(null.pilot.places, null.level.around.sources)
    due = counts(even, null.chances * len(offsets))
    due = (2 * due + np.roll(due, 1, axis=1) + np.roll(due, -1, axis=1)) / 4
    relative = ratio(counts(offsets), np.maximum(due, 1))
    turns = np.arange(_SECTORS)[:, None] * 360 / _SECTORS - [peak.direction for peak in peaks]
    facing = (np.cos(np.radians(turns)) > np.cos(np.pi / 3 / len(peaks))).any(axis=1)
    p_values = np.where(facing & (relative > 1), peaks[0].p_value, np.nan)
    return Profile.of_data(relative, p_values, peaks, alpha, 360)
