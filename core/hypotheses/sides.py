"""Which side? Whether points lie to one side of their sources."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from .. import limits
from ..area import Pattern, StudyArea
from ..area.given import Points
from ..area.study_area import convex_hull
from ..arrays import Finder, as_complex, as_pairs, ratio
from ..errors import Remark, counted, plainly, require
from ..inference import MonteCarlo
from ..inference.envelope import critical_value
from ..inference.monte_carlo import p_value
from ..inference.profiles import Peak, Profile
from ..nulls import Null, NullModel, NullSummary
from ..progress import Progress, announce, named_stages, silent
from ..results import RoseResult
from ..study import Study
from .shadows import Scene, fit_shadow, fit_without_side, shift_covariance
from .turning import Dipoles, Turner

_NEAREST = 12  # sources that a point is seen from, in the test
_PARENTS = 32  # and that may have made it, in the fit
_MOST_TESTED, _MOST_FITTED = 20_000, 2000
_REACH = 1.5  # by default, times the sources' spacing or the points' distance from them
_FARTHEST = 5  # and at most so many times the way across the study area
_SWAPPED = 4  # times as many sources as points
_SECTORS, _CLASSES = 16, 3
_PILOTS = 12  # replicates that give the rose its level, whatever number the test has


@dataclass(frozen=True, eq=False, repr=False)
class SideResult(RoseResult):
    """What `which_side` found. Directions are anticlockwise from east, from 0 to 360.

    Attributes
    ----------
    shift, covariance
        The mean displacement from a source, as x and y, and its covariance.
    attached
        The share of the points that cluster round the sources. If it is 0, `shift` is only how
        far the points near a source lie from where they would with no side.
    tight
        Whether their clouds are narrow enough, beside the sources' spacing, to be told from patches
        that have nothing to do with the sources.
    slope
        How many times denser one side of the area is than the other, or 1, and the direction in
        which density rises. It was allowed for.
    profile
        The rose, by class of distance from the nearest source, and the p-value.
    limits
        Of those classes.
    scales, scores, limit
        By distance from the sources, the evidence for a side, and the level that is significant.
    offsets
        Of the points within the last limit, from their nearest source.
    reach
        The greatest displacement that was sought.
    """

    pattern: Pattern
    sources: np.ndarray
    shift: np.ndarray
    covariance: np.ndarray
    attached: float
    tight: bool
    slope: tuple[float, float]
    profile: Profile
    limits: np.ndarray
    scales: np.ndarray
    scores: np.ndarray
    limit: float
    offsets: np.ndarray
    reach: float
    null: NullSummary | None
    replicates: int
    notes: tuple[str, ...]
    test: MonteCarlo = MonteCarlo()

    @property
    def distance(self) -> float:
        return float(np.hypot(*self.shift))

    @property
    def direction(self) -> float:
        return self.profile.direction

    @property
    def half_width(self) -> float:
        """Of the direction's interval, in degrees; 180 if it could be any."""
        across = self._margin(self.direction + 90)
        return (
            float(np.degrees(np.arcsin(across / self.distance)))
            if across < self.distance
            else 180.0
        )

    @property
    def distance_interval(self) -> tuple[float, float]:
        along = self._margin(self.direction)
        return max(self.distance - along, 0), self.distance + along

    def region(self) -> np.ndarray:
        """The closed outline of the confidence ellipse of `shift`."""
        circle = as_pairs(np.exp(2j * np.pi * np.arange(61) / 60))
        radius = np.sqrt(-2 * np.log(self.profile.alpha))
        return self.shift + radius * circle @ np.linalg.cholesky(self.covariance).T

    def _margin(self, direction: float) -> float:
        way = as_pairs(np.exp(1j * np.radians(direction)))
        return float(ndtri(1 - self.profile.alpha / 2) * np.sqrt(way @ self.covariance @ way))


def which_side(
    study: Study, *, sources: Points, max_distance: float | None = None, progress: Progress = silent
) -> SideResult:
    """Test whether the points lie to one side of their `sources`, and say how far on average.

    The sources are points too, in any form. Unless the study has another null model than the
    isotropic one, the null turns each point round its source.

    >>> rng = np.random.default_rng(1)
    >>> adults = rng.uniform(0, 100, (30, 2))
    >>> seedlings = np.repeat(adults, 10, axis=0) + rng.normal((0, -2), 2, (300, 2))
    >>> found = Study(seedlings).which_side(sources=adults)
    >>> found.p_value, round(found.direction, -1), round(found.distance)
    (0.01, 270.0, 2)
    """
    sources = as_complex(study.on_plane(sources, "sources"))
    parents, reach, notes = _within_reach(sources, study.pattern, max_distance)
    if not study.pattern.has_area:
        study = study.standing_in(_hull_with(study.pattern, parents, reach))
    # The points may well fill one side. So any slope is fitted together with their clouds.
    study, test, finder = study.as_given(), study.test, Finder(parents)
    area, rng = study.area, study.generator()
    places, own_notes = _to_test(as_complex(study.tested.points), finder, reach)
    step = named_stages(progress, fit=30, refit=10, null=test.replicates + _PILOTS)

    announce(progress, "Fitting the clouds round the sources")
    offsets = places[:, None] - parents[finder.several(places, _PARENTS)]
    scene = Scene(places[:_MOST_FITTED], offsets[:_MOST_FITTED], parents, area, reach)
    shadow = fit_shadow(scene, step["fit"])
    centred = fit_without_side(scene, shadow, step["refit"])
    whole = Scene(places, offsets, parents, area, reach)
    turner, sided = (Turner.of(whole, finder, each, rng) for each in (centred, shadow))

    null: Null = turner if study.null_model is NullModel.ISOTROPIC else study.null().model
    pilots = [as_complex(null.simulate(rng))[:_MOST_TESTED] for _ in range(_PILOTS)]
    dipoles = Dipoles.of(finder, _NEAREST, centred, reach, pilots)
    # Clouds that are wider than the sources' spacing may only be imitating a patch of good ground.
    tight = len(shadow.levels) > 0 and shadow.spread < area.size / np.sqrt(len(parents)) / 2
    alike = [as_complex(sided.simulate(rng)) for _ in range(_PILOTS)] if tight else pilots[1:]
    clumping = dipoles.clumping(places, alike)
    own = dipoles.scores(places) / clumping

    def p_of(others: list[float]) -> float:
        return float(p_value(own.max(), np.array(others))) if others else np.nan

    highest = partial(_highest, dipoles)
    others = study.simulate(null, highest, step["null"], lacking="side", p_value_of=p_of)
    p, limit = p_of(others), critical_value(np.array(others), test.alpha) if others else np.nan

    best, attached = int(own.argmax()), float(shadow.shares(offsets)[0].sum() / len(places))
    if attached:
        shift, covariance = shadow.shift, shift_covariance(scene, shadow) * clumping[best]
        extent = np.average(np.abs(shadow.shifts) + 2.5 * shadow.spreads, weights=shadow.levels)
    else:
        extent = 2 * dipoles.spreads[best]
        shift, covariance = _plain_shift(finder, [places, *pilots], extent, clumping[best])
    limits = float(plainly(min(extent, reach) / _CLASSES, 2)) * np.arange(_CLASSES + 1)
    peak = Peak(float(np.angle(shift, True) % 360), 0, np.nan, p, p <= test.alpha)
    across = np.ptp((scene.ground * np.conj(shadow.slope)).real)
    return SideResult(
        pattern=study.pattern,
        sources=as_pairs(parents),
        shift=as_pairs(np.array(shift)),
        covariance=covariance,
        attached=attached,
        tight=bool(tight),
        slope=(float(np.exp(across)), float(np.angle(shadow.slope, True) % 360)),
        profile=_rose(finder, [places, *pilots], limits, peak, test.alpha),
        limits=limits,
        scales=dipoles.spreads,
        scores=np.sqrt(own),
        limit=float(np.sqrt(limit)),
        offsets=as_pairs(offsets[np.abs(offsets[:, 0]) <= limits[-1], 0]),
        reach=reach,
        null=NullSummary(study.null_kind, null.describe(), as_pairs(pilots[0])) if others else None,
        replicates=len(others),
        notes=(*study.notes, *notes, *own_notes),
        test=study.settings,
    )


def _highest(dipoles: Dipoles, points: np.ndarray, _: Progress) -> float:
    return dipoles.scores(as_complex(points[:_MOST_TESTED])).max()


def _within_reach(
    places: np.ndarray, pattern: Pattern, reach: float | None
) -> tuple[np.ndarray, float, list[str]]:
    """The distinct sources that are near any ground, which may be outside it, and that reach."""
    limits.check_count(len(places), limits.MAX_POINTS, "sources", "Analyse a part.")
    known, area = np.unique(places[np.isfinite(places)]), pattern.area
    require(len(known), "There are no sources. Check the layer, its filter and its selection.")
    require(reach is None or reach > 0, "The maximum distance must be above 0, or empty.")
    away = Finder(as_complex(pattern.points)).nearest(known)[0]
    inside = area.covers(as_pairs(known))
    across = float(np.hypot(*np.ptp(area.edges[:, :2], axis=0)))
    if reach is None:
        usual = np.quantile(Finder(known).nearest(as_complex(pattern.points))[0], 0.9)
        spacing = area.size / np.sqrt(max(inside.sum(), 1))
        reach = float(min(_REACH * max(spacing, usual), _FARTHEST * across))
    require(
        away.min() <= reach,
        f"No point lies within {plainly(reach)} of a source: the nearest is {plainly(away.min())} "
        "away. Check both layers' coordinate reference systems, or raise the maximum distance.",
    )
    near = inside | (away <= reach)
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
    return known[near], reach, notes


def _hull_with(pattern: Pattern, sources: np.ndarray, reach: float) -> StudyArea:
    """Round a few sources the points' own hull ends where they do, and would explain their side.

    So it is widened to hold a ring round each, as far out as the points lie from theirs.
    """
    if len(sources) > _NEAREST:
        return convex_hull(np.vstack([pattern.points, as_pairs(sources)]))
    away = min(Finder(sources).nearest(as_complex(pattern.points))[0].max(), reach)
    rings = sources[:, None] + away * np.exp(2j * np.pi * np.arange(16) / 16)
    widened = convex_hull(np.vstack([pattern.points, as_pairs(rings.ravel())]))
    note = (
        "No study area was given, so the ground is taken to have been searched on all sides of "
        "the sources. A side that was never searched would look empty: give the real boundary."
    )
    return StudyArea(widened.geometry, (note,))


def _to_test(places: np.ndarray, finder: Finder, reach: float) -> tuple[np.ndarray, list[str]]:
    """In random order, less any that are sources themselves."""
    same, notes = finder.nearest(places)[0] < 1e-9 * reach, []
    require(
        (~same).sum() >= limits.MIN_POINTS,
        "Nearly all the points are the sources themselves. Give two different layers, such as "
        "seedlings and adults.",
    )
    if same.any():
        notes.append(f"Left out: {counted(same.sum(), 'point')} at the very place of a source.")
    if (~same).sum() > _MOST_TESTED:
        notes.append(Remark(f"A random sample of {_MOST_TESTED:,} of the points was analysed."))
    return np.random.default_rng(0).permutation(places[~same])[:_MOST_TESTED], notes


def _from_nearest(finder: Finder, places: np.ndarray) -> np.ndarray:
    return places - finder.places[finder.nearest(places)[1]]


def _plain_shift(
    finder: Finder, patterns: list[np.ndarray], extent: float, clumping: float
) -> tuple[complex, np.ndarray]:
    """The mean offset of the first pattern's points near a source, less that of the others'."""
    own, *others = (o[np.abs(o) <= extent] for o in (_from_nearest(finder, p) for p in patterns))
    pooled = np.concatenate([own, *others])
    shift = own.sum() / max(len(own), 1) - pooled[len(own) :].sum() / max(len(pooled) - len(own), 1)
    return complex(shift), np.eye(2) * extent**2 / 4 * clumping / max(len(own), 1)


def _rose(
    finder: Finder, patterns: list[np.ndarray], limits: np.ndarray, peak: Peak, alpha: float
) -> Profile:
    """The first pattern's points by distance and direction from their nearest source, over the
    others' mean. Petals are significant where there are more on the side found.
    """

    def counts(places: np.ndarray) -> np.ndarray:
        offsets = _from_nearest(finder, places)
        sector = np.round(np.angle(offsets) / (2 * np.pi) * _SECTORS) % _SECTORS
        return np.histogram2d(np.abs(offsets), sector, (limits, np.arange(_SECTORS + 1)))[0]

    own, *others = map(counts, patterns)
    due = np.mean(others, axis=0)
    due = (2 * due + np.roll(due, 1, axis=1) + np.roll(due, -1, axis=1)) / 4
    relative = ratio(own, np.maximum(due, 1))
    facing = np.cos(2 * np.pi * np.arange(_SECTORS) / _SECTORS - np.radians(peak.direction)) > 0.5
    p_values = np.where(facing & (relative > 1), peak.p_value, np.nan)
    return Profile.of_data(relative, p_values, [peak], alpha, 360)
